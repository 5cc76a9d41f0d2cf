"""A newcomer's first figures, and the station that they make."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import Field

from planner.formulas.pipework import MATERIALS
from planner.hydraulics.nameplate import FirstPipes, Nameplate, first_station
from planner.saved.draft_file import DraftData, parse_draft, value_at
from planner.saved.merge import differences, merged
from planner.saved.working_copy import WorkingCopy
from planner.station.display import FlowUnit, flow_unit
from planner.station.keys import KeySpec
from planner.station.measures import station_measure
from planner.station.model import Efficiency, Model
from planner.station.pumps import PumpKind
from planner.station.station import Station
from planner.station.typed import Measure
from planner.tables import ColumnSpec
from planner.text.messages import InputError, Key, _, label
from planner.ui import state, visitor
from planner.ui.draft import SessionDraft
from planner.ui.form import Form
from planner.ui.table_input import given_flow_unit
from planner.ui.wizard.corrected_table import CorrectedSeason

SEASON_BOX = "start:season"
_OF_ONE_UNIT = label("Of one unit, as on its nameplate.")
_OWN_LOSSES = label(
    "In one unit's inlet, valves and bends, at its rated flow: about 1.5 m. If each unit has a pipe of its own "
    "whose size you do not know, add 3 to 4 m for each km."
)
_MAIN_LOSSES = label("With all working units running: 3 to 4 m for each km.")
_Loss = Annotated[float, Field(ge=0, le=1e3)]


class Rating(Model):
    flow_unit: Annotated[FlowUnit | None, label("Unit of the rated flow"), _OF_ONE_UNIT] = None
    flow: Annotated[float | None, Field(gt=0, le=1e7), label("Rated flow"), _OF_ONE_UNIT] = None
    head_m: Annotated[float | None, Field(gt=0, le=1e4)] = None
    efficiency: Efficiency | None = None
    kind: PumpKind = "centrifugal"


class PipeSize(Model):
    length_m: Annotated[float | None, Field(ge=0, le=1e6)] = None
    diameter_m: Annotated[float | None, Field(ge=0.02, le=20)] = None
    material: Literal[tuple(MATERIALS)] = "steel"  # type: ignore[valid-type]


class Price(Model):
    price: Annotated[float | None, Field(ge=0, le=1e9)] = None
    currency: Annotated[str, Field(max_length=20)] = ""


class _Made(Model):
    """The station that these figures have made, and its file as they made it."""

    id: str
    content: str
    name: str | None = None
    """The station's, when this page last saved it or saw it."""


class _MendedTable(Model):
    """A `TableCorrection`."""

    given: str
    mended: str
    overruled: tuple[str, ...] = ()


class _FirstFigures(Model):
    """A blank is no fault, as the page waits for it. A key named as in a station file has its title there."""

    name: Annotated[str, Field(max_length=190), label("Station's name")] = ""
    pump: Annotated[str, Field(max_length=200), label("Pump's name")] = ""
    rated: Rating = Field(default_factory=Rating)
    count: Annotated[int | None, Field(ge=1, le=100)] = None
    standby: Annotated[int, Field(ge=0, le=100)] = 0
    shared: bool | None = None
    discharge: PipeSize = Field(default_factory=PipeSize)
    main_losses_m: Annotated[_Loss | None, label("Or the loss in the main"), _MAIN_LOSSES] = None
    losses_m: Annotated[_Loss | None, label("Other losses of a unit"), _OWN_LOSSES] = None
    tariff: Price = Field(default_factory=Price)
    allow_unusual: Annotated[bool, label("Allow unusual figures")] = False
    table: _MendedTable | None = None
    mends: str = "[]"
    """The corrections that can be undone, as JSON."""
    made: _Made | None = None


def blank() -> DraftData:
    """No figure is filled in, since it would be saved as the user's own."""
    return {"tariff": {"currency": "UZS"}}


def _measure(data: Mapping[str, Any], key: Key, spec: KeySpec | ColumnSpec) -> Measure:
    """The rated flow is held in the unit that is chosen beside it."""
    if key == ("rated", "flow") and (unit := value_at(data, ("rated", "flow_unit"))):
        return Measure(flow_unit(unit))
    return station_measure(data, key, spec)


