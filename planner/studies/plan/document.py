"""The season plan, laid out."""

from collections.abc import Iterator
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
    Plot,
    Remark,
    Section,
    Table,
    Warnings,
)
from planner.documents.amounts import money, short, with_currency
from planner.documents.flows import flow_column
from planner.hydraulics.modes import describe_mode
from planner.operation.season.dates import PeriodDates
from planner.operation.season.days import slot_time
from planner.operation.season.last_day import STOPPED
from planner.operation.season.plan import SeasonPlan
from planner.station.station import Station
from planner.station.tariff import minute_of
from planner.studies.duty.document import unit_columns
from planner.studies.plan.charts import duty_chart, efficiency_chart, power_chart
from planner.studies.plan.duty_working import mode_working, system_curves
from planner.studies.plan.saving import saving_blocks
from planner.studies.plan.season_charts import delivery_chart, running_chart
from planner.studies.plan.working import periods_working
from planner.studies.sketch.document import sketch_section
from planner.studies.wall_sheet.season import starts_sentence
from planner.text.messages import Message, _, label


def plan_json(station: Station, plan: SeasonPlan) -> dict[str, Any]:
    periods: list[dict[Any, Any]] = [
        row | {"modes": [], "day_plans": days}
        for row, days in zip(plan.periods.to_dict("records"), plan.day_plans, strict=True)
    ]
    for mode in plan.modes.drop(columns="period").to_dict("records"):
        periods[mode.pop("period_index")]["modes"].append(mode)
    return {
        "name": station.name,
        "notes": station.notes,
        "currency": station.tariff.currency,
        "heads": plan.heads,
        "periods": periods,
        "total": plan.total,
        "savings": plan.savings,
        "warnings": plan.warnings,
    }


def plan_document(station: Station, plan: SeasonPlan) -> Document:
    currency, periods = station.tariff.currency, _periods_table(plan, station.tariff.currency)
    estimated = any(pump.estimated for pump in station.pumps)
    return Document(
        _("Season plan"),
        plan_sentence(plan, currency),
        [
            Figure(_("Weighted mean head, m"), plan.heads.weighted_mean_m, ".2f"),
            *total_figures(plan, currency),
            Figure(_("Starts"), plan.total.starts, ",d"),
        ],
        [
            _main_chart(station, plan, periods),
            Section(
                _("Which units run"),
                [
                    modes_table(station, plan),
                    Remark(_rules(station, plan)),
                    Remark(_last_days(plan)),
                    Remark(starts_sentence(plan) if plan._rota.changeovers else ""),
                ],
            ),
            sketch_section(station, plan),
            Section(
                _("Water, energy and cost"),
                [
                    Chart(partial(delivery_chart, plan, station.display.of_station)),
                    periods,
                    *_limits(station, plan),
                    Detail(_("The working"), periods_working(station, plan)),
                ],
            ),
            Section(_("Pumps and duty points"), list(_pumps(station, plan))),
            Section(_("What the plan saves"), list(_savings(station, plan))),
        ],
        running_warnings(plan),
        basis=_("These figures rest on an estimated pump curve.") if estimated else "",
        subtitle=station.name,
        notes=station.notes,
        tab=_("Plan"),
    )


def plan_sentence(plan: SeasonPlan, currency: str) -> str:
    total = plan.total
    values = {
        "volume": short(total.delivered_m3),
        "energy": short(total.energy_kwh),
        "cost": money(total.cost, currency),
    }
    if not total.shortfall_m3:
        return _(
            "The station delivers all {volume} m³, with {energy} kWh, for {cost}.",
            **values,
        )
    return _(
        "The station falls {short} m³ short. It delivers {volume} m³, with {energy} kWh, for {cost}.",
        short=short(total.shortfall_m3),
        **values,
    )


def total_figures(plan: SeasonPlan, currency: str) -> list[Figure]:
    titles = _titles(currency)
    return [
        Figure(titles[name], getattr(plan.total, name)) for name in ("delivered_m3", "energy_kwh", "cost")
    ]


def running_warnings(plan: SeasonPlan) -> list[Message]:
    """Without those on the practices that the plan is compared with."""
    return [warning for warning in plan.warnings if not warning.code.startswith("practice.")]


def modes_table(station: Station, plan: SeasonPlan) -> Table:
    """Which units run, on which days, and when. A row for each mode of each kind of day."""
    dates, rows = PeriodDates(station), list[tuple[Any, ...]]()
    for period, (name, kinds) in enumerate(zip(plan.periods["period"], plan.day_plans, strict=True)):
        for kind in [*kinds[1:], kinds[0]]:
            for mode, runs in _by_mode(station, kind["runs"]).items():
                times = ", ".join(f"{run['from']}–{run['to']}" for run in runs)
                hours = sum(minute_of(run["to"]) - minute_of(run["from"]) for run in runs) / 60
                days = dates.words(
                    period, kind["days"], others=kind is kinds[0] and all(each["runs"] for each in kinds)
                )
                in_all = hours * sum(
                    min(plan.periods["days"].iloc[period] - day + 1, 1) for day in kind["days"]
                )
                rows.append(
                    (name, days, mode, times, hours, in_all, runs[0]["flow_m3s"], runs[0]["power_kw"])
                )
    names, day_sets, modes, spans, daily, totals, flows, powers = (
        [row[at] for row in rows] for at in range(8)
    )
    return Table(
        Column(_("Period"), names),
        Column(dates.header, day_sets),
        Column(_("Units"), modes),
        Column(_("Times"), spans),
        Column(_("Hours a day"), daily, ".2f"),
        Column(_("Hours"), totals, ",.1f"),
        flow_column(station.display.of_station, _("Flow, m³/s"), flows),
        Column(_("Power, kW"), powers, ",.1f"),
        download="plan.csv",
    )


