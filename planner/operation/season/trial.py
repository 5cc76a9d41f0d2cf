"""Planning a trial design."""

from collections.abc import Iterator

from planner.operation.season.conditions import season_conditions
from planner.operation.season.dispatch import Operation, operate
from planner.station.season import Season
from planner.station.station import Station
from planner.supply.prices import priced
from planner.text.messages import Message, msg


def ideal_operation(station: Station) -> Operation:
    """With no least run or rest, and no rounding."""
    return operate(station, season_conditions(priced(station)))


def seasons_a_year(season: Season) -> float:
    """The table holds one year's pumping, unless it is longer than a year."""
    days = float(season.column("days").sum())
    return 1.0 if days <= 372 else 365.25 / days


def yearly_warnings(station: Station) -> Iterator[Message]:
    """What a yearly cost rests on."""
    season = station.needs_season()
    days = season.column("days").sum()
    if seasons_a_year(season) < 1:
        yield msg(
            "design.years", "The table covers {days:,.0f} days. Yearly figures are its mean.", days=days
        )
    if days < 90:
        yield msg("design.days", "The table's {days:g} days are taken as a whole year's pumping.", days=days)
    if station.outages:
        yield msg("design.outages", "Outages are left out: a design is judged with all its units in service.")
