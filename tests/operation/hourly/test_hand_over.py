from planner import schedule
from planner.studies.schedule.tables import events_of_day
from planner.studies.wall_sheet.week import _orders
from tests.operation.hourly.cases import series
from tests.stations import parabola_pump, station


def test_at_a_hand_over_under_min_units_both_sheets_list_the_start_first():
    # Only the small unit can follow the first hour's demand, and only the large one the second's.
    pumps = parabola_pump(name="Small"), parabola_pump(name="Large", flow=2)
    rules = {"series": series([1, 2], 1.0), "min_units": 1}
    found = schedule(station(*pumps, storage={"min_m3": 0, "max_m3": 200, "initial_m3": 100}, schedule=rules))
    day = found.steps["time"].iloc[0].date()
    assert list(events_of_day(found, day)["action"])[-2:] == ["start", "stop"]
    orders = _orders(found, day, opening=True)
    assert orders.rindex("start") < orders.index("stop")
