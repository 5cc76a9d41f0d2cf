"""What if: controls, the result beside the base case, and the saved scenarios."""

from typing import Annotated, Any

import streamlit as st

from planner.operation.season.plan import SeasonPlan
from planner.operation.season.scenario import apply_scenario
from planner.station.file import outline
from planner.station.hints import hint
from planner.station.model import Model, NonNegative
from planner.station.scenarios import PUMP_KEYS, Scenario
from planner.station.station import Station
from planner.studies.what_if.comparison import compare
from planner.studies.what_if.document import (
    comparison_document,
    payback_sentence,
    what_if_document,
)
from planner.text.messages import _, label
from planner.ui import session_results, state
from planner.ui.document import show_document
from planner.ui.draft import SessionDraft
from planner.ui.form import Form
from planner.ui.slips import answering_for_station

# On a phone the sliders stand in pairs, so that the answer is near them.
_STYLE = """<style>
.st-key-what_if_sliders {
  display: grid; grid-template-columns: repeat(auto-fit, minmax(170px, 1fr)); gap: 0.5rem 1.2rem
}
</style>"""


class _Outlay(Model):
    investment: Annotated[
        NonNegative | None,
        label("Investment"),
        label("What the change costs once. With it, the payback is shown."),
    ] = None


def _key(name: str) -> str:
    return state.key_for_station(f"what_if:{name}")


def _outlay() -> SessionDraft[_Outlay]:
    return SessionDraft(_key("outlay"), _Outlay, dict)


def render() -> None:
    station, base = state.station(), state.plan()
    controls, results = st.columns([1, 2.6], gap="large")
    with controls:
        changes = _controls(station)
    with answering_for_station(results):
        scenario = Scenario.checked({"name": _("What if"), **changes})
        changed = apply_scenario(station, scenario)
        plan = session_results.plan_of("what_if", changed)
        show_document(what_if_document(changed, scenario, base, plan))
        _save(station, scenario, base, plan)
    if station.scenarios:
        _scenarios(station, base)


def _controls(station: Station) -> dict[str, Any]:
    def slider(name: str, title: str, least: float, most: float, step: float, explanation: str) -> float:
        shape = "%+.1f" if step < 1 else "%+d"
        value = sliders.slider(
            title, least, most, 0 * step, step, shape, _key(name), explanation, persist_state="session"
        )
        return float(value)

    def pump(name: str) -> str | None:
        title, explanation = map(str, hint(("scenarios", name)))
        binding: dict[str, Any] = {"key": _key(name), "help": explanation, "persist_state": "session"}
        if len(station.pumps) == 1:
            binding["key"] += ":on"
            return station.pump_names[0] if st.toggle(title, **binding) else None
        return st.selectbox(title, station.pump_names, None, placeholder="—", **binding)

    st.html(_STYLE)
    sliders, every = st.container(key="what_if_sliders"), _("The change in every period.")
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
        st.session_state[_key(name)] = 0 * st.session_state[_key(name)]
    for name in PUMP_KEYS:
        st.session_state[_key(name)], st.session_state[_key(f"{name}:on")] = None, False
    st.session_state[_key("name")] = ""
    _outlay().replace({})


def _save(station: Station, scenario: Scenario, base: SeasonPlan, plan: SeasonPlan) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            _("Name of this scenario"), max_chars=200, key=_key("name"), persist_state="session"
        ).strip()
        with st.container(width=196):
            Form(_outlay()).edit(("investment",))
        investment = None if _outlay().faults() else _outlay().checked().investment
        names = [saved.name for saved in station.scenarios]
        clicked = st.button(
            _("Replace the scenario") if name in names else _("Save the scenario"),
            key=_key("save"),
            type="primary",
            disabled=bool(_outlay().faults()),
        )
    if investment is not None:
        st.info(payback_sentence(base, plan, investment))
    if clicked:
        free = next(
            text for number in range(1, 99) if (text := _("Scenario {number}", number=number)) not in names
        )
        new = scenario.changed(name=name or free, investment=investment)
        kept = {saved.name: saved for saved in station.scenarios} | {new.name: new}
        state.put(("scenarios",), outline(station.changed(scenarios=list(kept.values())).scenarios))
        state.redraw_fields()
        st.rerun()


def _scenarios(station: Station, base: SeasonPlan) -> None:
    st.subheader(_("Saved scenarios"), anchor=False)
    found = session_results.remembered_with_progress(
        "compare", (station, _("Base case")), lambda budget: compare(station, budget)
    )
    show_document(comparison_document(station, found).without(set(map(str, base.warnings))))
    st.caption(_("They are saved in the station file. Change or remove them under Edit the station."))
