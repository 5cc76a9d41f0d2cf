"""A check on assumed units: a station and its pumps should be of one size."""

from collections.abc import Sequence

from planner.station.model import GivenTable
from planner.station.pumps import Impeller, Pump
from planner.station.season import Season
from planner.station.storage import Series
from planner.text.messages import Message, msg

_FAR = 100


def scale_warnings(
    pumps: Sequence[Pump], season: Season | None, series: Series | None
) -> tuple[Message, ...]:
    """Where a unit was assumed, and the station's flow or head differs from its pumps' a hundredfold."""
    if not pumps:
        return ()
    curves = [pump.curve for pump in pumps]
    flows = [_greatest(pump, "flow_m3s") * (pump.count or pump.standby) for pump in pumps]
    least, most = min(_greatest(pump, "flow_m3s") for pump in pumps), sum(flows)
    demands: list[tuple[GivenTable, float]] = []
    if season:
        demands.append((season, max(period.flow_m3s for period in season.periods)))
    if series:
        demands.append((series, max(series.demand_m3s, default=0)))
    warnings = [
        msg(
            "table.scale",
            "The demand reaches {demand:,.4g} m³/s and the pumps {pumps:,.4g} m³/s. "
            "So wide a gap suggests that the unit assumed for a flow is wrong. Put the unit in the header.",
            demand=demand,
            pumps=most,
        )
        for table, demand in demands
        if _far_apart(demand, least, most)
        and _assumed([table, *curves], ("flow_m3s", "demand_m3s", "volume_m3"))
    ]
    lifts = [period.lift_m for period in season.periods if period.flow_m3s] if season else []
    heads = [_greatest(pump, "head_m") * pump.in_series for pump in pumps]
    heights = ("head_m", "geometric_head_m", "upper_level_m", "lower_level_m")
    if _far_apart(max(lifts, default=0), min(heads), max(heads)) and _assumed([season, *curves], heights):
        warnings.append(
            msg(
                "table.scale",
                "The lift reaches {lift:,.4g} m and the pumps' head {pumps:,.4g} m. "
                "So wide a gap suggests that the unit assumed for a head is wrong. Put the unit in the header.",
                lift=max(lifts),
                pumps=max(heads),
            )
        )
    return tuple(warnings)


def _greatest(pump: Impeller, name: str) -> float:
    points = pump.curve.points if pump.curve else [pump.rated]
    return float(max(getattr(point, name) for point in points))


def _far_apart(needed: float, least: float, most: float) -> bool:
    """A curve's end lies up to twice beyond its duty, so half the factor is enough."""
    return needed > 0 and (
        (needed > least * _FAR / 2 and needed > most * 10)
        or (needed * _FAR / 2 < most and needed * 10 < least)
    )


def _assumed(tables: Sequence[GivenTable | None], fields: tuple[str, ...]) -> bool:
    remarks = (remark for table in tables if table for remark in table.remarks.messages)
    return any(
        remark.code == "table.unit_assumed" and dict(remark.values)["field"] in fields for remark in remarks
    )
