"""One visitor's results. They live in that visitor's session, and none in the server's caches."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import streamlit as st

from planner.documents import Document
from planner.operation.budget import Budget
from planner.operation.season.plan import SeasonPlan, plan_within
from planner.station.station import Station
from planner.text.messages import _
from planner.ui.parts import with_progress

T = TypeVar("T")


def recalled(name: str, inputs: object) -> Any:
    """The result that `remembered` holds under this name, if it came from equal inputs; else None."""
    known, result = st.session_state.get(f"result:{name}", (None, None))
    return result if known == (inputs,) else None


def remembered(name: str, inputs: object, work: Callable[[], T]) -> T:
    """`work()`, done again only when `inputs` differ from last time's."""
    if (result := recalled(name, inputs)) is None:
        result = work()
        st.session_state[f"result:{name}"] = ((inputs,), result)
    return cast(T, result)


def remembered_with_progress(
    name: str, inputs: object, work: Callable[[Budget], T], seconds: float = 60
) -> T:
    """`remembered`, for long work: under a time limit, and a progress bar that goes when it is done."""
    # A place of its own, so that the page's other elements keep theirs whether or not the work is done now.
    with st.container():
        return remembered(name, inputs, lambda: with_progress(_("Planning…"), work, seconds))


def plan_of(name: str, planned: Station) -> SeasonPlan:
    return remembered_with_progress(
        name, (planned, planned.remarks), lambda budget: plan_within(planned, budget)
    )


def keep_chapter(name: str, held_for: Station | None, document: Callable[[], Document]) -> None:
    """A page's result, for the report to take for as long as the station is `held_for`. None is any station."""
    st.session_state[f"chapter:{name}"] = (held_for, document)


def drop_chapter(name: str) -> None:
    st.session_state.pop(f"chapter:{name}", None)


def kept_chapters(current: Station) -> list[Document]:
    kept = [st.session_state[key] for key in sorted(map(str, st.session_state)) if key.startswith("chapter:")]
    return [document() for held_for, document in kept if held_for in (None, current)]
