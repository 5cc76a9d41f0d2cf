"""The season plan, laid out."""

from collections.abc import Iterator
from functools import partial
from typing import Any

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
from planner.documents.amounts import fitting_format, money, with_currency
from planner.hydraulics.modes import describe_mode
from planner.operation.season.plan import SeasonPlan
from planner.operation.season.practices import PRACTICES
from planner.station.station import Station
from planner.studies.duty.document import unit_columns
from planner.studies.plan.charts import delivery_chart, duty_chart, efficiency_chart, power_chart
from planner.studies.plan.duty_working import mode_working, system_curves
from planner.studies.plan.working import periods_working, savings_working
from planner.studies.sketch.document import sketch_section
from planner.text.messages import Message, _, label


def plan_json(station: Station, plan: SeasonPlan) -> dict[str, Any]:
    periods: list[dict[Any, Any]] = [row | {"modes": []} for row in plan.periods.to_dict("records")]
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
        ],
        [
            _main_chart(station, plan, periods),
            Section(_("Which units run"), [modes_table(plan)]),
            sketch_section(station, plan),
            Section(
                _("Water, energy and cost"),
                [periods, Detail(_("The working"), periods_working(station, plan))],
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
    values = {"volume": total.delivered_m3, "energy": total.energy_kwh, "cost": money(total.cost, currency)}
    if not total.shortfall_m3:
        return _("The station delivers all {volume:,.0f} m³, with {energy:,.0f} kWh, for {cost}.", **values)
    return _(
        "The station falls {short:,.0f} m³ short. It delivers {volume:,.0f} m³, with {energy:,.0f} kWh, for {cost}.",
        short=total.shortfall_m3,
        **values,
    )


def total_figures(plan: SeasonPlan, currency: str, base: SeasonPlan | None = None) -> list[Figure]:
    titles = _titles(currency)
    return [
        Figure(titles[name], getattr(plan.total, name), base=getattr(base.total, name) if base else None)
        for name in ("delivered_m3", "energy_kwh", "cost")
    ]


def running_warnings(plan: SeasonPlan) -> list[Message]:
    """Without those on the practices that the plan is compared with."""
    return [warning for warning in plan.warnings if not warning.code.startswith("practice.")]


def modes_table(plan: SeasonPlan) -> Table:
    """Which units run, and when in each day."""
    modes = plan.modes
    return Table(
        Column(_("Period"), modes["period"]),
        Column(_("Units"), map(describe_mode, modes["units"], modes["speed"], modes["blade_angle_deg"])),
        Column(
            _("Each day"), (", ".join(f"{start}–{end}" for start, end in times) for times in modes["times"])
        ),
        Column(_("Hours a day"), modes["hours_per_day"], ".2f"),
        Column(_("Hours"), modes["hours"], ",.1f"),
        Column(_("Flow, m³/s"), modes["flow_m3s"], "#.4g"),
        Column(_("Power, kW"), modes["power_kw"], ",.1f"),
        download="plan.csv",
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
        download="periods.csv",
    )


def _main_chart(station: Station, plan: SeasonPlan, periods: Table) -> Chart:
    caption = _(
        "The numbers are the running units ({pumps}). A bar's width is its share of each day of the period.",
        pumps=" + ".join(station.pump_names),
    )
    editable = [
        Plot(periods, "column", _("Period"), [_("Demand, m³"), _("Delivered, m³")], _("Volume, m³")),
        Plot(periods, "column", _("Period"), [_("Energy, kWh")]),
    ]
    return Chart(partial(delivery_chart, station, plan), caption, editable=editable)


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
        Column(_("Period"), plan.duties["period"]), *unit_columns(plan.duties), download="duties.csv"
    )
    yield Detail(_("The duty points as a table"), [duties])
    yield Detail(_("The working"), [] if plan.modes.empty else list(mode_working(station, plan)))


def _savings(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    if not plan.modes.empty:
        yield Remark(
            _(
                "{whole}: enough units run all the time, and the surplus is spilled. "
                "{throttled}: the same units are valved down to the demand.",
                whole=PRACTICES["whole_units"],
                throttled=PRACTICES["throttled"],
            )
        )
        yield _savings_table(plan, station.tariff.currency)
        yield Detail(_("The working"), list(savings_working(station, plan)))
    running = running_warnings(plan)
    yield Warnings([warning for warning in plan.warnings if warning not in running])


def _savings_table(plan: SeasonPlan, currency: str) -> Table:
    """A column for each practice."""
    rows = {
        "spilled_m3": _("Water spilled, m³"),
        "energy_kwh": _("Energy, kWh"),
        "cost": with_currency(_("Cost"), currency),
        "saving": with_currency(_("The plan saves"), currency),
        "water_not_lifted": _("… by water not lifted"),
        "better_duty": _("… by better duty"),
        "cheaper_hours": _("… by cheaper hours"),
    } | ({"lower_peak": _("… by a lower peak")} if plan.total.demand_charge else {})
    spec = "z" + fitting_format([plan.total.cost])
    return Table(
        Column(_("Compared with"), rows.values()),
        *(
            Column(title, [getattr(plan.savings[name], row) for row in rows], spec)
            for name, title in PRACTICES.items()
        ),
    )
