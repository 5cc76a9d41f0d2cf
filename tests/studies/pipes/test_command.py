import pytest

from planner.station.file import station_text
from tests.commands import pumpplan
from tests.pipes import manning_k, piped_station


def test_pipes_at_a_given_flow(tmp_path):
    (tmp_path / "s.toml").write_text(station_text(piped_station()), "utf-8")
    answer = pumpplan("pipes", tmp_path / "s.toml", "--flow", 2, "--json").json
    assert answer["pipes"][0]["loss_m"] == pytest.approx(4 * manning_k(1000, 0.8))
    assert any("3.98 m/s" in warning for warning in answer["warnings"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["pipes", "--period", "Juli"], 'Did you mean "July"'),
        (["pipes", "--flow", 0], "above 0"),
        (["pipes", "--out", "note.pdf"], ".html"),
    ],
)
def test_bad_input_is_refused_in_words(arguments, cause):
    outcome = pumpplan(*arguments)
    assert outcome.status == 2
    assert cause in outcome.err