def _by_mode(station: Station, runs: list[dict[str, Any]]) -> dict[str, list[dict[str, Any]]]:
    found: dict[str, list[dict[str, Any]]] = {}
    for run in runs:
        mode = describe_mode(
            run["units"],
            run["speed"],
            run["blade_angle_deg"],
            run["valved_flow_m3s"],
            station.display.of_pump,
        )
        found.setdefault(mode, []).append(run)
    return found


def _rules(station: Station, plan: SeasonPlan) -> str:
    if not plan.total.ideal_cost:
        return ""
    run, rest = station.least_hours
    return _(
        "A unit runs for at least {run:g} h and rests for at least {rest:g} h. Keeping to that, with times on five "
        "minutes and few starts, adds {share:z.2f} % to the least cost.",
        run=run,
        rest=rest,
        share=100 * (plan.total.cost / plan.total.ideal_cost - 1),
    )


def _last_days(plan: SeasonPlan) -> str:
    ends = tuple(
        f"{name} ({slot_time(days[-1][-1][0])})"
        for name, days in zip(plan.periods["period"], plan._rota.days, strict=True)
        if days[-1][-1][1] == STOPPED
    )
    if not ends:
        return ""
    return _(
        "{periods}: the last day is a fraction, and pumping ends at that time. Here it counts as a share of a whole "
        "day, so the wall sheet's water, energy and starts may differ a little.",
        periods=ends,
    )


def _titles(currency: str) -> dict[str, str]:
    return {
        "demand_m3": _("Demand, m³"),
        "delivered_m3": _("Delivered, m³"),
        "shortfall_m3": _("Shortfall, m³"),
        "energy_kwh": _("Energy, kWh"),
        "peak_kw": _("Peak, kW"),
        "cost": with_currency(_("Cost"), currency),
    }


def _periods_table(plan: SeasonPlan, currency: str) -> Table:
    return Table(
        Column(_("Period"), plan.periods["period"], total=_("Total")),
        *(
            Column.of_amounts(title, plan.periods[name], getattr(plan.total, name))
            for name, title in _titles(currency).items()
        ),
        Column(_("Starts"), plan.periods["starts"], ",d", plan.total.starts),
        Column.of_amounts(_("Canal must store, m³"), plan.periods["canal_storage_m3"]),
        download="periods.csv",
    )


def _limits(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    if not station.has_limits:
        return
    season, periods, total = station.needs_season(), plan.periods, plan.total

    def amounts(title: str, values: Any, in_all: float | None) -> list[Column]:
        """Nothing where neither a period nor the season has the figure."""
        return [Column.of_amounts(title, values, in_all)] if in_all or np.isfinite(values).any() else []

    water = amounts(_("Water limit, m³"), season.column("water_limit_m3"), station.limits.water_m3)
    energy = amounts(_("Energy limit, kWh"), season.column("energy_limit_kwh"), station.limits.energy_kwh)
    table = Table(
        Column(_("Period"), periods["period"], total=_("Season")),
        *water,
        *(amounts(_("Delivered, m³"), periods["delivered_m3"], total.delivered_m3) if water else ()),
        *energy,
        *(amounts(_("Energy, kWh"), periods["energy_kwh"], total.energy_kwh) if energy else ()),
        Column.of_amounts(_("Given up for a limit, m³"), periods["cut_m3"], periods["cut_m3"].sum()),
        Column(
            _("Need met, %"),
            100 * (1 - periods["shortfall_m3"] / periods["demand_m3"]),
            ".1f",
            100 * (1 - total.shortfall_m3 / total.demand_m3),
        ),
        download="limits.csv",
    )
    yield Section(_("Limits of water and energy"), [table])


def _main_chart(station: Station, plan: SeasonPlan, periods: Table) -> Chart:
    caption = _(
        "Each day is a column, read from the bottom up. The numbers are the running units ({pumps}) on a period's "
        "usual day. Where it is blank, the station stands.",
        pumps=" + ".join(station.pump_names),
    )
    editable = [
        Plot(periods, "column", _("Period"), [_("Demand, m³"), _("Delivered, m³")], _("Volume, m³")),
        Plot(periods, "column", _("Period"), [_("Energy, kWh")]),
    ]
    return Chart(partial(running_chart, station, plan), caption, editable=editable)


def _pumps(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    alone = _(
        "The system curves are for this type alone. Beside other types, its duty points lie above them."
    )
    curves = [
        Section(
            label("Pump {pump}", pump=pump.name),
            [
                Chart(partial(duty_chart, station, plan, pump.name), alone if len(station.pumps) > 1 else ""),
                Chart(partial(efficiency_chart, station, plan, pump.name), narrow=True),
                Chart(partial(power_chart, station, plan, pump.name), narrow=True),
                Detail(_("The system curves as a table"), system_curves(station, plan, pump)),
            ],
        )
        for pump in station.pumps
    ]
    yield Alternatives(_("Pump"), curves)
    duties = Table(
        Column(_("Period"), plan.duties["period"]), *unit_columns(station, plan.duties), download="duties.csv"
    )
    yield Detail(_("The duty points as a table"), [duties])
    yield Detail(_("The working"), [] if plan.modes.empty else list(mode_working(station, plan)))


def _savings(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    yield from saving_blocks(station, plan)
    running = running_warnings(plan)
    yield Warnings([warning for warning in plan.warnings if warning not in running])
