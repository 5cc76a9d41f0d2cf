"""The data that ships with pumpplan."""

from functools import cache
from pathlib import Path
from typing import TypeVar

from planner.disk import write_atomically
from planner.station.cascade import Cascade, Offtake
from planner.station.cascade_file import load_cascade
from planner.station.file import load_station
from planner.station.season import Season
from planner.station.station import Station
from planner.text.language import current_language, translate
from planner.text.messages import InputError, _, label, msg, refuse, unknown_name
from planner.text.readings import noting_readings

_PACKAGE = Path(__file__).parent.parent
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
"""Inside the package in a wheel, and beside it in a checkout."""

EXAMPLES = {
    "canal": label("Canal lift"),
    "blades": label("Adjustable blades"),
    "mixed": label("Unlike pumps on one main"),
    "pool": label("Station with a pool"),
    "sump": label("Drainage station with a sump"),
}


CASCADE = "cascade"
_ByPeriod = TypeVar("_ByPeriod", Season, Offtake)


@cache
def example_station(name: str = "canal") -> Station:
    with noting_readings():
        return load_station(DATA / name / "station.toml")


def translated_example(name: str = "canal") -> Station:
    """With its name, its notes and its months in the language in force."""
    station = example_station(name)
    return station if current_language() == "en" else _translated(station, str(EXAMPLES[name]))


def _translated(station: Station, name: str) -> Station:
    return station.changed(
        name=name, notes=translate(station.notes), season=_own_months(station.needs_season())
    )


def _own_months(table: _ByPeriod) -> _ByPeriod:
    from babel.dates import get_month_names

    english, months = (
        get_month_names(context="stand-alone", locale=code) for code in ("en", current_language())
    )
    names = {english[month]: months[month].capitalize() for month in english}
    return table.changed(
        periods=[period.changed(name=names.get(period.name, period.name)) for period in table.periods]
    )


@cache
def _six_lifts() -> Cascade:
    with noting_readings():
        return load_cascade(DATA / CASCADE / "cascade.toml")


def example_cascade() -> Cascade:
    """In the language in force."""
    cascade = _six_lifts()
    if current_language() == "en":
        return cascade
    names = {name: _("Lift {number}", number=number) for number, name in enumerate(cascade.names, 1)}
    lifts = [
        lift.changed(
            name=names[lift.name],
            station=_translated(lift.station, names[lift.name]).changed(
                notes=_(
                    "Illustrative: every figure. The pump's curve is estimated from an illustrative rated point."
                )
            ),
            draws_from=lift.draws_from and names[lift.draws_from],
            offtake=lift.offtake and _own_months(lift.offtake),
        )
        for lift in cascade.lifts
    ]
    titles = (_("A dry year"), _("Lined canals"))
    scenarios = [each.changed(name=title) for each, title in zip(cascade.scenarios, titles, strict=True)]
    return cascade.changed(
        name=_("Six lifts, after Karshi"), notes=translate(cascade.notes), lifts=lifts, scenarios=scenarios
    )


def write_example(name: str, folder: Path) -> Path:
    """Copy an example, and return its main file. A file that the user has changed is never replaced."""
    if name not in (*EXAMPLES, CASCADE):
        raise InputError(unknown_name(name, [*EXAMPLES, CASCADE]))
    copies = {folder / file.name: file.read_bytes() for file in sorted((DATA / name).iterdir())}
    try:
        taken = [path for path, content in copies.items() if path.exists() and path.read_bytes() != content]
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        fault = msg("example.folder", "cannot be used as a folder ({cause}).", cause=error.strerror)
        raise InputError(fault.at(str(folder))) from None
    refuse(msg("example.taken", "already exists. Choose another folder.").at(str(path)) for path in taken)
    for path, content in copies.items():
        write_atomically(path, content)
    return folder / ("cascade.toml" if name == CASCADE else "station.toml")
