"""A header with two units is read in the explicit one, with a warning, or is refused."""

import pytest

from planner.station.tables.season import read_season
from planner.tables import TableSource
from planner.text.messages import InputError


def read(flow="flow_m3s", lift="geometric_head_m", **wishes):
    season, reading = read_season(TableSource("", f"period;days;{flow};{lift}\nJuly;31;5400;30\n", **wishes))
    return season.periods[0], [warning.code for warning in reading.warnings]


@pytest.mark.parametrize("chosen", [{}, {"flow": "C"}])
@pytest.mark.parametrize(
    ("header", "flow"),
    [
        ("flow_m3s (m³/h)", 1.5),
        ("flow_m3s m3/h", 1.5),
        ("flow_m3s, м³/ч", 1.5),
        ("flow_m3s (L/s)", 5.4),
        ("Q_m3h [л/с]", 5.4),
        ("flow_m3s (thousand m3/day)", 62.5),
        ("flow_m3s (thousand m3)", 5.4e6 / 31 / 86400),
    ],
)
def test_a_unit_after_a_key_holds_and_is_told(header, flow, chosen):
    period, codes = read(header, columns=chosen)
    assert (period.flow_m3s, codes) == (pytest.approx(flow), ["table.two_units"])


@pytest.mark.parametrize(
    ("header", "lift"), [("geometric_head_m (ft)", 9.144), ("geometric_head_m, cm", 0.3)]
)
def test_so_it_does_for_a_height(header, lift):
    period, codes = read(lift=header)
    assert (period.lift_m, codes) == (pytest.approx(lift), ["table.two_units"])


@pytest.mark.parametrize("header", ["flow_m3s (m3/s)", "Расход, м3/с (m3/s)", "Flow of pump C, m3/s"])
def test_one_unit_twice_or_a_letter_before_it_makes_no_other_unit(header):
    period, codes = read(header)
    assert period.flow_m3s == 5400
    assert "table.two_units" not in codes


@pytest.mark.parametrize("header", ["Q, m3/s (L/s)", "Расход, м³/с, м³/ч", "Flow L/s m3/h", "flow_m3s_m3h"])
def test_two_written_units_are_refused_by_name_until_one_is_chosen(header):
    with pytest.raises(InputError, match="more than one unit") as caught:
        read(header)
    assert header in str(caught.value)
    assert read(header, units={"flow": "m3/h"})[0].flow_m3s == 1.5


def test_an_unknown_unit_after_a_key_is_refused():
    with pytest.raises(InputError, match="not a known unit"):
        read("flow_m3s (buckets/d)")
