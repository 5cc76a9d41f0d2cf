"""What the design pages share."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.documents.note import Section, render_note
from planner.documents.working import Step
from planner.station.station import Station
from planner.studies.illustrative import Filled
from planner.text.messages import Key, PumpplanError, _
from planner.ui import parts, state


@contextmanager
def answering(place: DeltaGenerator) -> Iterator[None]:
    """The answer stands above its inputs. A refusal takes its place, and leaves the inputs to be mended."""
    with place:
        try:
            yield
        except PumpplanError as error:
            parts.show_faults(error.messages)


def illustrated(station: Station, fill: Callable[[Station], Filled], lacking: str) -> Filled:
    """Where inputs are lacking, say so and offer illustrative ones. They never enter the visitor's station."""
    filled, caveats = fill(station)
    if not caveats:
        return station, ()
    notice = st.empty()
    if st.toggle(_("Try it with illustrative inputs"), key="design:illustrative", persist_state="session"):
        with notice:
            parts.show_warnings(caveats)
        return filled, caveats
    notice.info(parts.plain(lacking))
    return station, ()


def pump_tabs(*others: str) -> tuple[list[DeltaGenerator], list[tuple[DeltaGenerator, Key]]]:
    """The tabs of `others`, and a tab for each pump type of the draft, with its key."""
    pumps = state.value_at(("pumps",), [])
    titles = [parts.plain(_("Pump {pump}", pump=pump.get("name", ""))) for pump in pumps]
    tabs: list[DeltaGenerator] = list(st.tabs([*titles, *others]))
    return tabs[len(pumps) :], [(tab, ("pumps", index)) for index, tab in enumerate(tabs[: len(pumps)])]


def show_steps(steps: Iterable[Step]) -> None:
    for step in steps:
        result = step.outcome()
        working = " = ".join(filter(None, (step.formula, step.numbers)))
        st.markdown(f"{parts.plain(step.title)}:  \n{parts.plain(working)} = **{parts.plain(result)}**")


def offer_note(name: str, station: Station, section: Callable[[], Section]) -> None:
    parts.offer_file(
        _("Download this part of the calculation note"),
        f"{name}.html",
        lambda: render_note(_("Calculation note"), [section()], station.name),
    )
