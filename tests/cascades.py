"""Small cascades. A unit gives 1 m³/s at a lift of 30 m, with an efficiency of 0.8."""

from planner.station.cascade import Cascade
from tests.stations import parabola_pump, season, station

KWH_A_M3 = 9.81 * 30 / 0.8 / 3600


def lift(
    name, flows, draws_from=None, *, units=3, days=4, size=1.0, pump=None, own=None, offtake=True, **keys
):
    """`flows` are its offtake's, and its station's own season's. `own` has further keys of its station."""
    periods = season(*((days, flow, 30) for flow in flows))["periods"]
    periods = [period | {"month": None} for period in periods]
    pumps = parabola_pump(flow=size, count=units, **(pump or {}))
    drawn = {"periods": [{key: each[key] for key in ("name", "days", "flow_m3s")} for each in periods]}
    return {
        "name": name,
        "station": station(pumps, **{"name": name, "season": {"periods": periods}} | (own or {})),
        "draws_from": draws_from,
        "offtake": drawn if offtake else None,
    } | keys


def cascade(*lifts, **keys):
    return Cascade.checked({"lifts": lifts} | keys)


def two_lifts(**keys):
    """Offtakes of 2 and 5 m³/s, and efficiencies of 0.95 and 0.9."""
    return cascade(
        lift("First", [2], units=9, reach={"efficiency": 0.95}),
        lift("Second", [5], "First", units=6, offtake=False, reach={"efficiency": 0.9}),
        **keys,
    )
