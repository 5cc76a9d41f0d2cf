"""The season plan: the page that the app opens on."""

import streamlit as st

from planner.documents.grid import with_currency
from planner.hydraulics.heads import station_estimate
from planner.operation.season.plan import SeasonPlan
from planner.operation.season.practices import PRACTICES
from planner.station.station import Station
from planner.studies.heads.document import heads_grid
from planner.studies.plan import document as plan_grids
from planner.studies.plan.charts import delivery_chart, heads_chart, levels_chart
from planner.studies.plan.pump_charts import duty_chart, efficiency_chart, power_chart
from planner.text.messages import _
from planner.ui import parts, shell, state


def render() -> None:
    station, plan = state.station(), state.plan()
    currency, total = station.tariff.currency, plan.total
    parts.show_answer(plan_grids.plan_sentence(plan, currency))
    parts.show_figures(
        (_("Weighted mean head, m"), f"{plan.heads.weighted_mean_m:.2f}"),
        (_("Delivered, m³"), parts.short(total.delivered_m3)),
        (_("Energy, kWh"), parts.short(total.energy_kwh)),
        (with_currency(_("Cost"), currency), parts.short(total.cost)),
    )
    warnings = plan.warnings
    parts.show_faults(warning for warning in warnings if warning.code == "plan.shortfall")
    if any(pump.estimated for pump in station.pumps):
        st.caption(_("These figures rest on an estimated pump curve."))
    parts.show_chart(delivery_chart(station, plan))
    st.caption(
        _(
            "The numbers are the running units ({pumps}). A bar's width is its share of each day of the period.",
            pumps=parts.plain(" + ".join(station.pump_names)),
        )
    )
    with st.container(horizontal=True):
        st.page_link(shell.page("quick_start"))
        st.page_link(shell.page("station"))
    parts.show_warnings(
        warning for warning in warnings if warning.code not in ("plan.shortfall", "practice.spill")
    )

    st.subheader(_("Which units run"), anchor=False)
    parts.show_grid(plan_grids.modes_grid(plan), download="plan.csv")
    st.subheader(_("Water, energy and cost"), anchor=False)
    parts.show_grid(plan_grids.periods_grid(plan, currency), download="periods.csv")
    _pumps(station, plan)
    _heads(station, plan)
    _savings(plan, currency)
    if station.notes:
        st.caption(parts.plain(station.notes))


def _pumps(station: Station, plan: SeasonPlan) -> None:
    st.subheader(_("Pumps and duty points"), anchor=False)
    name = parts.choose_pump(station, "plan:pump")
    parts.show_chart(duty_chart(station, plan, name))
    if len(station.pumps) > 1:
        st.caption(
            _(
                "The system curves are for this type alone. Beside other types, its duty points lie above them."
            )
        )
    left, right = st.columns(2)
    with left:
        parts.show_chart(efficiency_chart(station, plan, name))
    with right:
        parts.show_chart(power_chart(station, plan, name))
    with st.expander(_("The duty points as a table")):
        parts.show_grid(plan_grids.duties_grid(plan), download="duties.csv")


def _heads(station: Station, plan: SeasonPlan) -> None:
    st.subheader(_("Levels and heads"), anchor=False)
    charts = [levels_chart(plan.heads)] if plan.heads.periods["upper_level_m"].notna().any() else []
    charts.append(heads_chart(plan.heads))
    for column, chart in zip(st.columns(len(charts)), charts, strict=True):
        with column:
            parts.show_chart(chart)
    estimate = station_estimate(station, plan.heads)
    parts.show_grid(heads_grid(plan.heads, estimate), download="heads.csv")


def _savings(plan: SeasonPlan, currency: str) -> None:
    st.subheader(_("What the plan saves"), anchor=False)
    st.caption(
        _(
            "{whole}: enough units run all the time, and the surplus is spilled. "
            "{throttled}: the same units are valved down to the demand.",
            whole=PRACTICES["whole_units"],
            throttled=PRACTICES["throttled"],
        )
    )
    parts.show_grid(plan_grids.savings_grid(plan, currency))
    parts.show_warnings(warning for warning in plan.warnings if warning.code == "practice.spill")
