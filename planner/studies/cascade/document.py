"""A cascade's season, laid out."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from planner.documents import (
    Alternatives,
    Block,
    Chart,
    Column,
    Detail,
    Document,
    Figure,
    Remark,
    Section,
    Table,
)
from planner.documents.amounts import money, short, with_currency
from planner.documents.flows import flow_column
from planner.hydraulics.explain import places
from planner.operation.cascade.plan import ByCurrency, CascadePlan
from planner.operation.season.dates import PeriodDates
from planner.station.cascade import Cascade
from planner.studies.cascade.charts import reach_chart
from planner.studies.cascade.profile import period_states, profile_blocks, shown_flow, states_table
from planner.studies.cascade.working import period_working
from planner.studies.plan.document import modes_table, plan_json
from planner.studies.plan.season_charts import running_chart
from planner.text.messages import _


def cascade_json(cascade: Cascade, plan: CascadePlan) -> dict[str, Any]:
    return {
        "name": cascade.name,
        "notes": cascade.notes,
        "currency": next(iter(plan.total.costs)) if len(plan.total.costs) == 1 else None,
        "total": total_json(plan),
        "lifts": [_lift_json(plan, at, lift.draws_from) for at, lift in enumerate(cascade.lifts)],
        "bottlenecks": plan.bottlenecks,
        "unit_losses": plan.unit_losses,
        "warnings": plan.warnings,
    }


def total_json(plan: CascadePlan) -> dict[str, Any]:
    return asdict(plan.total) | {"cost": plan.total.cost}


def _lift_json(plan: CascadePlan, at: int, draws_from: str | None) -> dict[str, Any]:
    lift = plan.lifts[at]
    own = plan_json(lift.station, lift.plan)
    is_one = len(lift.cost_per_m3) == 1
    costs = lift.period_costs_per_m3[lift.currency] if is_one else np.full(len(lift.periods), np.nan)
    more = lift.periods.assign(cost_per_m3=costs).to_dict("records")
    return {
        "name": lift.name,
        "draws_from": draws_from,
        "currency": lift.currency,
        "kwh_per_1000_m3": lift.kwh_per_1000_m3,
        "cost_per_m3": lift.cost_per_m3[lift.currency] if is_one else None,
        "costs_per_m3": lift.cost_per_m3,
        "reach": lift.reach,
        "periods": [
            period | more[index] | {"daily_offtake_m3s": plan.daily_offtakes_m3s(at, index)}
            for index, period in enumerate(own["periods"])
        ],
        "total": own["total"],
    }


def cascade_document(cascade: Cascade, plan: CascadePlan, orders: bool = True) -> Document:
    """Without `orders`, for a report that gives each lift a chapter."""
    total, names = plan.total, cascade.season.names
    flows = np.sum([lift.periods["flow_m3s"] for lift in plan.lifts], axis=0)
    hardest = max(range(len(names)), key=lambda at: (plan.bottlenecks[at].shortfall_m3, flows[at]))
    periods = [Section(name, list(_period(cascade, plan, period))) for period, name in enumerate(names)]
    lifts = [Section(lift.name, list(lift_blocks(cascade, plan, at))) for at, lift in enumerate(plan.lifts)]
    estimated = any(pump.estimated for lift in cascade.lifts for pump in lift.station.pumps)
    return Document(
        _("Cascade"),
        cascade_sentence(plan),
        [
            Figure(_("Delivered, m³"), total.delivered_m3),
            Figure(_("Lost in the canals, m³"), total.loss_m3),
            Figure(_("Energy, kWh"), total.energy_kwh),
            *(Figure(with_currency(_("Cost"), currency), cost) for currency, cost in total.costs.items()),
        ],
        [
            Alternatives(_("Period"), periods, hardest),
            Section(_("What the water costs at each lift"), list(_costs(cascade, plan))),
            Section(_("Flows and bottlenecks"), list(_bottlenecks(cascade, plan))),
            Section(
                _("How the shortage is shared"), list(_sharing(cascade, plan)) if total.shortfall_m3 else []
            ),
            Section(_("If a unit is lost"), list(_unit_losses(plan))),
            Section(_("The reaches"), list(_reaches(cascade, plan))),
            Section(_("Which units run"), [Alternatives(_("Lift"), lifts)] * orders),
        ],
        plan.warnings,
        basis=" ".join(
            filter(None, [cascade.notes, _("These figures rest on an estimated pump curve.") * estimated])
        ),
        subtitle=cascade.name,
    )


def in_money(costs: ByCurrency) -> str:
    return " + ".join(money(cost, currency) for currency, cost in costs.items())


def cascade_sentence(plan: CascadePlan) -> str:
    total = plan.total
    values = {
        "volume": short(total.delivered_m3),
        "energy": short(total.energy_kwh),
        "cost": in_money(total.costs),
    }
    if total.shortfall_m3:
        answer = _(
            "The cascade falls {short} m³ short. It delivers {volume} m³, with {energy} kWh, for {cost}.",
            short=short(total.shortfall_m3),
            **values,
        )
    else:
        answer = _("The cascade delivers all {volume} m³, with {energy} kWh, for {cost}.", **values)
    if breached := [lift.name for lift in plan.lifts if lift.reach.overflow_m3 or lift.reach.dry_m3]:
        answer += " " + _("But these orders do not fit the reach of: {lifts}.", lifts=places(breached))
    return answer


def _period(cascade: Cascade, plan: CascadePlan, period: int) -> Iterator[Block]:
    states = period_states(cascade, plan, period)
    yield from profile_blocks(cascade, states)
    yield states_table(cascade, states)
    yield Detail(_("The working"), list(period_working(cascade, plan, period)))


def _costs(cascade: Cascade, plan: CascadePlan) -> Iterator[Block]:
    lifts, total = plan.lifts, plan.total

    def own(currency: str) -> list[float]:
        return [lift.plan.total.cost if lift.currency == currency else np.nan for lift in lifts]

    yield Table(
        Column(_("Lift"), cascade.names, total=_("Total")),
        Column(_("kWh per 1,000 m³"), [lift.kwh_per_1000_m3 for lift in lifts], ",.1f"),
        *(
            Column.of_amounts(
                with_currency(_("Cost of a m³"), name), [lift.cost_per_m3.get(name, np.nan) for lift in lifts]
            )
            for name in total.costs
        ),
        Column.of_amounts(_("Pumped, m³"), [lift.plan.total.delivered_m3 for lift in lifts]),
        Column.of_amounts(
            _("Offtake, m³"), [lift.periods["offtake_m3"].sum() for lift in lifts], total.delivered_m3
        ),
        Column.of_amounts(_("Energy, kWh"), [lift.plan.total.energy_kwh for lift in lifts], total.energy_kwh),
        *(
            Column.of_amounts(with_currency(_("Cost"), name), own(name), cost)
            for name, cost in total.costs.items()
        ),
        download="lifts.csv",
    )
    yield Remark(
        _(
            "A m³ is one that is drawn from the lift's reach. It carries the energy and the cost of every lift below, "
            "and of the water that their canals lose."
        )
    )


def _bottlenecks(cascade: Cascade, plan: CascadePlan) -> Iterator[Block]:
    found, shown = plan.bottlenecks, shown_flow(cascade)
    yield Table.of_known(
        Column(_("Period"), cascade.season.names),
        Column(
            _("Bottleneck"),
            [_("The power cap") if each.cause == "power_cap" else each.lift or "—" for each in found],
        ),
        Column(
            _("Its load, %"),
            [100 * each.load if np.isfinite(each.load) else np.nan for each in found],
            ",.0f",
        ),
        Column.of_amounts(_("Shortfall, m³"), [each.shortfall_m3 or np.nan for each in found]),
        download="bottlenecks.csv",
    )
    yield Remark(
        _("A lift's load is the flow asked of it, over the most that it may pump with its standby units.")
    )
    flows = (flow_column(shown, f"{lift.name}, m³/s", lift.periods["flow_m3s"]) for lift in plan.lifts)
    yield Table(Column(_("Period"), cascade.season.names), *flows, download="flows.csv")


def _sharing(cascade: Cascade, plan: CascadePlan) -> Iterator[Block]:
    rows = [row for period in range(len(plan.bottlenecks)) for row in _short_days(cascade, plan, period)]
    periods, dates, lifts, priorities, wanted, given = zip(*rows, strict=True)
    shown = shown_flow(cascade)
    yield _(
        "The offtakes whose water passes a lift that is short each lose the same share of their need, times their "
        "priority number: 2 loses twice the share of 1, and 0 loses only when the others have nothing. The other "
        "offtakes lose nothing, and no lift pumps water that cannot be used."
    )
    yield Table(
        Column(_("Period"), periods),
        Column(PeriodDates(plan.lifts[0].station).header, dates),
        Column(_("Offtake of"), lifts),
        Column(_("Priority"), priorities, "g"),
        flow_column(shown, _("Demand, m³/s"), wanted),
        flow_column(shown, _("Offtake, m³/s"), given),
        Column(_("Shortfall, %"), 100 * (1 - np.divide(given, wanted)), "z.1f"),
        download="shortage.csv",
    )


def _short_days(cascade: Cascade, plan: CascadePlan, period: int) -> Iterator[tuple[Any, ...]]:
    """A row for each offtake on each kind of day that has a shortage."""
    wanted, dates = cascade.offtakes_m3s[:, period], PeriodDates(plan.lifts[0].station)
    given = np.array([plan.daily_offtakes_m3s(at, period) for at in range(len(wanted))]).T
    for kind in dict.fromkeys(map(tuple, given[(given < wanted).any(axis=1)])):
        when = dates.words(period, (np.flatnonzero((given == kind).all(axis=1)) + 1).tolist())
        for lift, need, flow in zip(cascade.lifts, wanted, kind, strict=True):
            if need:
                yield cascade.season.names[period], when, lift.name, lift.priority, need, flow


def _unit_losses(plan: CascadePlan) -> Iterator[Block]:
    losses, names = plan.unit_losses, np.array([each.period for each in plan.bottlenecks])
    if losses["lost_m3"].any():
        worst = losses.iloc[int(losses["lost_m3"].argmax())]
        yield _(
            "The dearest loss is a unit of pump {pump} at {lift}: the offtakes would get {volume} m³ less.",
            pump=worst["pump"],
            lift=worst["lift"],
            volume=short(worst["lost_m3"]),
        )
    else:
        yield _("The loss of any one unit costs no water.")
    yield Table.of_known(
        Column(_("Lift"), losses["lift"]),
        Column(_("Pump"), losses["pump"]),
        Column.of_amounts(_("Lost with one unit out, m³"), losses["lost_m3"]),
        Column(
            _("When"), [places(names[np.flatnonzero(each)].tolist()) or None for each in losses["periods_m3"]]
        ),
        Column.of_amounts(_("Lost with two out, m³"), losses["two_lost_m3"]),
        download="unit-losses.csv",
    )
    yield Remark(_("The unit is out for the whole season, and a standby unit steps in where there is one."))


def _reaches(cascade: Cascade, plan: CascadePlan) -> Iterator[Block]:
    stated, found = [lift.storage for lift in cascade.lifts], [lift.reach for lift in plan.lifts]
    yield Table.of_known(
        Column(_("Reach of"), cascade.names),
        Column(_("Efficiency, %"), [100 * lift.reach.efficiency for lift in cascade.lifts], ".1f"),
        Column.of_amounts(_("Lost, m³"), [lift.periods["loss_m3"].sum() for lift in plan.lifts]),
        Column(
            _("Has room for, m³"), [each.max_m3 - each.min_m3 if each else np.nan for each in stated], ",.0f"
        ),
        Column(_("Must hold, m³"), [np.ceil(each.needed_m3) for each in found], ",.0f"),
        Column(_("Of that at the start, m³"), [np.ceil(each.needed_at_start_m3) for each in found], ",.0f"),
        Column(_("Overflows by, m³"), [each.overflow_m3 or np.nan for each in found], ",.0f"),
        Column(_("Runs dry by, m³"), [each.dry_m3 or np.nan for each in found], ",.0f"),
        download="reaches.csv",
    )
    yield Remark(
        _("From following every lift's orders through the season, with the canals' losses and delays.")
    )


def lift_blocks(cascade: Cascade, plan: CascadePlan, at: int) -> Iterator[Block]:
    lift = plan.lifts[at]
    own, more = lift.plan.periods, lift.periods
    yield Chart(
        partial(running_chart, lift.station, lift.plan),
        _("Each day is a column. The numbers are the running units."),
    )
    yield modes_table(lift.station, lift.plan)
    by_period = Table.of_known(
        Column(_("Period"), own["period"], total=_("Total")),
        Column.of_amounts(_("Demand, m³"), own["demand_m3"], lift.plan.total.demand_m3),
        Column.of_amounts(_("Pumped, m³"), own["delivered_m3"], lift.plan.total.delivered_m3),
        Column.of_amounts(_("Energy, kWh"), own["energy_kwh"], lift.plan.total.energy_kwh),
        Column.of_amounts(with_currency(_("Cost"), lift.currency), own["cost"], lift.plan.total.cost),
        Column(_("Starts"), own["starts"], ",d", lift.plan.total.starts),
        Column(
            _("kWh per 1,000 m³"),
            more["kwh_per_1000_m3"].where(own["delivered_m3"] > 0),
            ",.1f",
            lift.kwh_per_1000_m3,
        ),
        download="periods.csv",
    )
    reach = Chart(
        partial(reach_chart, cascade, plan, at), _("The least and the most that its reach holds on each day.")
    )
    yield Detail(_("Water, energy and cost"), [by_period, reach])
