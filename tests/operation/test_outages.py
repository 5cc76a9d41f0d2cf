from datetime import datetime

import numpy as np

from planner.operation.outages import OutageCalendar
from planner.tables.clock import epoch_seconds
from tests.stations import parabola_pump, station


def three_and_a_standby(*outages):
    periods = [
        {"name": name, "month": month, "days": days, "flow_m3s": 1, "geometric_head_m": 30}
        for name, month, days in (("June", 6, 30), ("July", 7, 31))
    ]
    outages = [{"pump": "P"} | outage for outage in outages]
    return station(parabola_pump(count=3, standby=1), season={"periods": periods}, year=2027, outages=outages)


def test_an_outage_that_names_no_unit_takes_the_last_working_one_still_in_service():
    calendar = OutageCalendar.by_period(three_and_a_standby({}, {"unit": 3, "periods": ["July"]}))
    assert calendar.in_service()[0].tolist() == [[1, 1, 0, 1], [1, 0, 0, 1]]


def test_an_outage_takes_each_span_that_it_touches_and_no_other():
    repaired = three_and_a_standby(
        {"unit": 1, "from": datetime(2027, 6, 30, 22, 30), "to": datetime(2027, 7, 1)}
    )
    start = epoch_seconds(datetime(2027, 6, 30, 21)) + 3600 * np.arange(4)
    hourly = OutageCalendar(repaired, start, start + 3600, np.array([0, 0, 0, 1]))
    assert hourly.in_service()[0][:, 0].tolist() == [1, 0, 0, 1]
    assert OutageCalendar.by_period(repaired).in_service()[0][:, 0].tolist() == [0, 1]
