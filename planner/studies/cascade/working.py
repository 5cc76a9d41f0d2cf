"""A period's balance, and what its water costs, step by step."""

from collections.abc import Iterator

from planner.documents import Block, Sum, worked
from planner.formulas.constants import SECONDS_A_DAY
from planner.operation.cascade.plan import CascadePlan
from planner.station.cascade import Cascade
from planner.text.messages import _, label


def period_working(cascade: Cascade, plan: CascadePlan, period: int) -> Iterator[Block]:
    rows = [lift.periods.iloc[period] for lift in plan.lifts]
    yield _(
        "From the last lift down: q is the offtake, ΣQ the flow of the next lifts, and η the efficiency of the reach."
    )
    for lift in reversed(cascade.upwards):
        symbols = {
            "q": rows[lift]["offtake_m3"] / (cascade.season.periods[period].days * SECONDS_A_DAY),
            "ΣQ": Sum.of([rows[each]["flow_m3s"] for each in cascade.next_lifts(lift)] or [0]),
            "η": cascade.lifts[lift].reach.efficiency,
        }
        title = label("{lift}: flow", lift=cascade.names[lift])
        yield worked(title, "Q = (q + ΣQ)/η", symbols, rows[lift]["flow_m3s"], label("m³/s"))
    yield _(
        "From the source up: E is the lift's energy, W the water that it pumps, and e₀ the energy that this water "
        "carries from below."
    )
    for lift in cascade.upwards:
        own, feeder = plan.lifts[lift].plan.periods.iloc[period], cascade.feeders[lift]
        if own["delivered_m3"]:
            symbols = {
                "E": own["energy_kwh"],
                "W": own["delivered_m3"],
                "e₀": 0 if feeder is None else rows[feeder]["kwh_per_1000_m3"],
                "η": cascade.lifts[lift].reach.efficiency,
            }
            title = label("{lift}: energy for 1,000 m³ from its reach", lift=cascade.names[lift])
            yield worked(title, "e = (1000·E/W + e₀)/η", symbols, rows[lift]["kwh_per_1000_m3"], label("kWh"))
