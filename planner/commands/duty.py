"""pumpplan duty"""

import math
from typing import Annotated

import typer

from planner.commands.options import AsJson, Language, StationFile, open_station, pairs
from planner.commands.terminal import print_grid, print_json, say, warn
from planner.text.messages import InputError, _, msg


def duty(
    lift: Annotated[float, typer.Option(metavar="M", help="The geometric head.")],
    file: StationFile = None,
    units: Annotated[
        list[str] | None,
        typer.Option(metavar="PUMP=N", help="Running units. Left out: all the working ones."),
    ] = None,
    speed: Annotated[list[str] | None, typer.Option(metavar="PUMP=S", help="Relative speed: P=0.8.")] = None,
    blade: Annotated[list[str] | None, typer.Option(metavar="PUMP=DEG", help="Blade angle: P=-2.")] = None,
    lower_level: Annotated[
        float | None, typer.Option(metavar="M", help="The lower level, to check the NPSH.")
    ] = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Find the duty point of some units at one lift."""
    from planner.documents.grid import Grid
    from planner.hydraulics.duty_point import duty_point
    from planner.studies.plan.document import unit_columns

    station = open_station(file)
    running = _numbers(units, "--units") or {pump.name: pump.count for pump in station.pumps}
    settings = _numbers(speed, "--speed"), _numbers(blade, "--blade")
    point = duty_point(station, lift, running, *settings, math.nan if lower_level is None else lower_level)
    if as_json:
        print_json(vars(point))
    else:
        say(
            _(
                "The station gives {flow:.4g} m³/s and draws {power:,.1f} kW. The main's K is {k:.4g} s²/m⁵.",
                flow=point.flow_m3s,
                power=point.power_kw,
                k=point.main_k,
            )
        )
        print_grid(
            Grid.of(*unit_columns(point.pumps), (_("Own pipe's K, s²/m⁵"), point.pumps["branch_k"], ".4g"))
        )
    warn(point.warnings)


def _numbers(given: list[str] | None, flag: str) -> dict[str, float]:
    numbers = {}
    for name, text in pairs(given, flag).items():
        try:
            numbers[name] = float(text.replace(",", "."))
        except ValueError:
            raise InputError(
                msg("key.number", "must be a number, not {given}.", given=repr(text)).at(flag)
            ) from None
    return numbers
