"""What if: controls, the result beside the base case, and the saved scenarios."""

from typing import Any

import streamlit as st

from planner.documents.grid import money, with_currency
from planner.operation.season.plan import SeasonPlan, Totals
from planner.operation.season.scenario import under
from planner.station.file import outline
from planner.station.hints import hint
from planner.station.scenarios import PUMP_KEYS, Scenario
from planner.station.station import Station
from planner.studies.plan.document import modes_grid
from planner.studies.plan.pump_charts import duty_chart
from planner.studies.what_if.charts import comparison_chart
from planner.studies.what_if.comparison import NO_PAYBACK, compare, payback
from planner.studies.what_if.document import comparison_grid
from planner.text.messages import InputError, _
from planner.ui import parts, state

_KEY = "what_if:"


def render() -> None:
    station, base = state.station(), state.plan()
    controls, results = st.columns([1, 2.6], gap="large")
    with controls:
        changes = _controls(station)
    with results:
        try:
            scenario = Scenario.checked({"name": _("What if"), **changes})
            changed = under(station, scenario)
            plan = state.plan_of("what_if", changed)
        except InputError as error:
            parts.show_faults(error.messages)
        else:
            _result(changed, base, plan)
            _save(station, scenario, base.total, plan.total)
    if station.scenarios:
        _scenarios(station)


def _controls(station: Station) -> dict[str, Any]:
    def slider(name: str, title: str, least: float, most: float, step: float, explanation: str) -> float:
        shape = "%+.1f" if step < 1 else "%+d"
        value = st.slider(
            title, least, most, 0 * step, step, shape, _KEY + name, explanation, persist_state="session"
        )
        return float(value)

    def pump(name: str) -> str | None:
        title, explanation = map(str, hint(("scenarios", name)))
        binding: dict[str, Any] = {"key": _KEY + name, "help": explanation, "persist_state": "session"}
        if len(station.pumps) == 1:
            binding["key"] += ":on"
            return station.pump_names[0] if st.toggle(title, **binding) else None
        return st.selectbox(title, station.pump_names, None, placeholder="—", **binding)

    every = _("The change in every period.")
    changes = {
        "demand_factor": 1 + slider("demand", _("Demand, %"), -50, 50, 1, every) / 100,
        "lower_level_change_m": slider("lower", _("Source level, m"), -5.0, 5.0, 0.1, every),
        "upper_level_change_m": slider("upper", _("Delivery level, m"), -5.0, 5.0, 0.1, every),
        "price_factor": 1 + slider("price", _("Price, %"), -50, 100, 1, every) / 100,
        "wear": slider("wear", _("Pump wear, %"), 0, 30, 1, str(hint(("scenarios", "wear"))[1])) / 100,
        "fouling": slider(
            "fouling", _("Pipe fouling, %"), 0, 200, 5, _("How much more head all the pipes lose.")
        )
        / 100,
    }
    chosen = {name: pump(name) for name in PUMP_KEYS}
    st.button(_("Back to the base case"), on_click=_reset)
    return {name: round(value, 6) for name, value in changes.items()} | chosen


def _reset() -> None:
    for name in ("demand", "lower", "upper", "price", "wear", "fouling"):
        st.session_state[_KEY + name] = 0 * st.session_state[_KEY + name]
    for name in PUMP_KEYS:
        st.session_state[_KEY + name], st.session_state[f"{_KEY}{name}:on"] = None, False


def _result(station: Station, base: SeasonPlan, plan: SeasonPlan) -> None:
    currency, before, after = station.tariff.currency, base.total, plan.total
    if after.shortfall_m3:
        parts.show_answer(_("The station falls {volume:,.0f} m³ short.", volume=after.shortfall_m3))
    else:
        parts.show_answer(_("The station meets the demand, for {cost}.", cost=money(after.cost, currency)))
    figures = {
        "delivered_m3": _("Delivered, m³"),
        "energy_kwh": _("Energy, kWh"),
        "cost": with_currency(_("Cost"), currency),
    }
    with st.container(horizontal=True, gap="medium"):
        for name, title in figures.items():
            old, new = getattr(before, name), getattr(after, name)
            moved = abs(new - old) > 1e-7 * old
            change = parts.short(new - old, signed=True) + (f" ({new / old - 1:+.1%})" if old else "")
            with st.container(width="content", gap=None):
                st.metric(
                    parts.plain(title), parts.short(new), change if moved else None, "off", width="content"
                )
                st.caption(_("Base case: {value}", value=parts.short(old)))
    parts.show_chart(duty_chart(station, plan, parts.choose_pump(station, _KEY + "pump"), base))
    parts.show_warnings(warning for warning in plan.warnings if warning.code != "practice.spill")
    with st.expander(_("Which units run")):
        parts.show_grid(modes_grid(plan))


def _save(station: Station, scenario: Scenario, before: Totals, after: Totals) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            _("Name of this scenario"), max_chars=200, key=_KEY + "name", persist_state="session"
        ).strip()
        investment = st.number_input(
            parts.plain(with_currency(_("Investment"), station.tariff.currency)),
            0.0,
            1e15,
            None,
            format="%g",
            key=_KEY + "investment",
            help=str(hint(("scenarios", "investment"))[1]),
            persist_state="session",
        )
        names = [saved.name for saved in station.scenarios]
        clicked = st.button(
            _("Replace the scenario") if name in names else _("Save the scenario"),
            key=_KEY + "save",
            type="primary",
        )
    if investment is not None:
        seasons = payback(before, after, investment)
        st.info(
            _("It pays back in {seasons:,.1f} seasons.", seasons=seasons) if seasons >= 0 else str(NO_PAYBACK)
        )
    if clicked:
        free = next(
            text for number in range(1, 99) if (text := _("Scenario {number}", number=number)) not in names
        )
        new = scenario.changed(name=name or free, investment=investment)
        kept = {saved.name: saved for saved in station.scenarios} | {new.name: new}
        state.put(("scenarios",), outline(station.changed(scenarios=list(kept.values())).scenarios))
        state.redraw_fields()
        st.rerun()


def _scenarios(station: Station) -> None:
    st.subheader(_("Saved scenarios"), anchor=False)
    currency = station.tariff.currency
    found = state.worked_out("compare", (station, _("Base case")), lambda budget: compare(station, budget))
    parts.show_grid(comparison_grid(found, currency), download="scenarios.csv")
    parts.show_chart(comparison_chart(found, currency))
    with st.expander(_("Warnings")):
        parts.show_warnings(found.warnings)
    st.caption(_("They are saved in the station file. Change or remove them under Edit the station."))
