"""A block pasted with its header, and a fault's row among blank ones."""

import pytest

from planner.station.display import flow_unit
from planner.station.tables.cells import edited_rows, with_blocks_spread
from planner.station.typed import Measure
from planner.tables import CURVE, SEASON
from planner.tables.reading import row_place
from planner.tables.units import base_unit
from planner.text.messages import msg
from planner.ui.grids import at_grid_row
from planner.ui.pasted_header import with_header_read

FLOW, METRES = Measure(flow_unit("m3/s"), flow_unit("m3/h")), Measure(base_unit("length"))
OF_CURVE = {"flow_m3s": FLOW, "head_m": METRES}
OF_SEASON = {"period": None, "days": Measure(), "flow_m3s": FLOW, "upper_level_m": METRES}
NONE = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}


def pasted(rows, column, block, spec=CURVE, measures=OF_CURVE):
    edits = with_blocks_spread(NONE | {"edited_rows": {0: {column: block}}}, len(rows), list(measures))
    read, account = with_header_read(edits, NONE, rows, spec, measures)
    return [tuple(row.values()) for row in edited_rows(rows, read, measures)], account


@pytest.mark.parametrize(
    "block",
    [
        "Q, л/с\tH, м\n80\t38,5\n175\t33",
        "Q\tH\nl/s\tm\n80\t38,5\n175\t33",
        "Напор, м\tПодача, л/с\n38,5\t80\n33\t175",
        "Q\tH\n288\t38,5\n630\t33",
    ],
)
def test_a_header_gives_the_columns_and_their_units(block):
    rows, account = pasted([{"flow_m3s": 1, "head_m": 1}], "flow_m3s", block)
    assert rows == [(0.08, 38.5), (0.175, 33)]
    assert account


def test_one_column_with_its_header_keeps_to_its_periods_and_leaves_the_row_below():
    rows = [{"period": name, "flow_m3s": 9} for name in ("May", "June", "July")]
    found, _account = pasted(rows, "flow_m3s", "Flow, L/s\n500\n600", SEASON, OF_SEASON)
    assert found == [("May", 0.5), ("June", 0.6), ("July", 9)]


def test_a_unit_that_does_not_suit_is_a_fault_and_a_faulty_first_row_is_no_header():
    found, _account = pasted([{}], "flow_m3s", "Flow, thousand m3\n500\n600", SEASON, OF_SEASON)
    assert found[0] == ({"typed": "500 thousand m³"},)
    assert pasted([{}], "flow_m3s", "36о\t38\n720\t33") == ([({"typed": "36о"}, 38), (0.2, 33)], None)


def test_a_fault_counts_the_blank_rows_above_it():
    fault = msg("table.blank", "is missing.")
    assert (
        str(at_grid_row(fault.at(row_place(1, False)).at("Curve"), (), [1, 2])) == "Curve, row 2: is missing."
    )
    assert at_grid_row(fault.under("zones", 1, "to"), ("zones",), [0, 3]).key == ("zones", 3, "to")


def test_another_period_drops_the_old_days_and_the_same_one_keeps_them():
    rows = [{"period": "April", "days": 20, "flow_m3s": 9}, {"period": "July", "days": 31, "flow_m3s": 9}]
    found, _account = pasted(rows, "period", "Месяц\tРасход, л/с\nАпрель\t500\nИюнь\t600", SEASON, OF_SEASON)
    assert found == [("Апрель", 20, 0.5), ("Июнь", 0.6)]


def test_a_pasted_volume_takes_the_place_of_the_flow():
    rows = [{"period": "June", "days": 30, "flow_m3s": 9}]
    measures = OF_SEASON | {"volume_m3": Measure(base_unit("volume"))}
    found, _account = pasted(rows, "period", "Месяц\tСутки\tОбъём, тыс. м³\nJune\t30\t2592", SEASON, measures)
    assert found == [("June", 30, 2592000)]


def test_the_note_tells_of_rows_that_are_left_below():
    rows, block = [{"flow_m3s": 1, "head_m": 1}] * 3, "Q, л/с\tH, м\n80\t38\n175\t33"
    assert "rows below" in str(pasted(rows, "flow_m3s", block)[1])
    assert "rows below" not in str(pasted(rows[:2], "flow_m3s", block)[1])


def test_a_column_of_another_quantity_is_not_used():
    rows = [{"flow_m3s": 1, "head_m": 7}]
    found, account = pasted(rows, "flow_m3s", "Q, л/с\tТок, А\n80\t38")
    assert found == [(0.08, 7)]
    assert '"Ток, А" → not used' in str(account)
