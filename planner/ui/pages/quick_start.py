"""From nothing to a plan of one's own: paste the table, give the nameplate, read the plan."""

from typing import Any

import streamlit as st

from planner.hydraulics.nameplate import FLOW_UNITS, Nameplate, first_station
from planner.station.hints import hint
from planner.station.hints.pumps import CHOICES
from planner.station.season import Season
from planner.station.tables.season import read_season
from planner.studies.plan.document import plan_sentence
from planner.tables import SEASON
from planner.text.messages import InputError, _, label
from planner.ui import parts, shell, state
from planner.ui.marking_input import marking_input
from planner.ui.table_input import table_input

_KEY = "start:"
_UNITS = dict(zip(FLOW_UNITS, (label("m³/s"), label("m³/h"), label("L/s")), strict=True))
_FIRST_VALUES = {
    "flow": None,
    "head_m": None,
    "efficiency": 85.0,
    "count": 3,
    "standby": 0,
    "losses_m": 1.5,
    "price": 1000.0,
}


def render() -> None:
    st.subheader(_("1. Paste the season table"), anchor=False)
    st.caption(
        _("Copy it from your spreadsheet as it is, with its headers: periods, flows and water levels.")
    )
    season = table_input(_KEY + "season", read_season, SEASON)
    st.subheader(_("2. Give the nameplate"), anchor=False)
    plate = _nameplate()
    tariff = {"price": plate.pop("price"), "currency": plate.pop("currency")}
    st.subheader(_("3. Read the plan"), anchor=False)
    if season is None or None in (*plate.values(), tariff["price"]):
        st.info(_("The plan appears here once the table is read and the nameplate is filled in."))
        return
    try:
        _plan(season, plate, tariff)
    except InputError as error:
        parts.show_faults(error.messages)


def _nameplate() -> dict[str, Any]:
    for name, value in _FIRST_VALUES.items():
        st.session_state.setdefault(_KEY + name, value)
    with st.expander(_("Fill it in from the pump's marking")):
        if rated := (marking_input(_KEY + "marking") or {}).get("rated"):
            given = {
                "flow": rated.get("flow_m3s"),
                "flow_unit": "m³/s",
                "head_m": rated.get("head_m"),
                "kind": rated.get("kind"),
            }
            st.session_state.update(
                {_KEY + name: value for name, value in given.items() if value is not None}
            )

    def binding(name: str, explanation: object) -> dict[str, Any]:
        return {"key": _KEY + name, "help": str(explanation), "persist_state": "session", "width": 210}

    def ask(name: str, title: object, explanation: object, least: float, most: float) -> float | None:
        whole = isinstance(least, int)
        return st.number_input(
            str(title),
            least,
            most,
            None,
            1 if whole else 0.1,
            "%d" if whole else "%g",
            **binding(name, explanation),
        )

    with st.container(horizontal=True):
        kinds = ("centrifugal", "mixed-flow", "axial")
        flow = _("Of one unit, as on its nameplate.")
        plate = {
            "flow": ask("flow", _("Rated flow"), flow, 0.0, 1e7),
            "flow_unit": st.selectbox(
                _("Its unit"),
                _UNITS,
                format_func=lambda unit: str(_UNITS[unit]),
                **binding("flow_unit", flow),
            ),
            "head_m": ask("head_m", *hint(("rated", "head_m")), 0.0, 1e4),
            "efficiency": ask("efficiency", *hint(("rated", "efficiency")), 0.0, 100.0),
            "kind": st.selectbox(
                str(hint(("rated", "kind"))[0]),
                kinds,
                format_func=lambda kind: str(CHOICES[kind]),
                **binding("kind", hint(("rated", "kind"))[1]),
            ),
            "count": ask("count", *hint(("count",)), 1, 100),
            "standby": ask("standby", *hint(("standby",)), 0, 100),
            "losses_m": ask(
                "losses_m",
                _("Pipe losses, m"),
                _("At the rated flow: about 1.5 m, and 3 to 4 m for each km of pipe."),
                0.0,
                1e3,
            ),
            "price": ask("price", *hint(("tariff", "price")), 0.0, 1e9),
            "currency": st.text_input(
                str(hint(("tariff", "currency"))[0]),
                "UZS",
                20,
                **binding("currency", hint(("tariff", "currency"))[1]),
            ),
        }
    st.caption(_("The values already filled in are illustrative. Replace them with your own."))
    return plate


def _plan(season: Season, plate: dict[str, Any], tariff: dict[str, Any]) -> None:
    station = first_station(season, Nameplate.checked(plate), name=_("My station"), tariff=tariff)
    plan = state.plan_of("start", station)
    parts.show_answer(plan_sentence(plan, station.tariff.currency))
    parts.show_warnings(plan.warnings)
    if st.button(_("Make it my station, and open the full plan"), type="primary"):
        state.set_station(station)
        st.switch_page(shell.page("plan"))
    st.caption(_("It replaces the station here."))
