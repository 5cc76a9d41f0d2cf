"""The data that ships with pumpplan."""

from functools import cache
from pathlib import Path

from planner.disk import write_atomically
from planner.station.file import load_station
from planner.station.station import Station
from planner.text.language import current_language, translate
from planner.text.messages import InputError, label, msg, refuse, unknown_name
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


@cache
def example_station(name: str = "canal") -> Station:
    with noting_readings():
        return load_station(DATA / name / "station.toml")


def translated_example(name: str = "canal") -> Station:
    """With its name, its notes and its months in the language in force."""
    station = example_station(name)
    if current_language() == "en":
        return station
    from babel.dates import get_month_names

    english, months = (
        get_month_names(context="stand-alone", locale=code) for code in ("en", current_language())
    )
    names = {english[month]: months[month].capitalize() for month in english}
    season = station.needs_season()
    periods = [period.changed(name=names.get(period.name, period.name)) for period in season.periods]
    return station.changed(
        name=str(EXAMPLES[name]), notes=translate(station.notes), season=season.changed(periods=periods)
    )


def write_example(name: str, folder: Path) -> Path:
    """Copy an example, and return its station file. A file that the user has changed is never replaced."""
    if name not in EXAMPLES:
        raise InputError(unknown_name(name, list(EXAMPLES)))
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
    return folder / "station.toml"