FIGURES = SessionDraft("start:figures", _FirstFigures, blank, saved=True, measures=_measure)
FORM = Form(FIGURES)


def is_gone(station: str) -> bool:
    with suppress(InputError):
        return not visitor.folder().knows(station) or visitor.folder().content(station) is None
    return False


def _saved_draft(station: str) -> DraftData:
    return state.draft() if station == state.STATION.copy.id else state.copy_of(station).base


def follow_name(station: str) -> None:
    """A name that the station was given elsewhere comes into this page's field."""
    seen, now = FIGURES.value_at(("made", "name")), _saved_draft(station).get("name", "")
    if seen != now and FIGURES.value_at(("made", "content")):
        FIGURES.put(("name",), now)
        FIGURES.put(("made", "name"), now)


def has_moved_on(station: str) -> bool:
    """Whether something that these figures gave it has been changed elsewhere, so that they no longer describe it."""
    if not (content := FIGURES.value_at(("made", "content"))):
        return False
    made = parse_draft(Station, content.encode(), "", {})
    now = _saved_draft(station)
    return any(
        key[0] in ("season", "pumps", "pipeline", "tariff", "display") for key in differences(made, now)
    )


def still_lacking(season: CorrectedSeason | None, given: _FirstFigures) -> list[str]:
    sizes = (given.discharge.length_m, given.discharge.diameter_m)
    keys: list[Any] = [
        *(("rated", name) for name in ("flow_unit", "flow", "head_m", "efficiency")),
        ("count",),
        ("losses_m",),
    ]
    if sizes != (None, None) or (given.shared and given.main_losses_m is None):
        keys += [("discharge", "length_m"), ("discharge", "diameter_m")]
    blank = [key for key in (*keys, ("tariff", "price")) if FIGURES.value_at(key) is None]
    return [
        *([_("Season table")] if season is None else []),
        *([_("whether the units share a main")] if given.shared is None and given.count != 1 else []),
        *(str(FIGURES.spec(key).title).partition(", ")[0] for key in blank),
    ]


def station_from(table: CorrectedSeason, given: _FirstFigures) -> Station:
    plate = given.rated.model_dump() | {
        "name": given.pump or "P1",
        "count": given.count,
        "standby": given.standby,
    }
    pipes = {
        "shared": bool(given.shared),
        "pipe": given.discharge.model_dump() if given.discharge.diameter_m else None,
        "losses_m": given.losses_m,
        "main_losses_m": given.main_losses_m or 0,
    }
    return first_station(
        table.season,
        Nameplate.checked(plate),
        FirstPipes.checked(pipes),
        name=given.name,
        plan={"allow_unusual": given.allow_unusual},
        tariff=given.model_dump()["tariff"],
        display={"pump_flow": given.rated.flow_unit, "demand": given_flow_unit(SEASON_BOX)},
    )


def save_station(data: DraftData, content: str) -> None:
    """As a new station, or as a change to the one made before. What other pages have changed in that stays."""

    def make(figures: WorkingCopy) -> None:
        if "made" not in figures.base:
            figures.sync(figures.base | {"made": {"id": figures.folder.add_named(data), "content": ""}})

    # In one step, so that a run that is abandoned half way makes no second station.
    FIGURES.sync(make)
    made = dict(FIGURES.value_at(("made",)))
    if made["id"] != state.STATION.copy.id:
        state.open_station(made["id"])
    # Blank between the two, so that a run that is abandoned there does not take this for a change elsewhere.
    FIGURES.put(("made", "content"), "")
    before = parse_draft(Station, made["content"].encode(), "", {}) if made["content"] else None
    state.set_draft(
        merged(before, data, state.draft())[0]
        if before
        else state.draft() | {key: part for key, part in data.items() if key != "name"}
    )
    FIGURES.put(("made", "name"), state.value_at(("name",), ""))
    FIGURES.put(("made", "content"), content)
