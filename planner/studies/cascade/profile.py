"""The cascade from the side: its lifts, levels, flows and running units, in a period or an hour."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from planner.documents import Alternatives, Block, Chart, Column, Document, Section, Table
from planner.documents.chart_style import BLUE, GREEN, GREY, HEIGHT, RED, SKY, alt
from planner.documents.flows import flow_column
from planner.formulas.constants import SECONDS_A_DAY
from planner.hydraulics.modes import describe_mode
from planner.operation.cascade.plan import CascadePlan
from planner.operation.season.days import slots_of
from planner.station.cascade import Cascade
from planner.station.display import ShownFlow
from planner.text.messages import _, number

if TYPE_CHECKING:
    from planner.operation.cascade.hourly import CascadeSchedule

_LIFTS_A_CHART = 6
_MOST_DOTS = 8
_LINE_PX = 14


@dataclass(frozen=True)
class LiftState:
    name: str
    lower_m: float
    upper_m: float
    """Either is NaN where it is not known."""
    lift_m: float
    flow_m3s: float
    offtake_m3s: float
    power_kw: float
    running: tuple[int, int]
    """The fewest units and the most."""
    installed: int
    units: str
    stored_m3: float = np.nan
    is_short: bool = False


def shown_flow(cascade: Cascade) -> ShownFlow:
    return cascade.lifts[0].station.display.of_station


def period_states(cascade: Cascade, plan: CascadePlan, period: int) -> list[LiftState]:
    states = []
    for lift in plan.lifts:
        given, own = lift.station.needs_season().periods[period], lift.plan.periods.iloc[period]
        order, pumps = lift.plan._planning.order, lift.station.pumps
        units = order.operation.modes.units[np.unique([slots_of(day) for day in set(order.days[period])])]
        spans = (
            (pump.name, _span(each.min(), each.max())) for pump, each in zip(pumps, units.T, strict=True)
        )
        seconds, bottleneck = given.days * SECONDS_A_DAY, plan.bottlenecks[period]
        states.append(
            LiftState(
                lift.name,
                np.nan if given.lower_level_m is None else given.lower_level_m,
                np.nan if given.upper_level_m is None else given.upper_level_m,
                given.lift_m,
                own["delivered_m3"] / seconds,
                lift.periods["offtake_m3"].iloc[period] / seconds,
                own["energy_kwh"] / (24 * given.days),
                (int(units.sum(axis=1).min()), int(units.sum(axis=1).max())),
                sum(pump.installed for pump in pumps),
                " + ".join(f"{span} × {name}" for name, span in spans if span != "0") or "—",
                is_short=bottleneck.lift == lift.name and bottleneck.shortfall_m3 > 0,
            )
        )
    return states


def step_states(cascade: Cascade, schedule: CascadeSchedule, step: int) -> list[LiftState]:
    states = []
    for lift in cascade.lifts:
        row = schedule.lifts[lift.name].steps.iloc[step]
        states.append(
            LiftState(
                lift.name,
                row["lower_level_m"],
                row["upper_level_m"],
                row["lift_m"],
                row["flow_m3s"],
                row["offtake_m3s"],
                row["power_kw"],
                (sum(row["units"].values()),) * 2,
                sum(pump.installed for pump in lift.station.pumps),
                describe_mode(row["units"], row["speed"], row["blade_angle_deg"]),
                row["volume_m3"],
            )
        )
    return states


def step_document(cascade: Cascade, schedule: CascadeSchedule, step: int) -> Document:
    states = step_states(cascade, schedule, step)
    return Document("", blocks=[*profile_blocks(cascade, states), states_table(cascade, states)])


def profile_blocks(cascade: Cascade, states: Sequence[LiftState]) -> list[Block]:
    """A tree has a drawing for each of its last lifts."""
    shown, routes = (
        shown_flow(cascade),
        [cascade.route(each) for each in cascade.upwards if not cascade.next_lifts(each)],
    )
    caption = _(
        "Heights are to scale, and lengths are not. Under each lift: its flow, its running units of all that it "
        "has, and its height. Green: the offtake from its reach. Flows are in {unit}.",
        unit=shown.unit,
    )

    def charts(route: list[int]) -> Iterator[Block]:
        along, title = _with_levels([states[lift] for lift in route])
        for first in range(0, len(along), _LIFTS_A_CHART):
            is_last = first + _LIFTS_A_CHART >= len(along)
            yield Chart(
                partial(_chart, along[first : first + _LIFTS_A_CHART], title, shown), caption * is_last
            )

    if len(routes) == 1:
        return list(charts(routes[0]))
    branches = [
        Section(_("Up to {lift}", lift=states[route[-1]].name), list(charts(route))) for route in routes
    ]
    return [Alternatives(_("Branch"), branches)]


def states_table(cascade: Cascade, states: Sequence[LiftState]) -> Table:
    shown = shown_flow(cascade)
    return Table.of_known(
        Column(_("Lift"), [each.name for each in states]),
        Column(_("Units"), [each.units for each in states]),
        flow_column(shown, _("Flow, m³/s"), [each.flow_m3s for each in states]),
        flow_column(shown, _("Offtake, m³/s"), [each.offtake_m3s or np.nan for each in states]),
        Column(_("Lower level, m"), [each.lower_m for each in states], ".2f"),
        Column(_("Upper level, m"), [each.upper_m for each in states], ".2f"),
        Column(_("Power, kW"), [each.power_kw for each in states], ",.0f"),
        Column(_("In its reach, m³"), [each.stored_m3 for each in states], ",.0f"),
    )


def _span(least: int, most: int) -> str:
    return str(most) if least == most else f"{least}–{most}"


def _with_levels(route: list[LiftState]) -> tuple[list[LiftState], str]:
    """And the axis's title. Where any level is unknown, the lifts stand one on another."""
    if not any(np.isnan([each.lower_m, each.upper_m]).any() for each in route):
        return route, _("Level, m")
    levels = np.append(0, np.nancumsum([each.lift_m for each in route])).tolist()
    stacked = [replace(each, lower_m=levels[at], upper_m=levels[at + 1]) for at, each in enumerate(route)]
    return stacked, _("Height above the source, m")


