"""A cascade's pages."""

from unittest import mock

import pytest

from planner.saved.cascades import CascadeCopy, SavedCascade
from planner.text.messages import InputError, msg
from tests.cascades import two_lifts
from tests.pages import field, open_app, open_page, words


@pytest.fixture(autouse=True)
def small_example(monkeypatch):
    for module in ("cascade_choice", "views.cascade"):
        monkeypatch.setattr(f"planner.ui.{module}.example_cascade", two_lifts)


def own_copy():
    page = open_app("cascade_edit")
    next(each for each in page.button if each.label == "Make my own copy").click().run()
    return page, page.session_state[f"cascade:{page.session_state['cascade:open']}:editing"].copy


def test_a_refused_schedule_is_searched_for_once():
    refusal = InputError(msg("refused", "No schedule."))
    with mock.patch("planner.ui.views.cascade.schedule_cascade", side_effect=refusal) as search:
        page = open_page("cascade_hourly").run()
    assert (search.call_count, words(page.error)) == (1, "No schedule.")


def test_a_change_in_two_tabs_is_told():
    page, copy = own_copy()
    other = CascadeCopy(copy.cascades, copy.id)
    other.sync(other.base | {"max_power_kw": 7000})
    field(page, "max_power_kw").set_value("8000").run()
    assert "another tab or program: Power cap on all lifts." in words(page.warning)


def test_a_canals_efficiency_is_typed_as_a_share_or_in_per_cent():
    page, copy = own_copy()
    field(page, "lifts[1].reach.efficiency").set_value("0,93")
    field(page, "lifts[2].reach.efficiency").set_value("93").run()
    saved = SavedCascade.checked(copy.cascades.stored(copy.id))
    assert [each.reach.efficiency for each in saved.lifts] == pytest.approx([0.93, 0.93])