def _chart(states: Sequence[LiftState], title: str, shown: ShownFlow) -> alt.LayerChart:
    """Each lift has a width of 1: its forebay, its pipe, and its reach."""
    low = min(min(each.lower_m, each.upper_m) for each in states)
    high = max(max(each.lower_m, each.upper_m) for each in states)
    height = high - low or 1
    floor, depth = low - 0.42 * height, 0.025 * height
    x_scale = alt.Scale(domain=[0, len(states)], nice=False)
    y_scale = alt.Scale(domain=[floor, high + 0.14 * height], nice=False, zero=False)
    ticks = _round_values(low, high)

    def drawn(rows: list[dict[str, Any]]) -> alt.Chart:
        x, y = (
            alt.X("x:Q", scale=x_scale, axis=None),
            alt.Y("y:Q", scale=y_scale, title=title, axis=alt.Axis(values=ticks)),
        )
        chart: alt.Chart = alt.Chart(pd.DataFrame(rows or {"x": [], "y": [], "text": []})).encode(x=x, y=y)
        return chart

    def flow(value: float) -> str:
        return number(value * shown.factor, shown.spec).rstrip(".,")

    def words(rows: list[dict[str, Any]], colour: str, dy: int, **style: Any) -> Any:
        limit = alt.ExprRef(expr=f"width / {len(states)} - 2")
        size = alt.ExprRef(expr=f"width / {len(states)} < 70 ? 10 : 12")
        return (
            drawn(rows)
            .mark_text(color=colour, dy=dy, limit=limit, fontSize=size, **style)
            .encode(text="text:N")
        )

    places = list(enumerate(states))
    water = [
        {"x": at + x, "y": level, "bed": level - depth, "part": at + side}
        for at, each in places
        for x, level, side in (
            (0, each.lower_m, 0),
            (0.3, each.lower_m, 0),
            (0.6, each.upper_m, 1),
            (1, each.upper_m, 1),
        )
    ]
    ground = [{"x": row["x"], "y": row["bed"], "floor": low - 2 * depth} for row in water]
    pipes = [{"x": at + 0.3, "y": each.lower_m, "x2": at + 0.6, "y2": each.upper_m} for at, each in places]
    dots = [
        {
            "x": at + 0.5 + 0.11 * (unit - (each.installed - 1) / 2),
            "y": floor,
            "shade": 1 if unit < each.running[0] else 0.35 * (unit < each.running[1]),
        }
        for at, each in places
        for unit in range(each.installed if each.installed <= _MOST_DOTS else 0)
    ]

    def below(text: Any, only: Any = lambda each: True) -> list[dict[str, Any]]:
        return [{"x": at + 0.5, "y": floor, "text": text(each)} for at, each in places if only(each)]

    offtakes = [
        {"x": at + 0.62, "y": each.upper_m, "text": f"↑{flow(each.offtake_m3s)}"}
        for at, each in places
        if each.offtake_m3s
    ]
    layers = [
        drawn(ground).mark_area(color=GREY, opacity=0.15).encode(y2="floor:Q"),
        drawn(water).mark_area(color=SKY).encode(y2="bed:Q", detail="part:N"),
        drawn(pipes).mark_rule(color=GREY, strokeWidth=3).encode(x2="x2:Q", y2="y2:Q"),
        *(
            drawn(own).mark_square(color=colour, size=130, opacity=1)
            for colour, short in ((BLUE, False), (RED, True))
            if (own := [row for row, each in zip(pipes, states, strict=True) if each.is_short == short])
        ),
        *(
            words(own, colour, -5 * _LINE_PX + 4, fontWeight="bold")
            for colour, short in ((GREY, False), (RED, True))
            if (own := below(lambda each: each.name, lambda each, short=short: each.is_short == short))
        ),
        words(below(lambda each: flow(each.flow_m3s)), BLUE, -4 * _LINE_PX + 4),
        words(below(lambda each: f"{_span(*each.running)} / {each.installed}"), GREY, -3 * _LINE_PX + 4),
        words(
            below(
                lambda each: _("{height:.1f} m", height=each.lift_m), lambda each: not np.isnan(each.lift_m)
            ),
            GREY,
            -_LINE_PX + 6,
        ),
    ]
    if dots:
        size = alt.ExprRef(expr=f"min(60, pow(width / {len(states)} / 12, 2))")
        marks = drawn(dots).mark_point(
            filled=True,
            color=BLUE,
            stroke=BLUE,
            strokeWidth=1,
            opacity=1,
            size=size,
            yOffset=-2 * _LINE_PX + 5,
        )
        layers.append(marks.encode(fillOpacity=alt.FillOpacity("shade:Q", scale=None)))
    if offtakes:
        layers.append(words(offtakes, GREEN, -10))
    return alt.LayerChart(layer=layers, height=HEIGHT + 20, usermeta={"exact_height": True})


def _round_values(low: float, high: float) -> list[float]:
    """For an axis that must not run on into the labels below the drawing.

    >>> _round_values(250, 382.2)
    [250.0, 300.0, 350.0]
    """
    rough = (high - low or 1) / 6
    step = next(size for size in 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10]) if size >= rough)
    return list((np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step).tolist())
