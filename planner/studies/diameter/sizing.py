"""The economic diameter: the least yearly cost of a line's capital and the season's planned energy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.formulas.pipe_flow import mean_velocity, short_formula_diameter
from planner.formulas.pipework import STANDARD_MM
from planner.hydraulics.explain import assumptions, pipe_warnings
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import roughness, split_flow
from planner.operation.budget import Budget
from planner.operation.season.dispatch import Operation
from planner.operation.season.start_cases import StartCases
from planner.operation.season.trial import ideal_operation, seasons_a_year, yearly_warnings
from planner.station.pipes import Pipe
from planner.station.station import Station
from planner.studies.cavitation.starts import off_curve_warnings
from planner.studies.pipes.flows import unit_shares
from planner.text.messages import InputError, Message, assumed, label, msg, refuse

_VELOCITIES_TRIED = (0.3, 6.0)


@dataclass(frozen=True)
class SizedLine:
    """The main, or the discharge line of each unit of one pump type. All its stretches take the trial diameter."""

    station: Station
    index: int | None

    @property
    def pump(self) -> str | None:
        return None if self.index is None else self.station.pump_names[self.index]

    @property
    def title(self) -> Message:
        return label("Main") if self.index is None else label("Discharge of {pump}", pump=self.pump)

    @property
    def pipes(self) -> tuple[Pipe, ...]:
        return self.station.pipeline.main if self.index is None else self.station.pumps[self.index].discharge

    @property
    def laid_m(self) -> float:
        """All the pipe to be bought. A standby unit has its line too."""
        lines = 1 if self.index is None else self.station.pumps[self.index].installed
        return lines * sum(pipe.length_m * pipe.parallel for pipe in self.pipes)

    @property
    def design_flow(self) -> float:
        """m³/s in one pipe of the longest stretch, at the greatest demand."""
        flow = self.station.needs_season().column("flow_m3s").max()
        flow *= 1 if self.index is None else unit_shares(self.station)[self.index]
        pipe = max(self.pipes, key=lambda each: each.length_m)
        return float(
            split_flow(pipe, np.array([flow]), self.station.site.water_temperature_c)[0][0] / pipe.parallel
        )

    def resized(self, diameter: float) -> "SizedLine":
        station, pipes = self.station, [pipe.changed(diameter_m=diameter) for pipe in self.pipes]
        if self.index is None:
            return SizedLine(station.changed(pipeline=station.pipeline.changed(main=pipes)), None)
        pumps = [pump.changed(discharge=pipes) if pump.name == self.pump else pump for pump in station.pumps]
        return SizedLine(station.changed(pumps=pumps), self.index)


@dataclass(frozen=True, eq=False)
class EconomicDiameter:
    line: SizedLine
    diameter_m: float | None
    """None where the station falls short at every diameter."""
    short_formula_m: float
    diameters: pd.DataFrame
    """diameter_m, velocity_ms, capital, capital_cost, energy_kwh, energy_cost, yearly_cost, shortfall_m3, standby,
    and throttled: the pumps have too much head for that pipe, and need throttling or trimming.
    All but the capital are for a year."""
    warnings: tuple[Message, ...]

    @property
    def best(self) -> "pd.Series[float]":
        return self.diameters[self.diameters["diameter_m"] == self.diameter_m].iloc[0]


def sizable_lines(station: Station) -> list[SizedLine]:
    lines = [SizedLine(station, index) for index in (None, *range(len(station.pumps)))]
    return [line for line in lines if line.laid_m]


def lacks_for_diameter(station: Station) -> Iterator[Message]:
    for needs in (station.needs_season, station.needs_pumps, station.needs_price):
        try:
            needs()
        except InputError as error:
            yield from error.messages
    if not sizable_lines(station):
        fault = msg("diameter.no_pipe", "this needs a real pipe to size, here or as a pump's discharge.")
        yield fault.under("pipeline", "main")
    if not (station.economics.pipe_price_per_m or station.economics.pipe_prices):
        fault = msg(
            "diameter.no_price",
            "this needs the price of a metre of 1,000 mm pipe, or a price list in pipe_prices.",
        )
        yield fault.under("economics", "pipe_price_per_m")


def economic_diameter(
    station: Station, pump: str | None = None, budget: Budget | None = None
) -> EconomicDiameter:
    """Size the discharge line of `pump`; left out, the main, or else the first discharge line."""
    refuse(lacks_for_diameter(station))
    station.needs_season().needs_flow()
    line = sizable_lines(station)[0] if pump is None else SizedLine(station, station.pump_index(pump))
    if not line.laid_m:
        fault = msg("diameter.no_discharge", "this needs a real pipe to size.")
        raise InputError(fault.under("pumps", line.index or 0, "discharge"))
    in_service = SizedLine(station.changed(outages=()), line.index)
    offers = (budget or Budget()).over(list(_offers(line).items()))
    rows: list[dict[str, float]] = []
    for diameter, price in offers:
        rows.append(_costs(in_service.resized(diameter), price, rows[-1] if rows else None))
    table = pd.DataFrame(rows)
    # A narrow pipe may save energy only because less water passes.
    enough = table[table["shortfall_m3"] == 0]
    best = float(enough["diameter_m"].iloc[enough["yearly_cost"].argmin()]) if len(enough) else None
    quick = short_formula_diameter(station.economics.value("economic_factor"), line.design_flow)
    warnings = (*_verdicts(in_service, table, best), *_assumptions(line))
    return EconomicDiameter(line, best, quick, table, tuple(dict.fromkeys(warnings)))


def _offers(line: SizedLine) -> dict[float, float]:
    """The price of a metre, by diameter in rising order."""
    economics = line.station.economics
    if economics.pipe_prices:
        return dict(sorted((offer.diameter_m, offer.price_per_m) for offer in economics.pipe_prices))
    least, flow = 4 * max(map(roughness, line.pipes)), line.design_flow
    sizes = [size / 1000 for size in STANDARD_MM if size / 1000 >= least] or [least]
    tried = [
        size for size in sizes if _VELOCITIES_TRIED[0] <= mean_velocity(flow, size) <= _VELOCITIES_TRIED[1]
    ]
    nearest = sorted(sorted(sizes, key=lambda size: abs(math.log(mean_velocity(flow, size))))[:4])
    price, exponent = economics.pipe_price_per_m or 0, economics.value("pipe_price_exponent")
    return {size: price * size**exponent for size in (tried if len(tried) >= 4 else nearest)}


def capital_share(station: Station) -> float:
    return 1 / station.economics.value("payback_years") + station.economics.value("upkeep_share")


def _costs(line: SizedLine, price: float, narrower: dict[str, float] | None) -> dict[str, float]:
    station, diameter, capital = line.station, line.pipes[0].diameter_m, price * line.laid_m
    operation, share = ideal_operation(station), seasons_a_year(station.needs_season())
    running = {
        "energy_kwh": share * operation.accounts.energy_kwh.sum(),
        "energy_cost": share * operation.accounts.cost.sum(),
        "shortfall_m3": share * operation.accounts.shortfall_m3.sum(),
        "standby": bool(operation.standby.any()),
        "throttled": _has_too_much_head(station, operation),
    }
    # Throttled to the narrower pipe's loss, a wider one carries the same water for the same energy.
    if narrower and running["shortfall_m3"] > narrower["shortfall_m3"] * (1 + 1e-9):
        running = {key: narrower[key] for key in running} | {"throttled": True}
    capital_cost = capital_share(station) * capital
    return {
        "diameter_m": diameter,
        "velocity_ms": mean_velocity(line.design_flow, diameter),
        "capital": capital,
        "capital_cost": capital_cost,
        "yearly_cost": capital_cost + running["energy_cost"],
    } | running


def _has_too_much_head(station: Station, operation: Operation) -> bool:
    """The plan valves its units, or falls short because even all of them together run out."""
    conditions, short = operation.conditions, np.flatnonzero(operation.accounts.shortfall_m3)
    everything = conditions.duty(station, short, Modes.unregulated(station, conditions.available[short]))
    return bool(operation.modes.valve.any() or everything.runs_out.any())


def _sizes(some: "pd.Series[float]", tried: "pd.Series[float]") -> str:
    """In mm: a range where they follow one another."""
    sizes = [f"{1000 * size:.0f}" for size in some]
    in_a_row = len(some) > 2 and tried.between(some.min(), some.max()).sum() == len(some)
    return f"{sizes[0]}–{sizes[-1]}" if in_a_row else ", ".join(sizes)


def _verdicts(line: SizedLine, table: pd.DataFrame, diameter: float | None) -> Iterator[Message]:
    if table["throttled"].any():
        yield msg(
            "diameter.throttled",
            "At {sizes} mm the pumps have too much head, and need throttling or trimming. Throttling wastes what the "
            "wider pipe saves: with trimmed or slower pumps it may cost less than is shown.",
            sizes=_sizes(table["diameter_m"][table["throttled"]], table["diameter_m"]),
        )
    if diameter is None:
        yield msg(
            "diameter.none",
            "The least shortfall at any diameter is {volume:,.0f} m³ a year. Change the pumps first.",
            volume=table["shortfall_m3"].min(),
        )
        return
    place = int(np.flatnonzero(table["diameter_m"] == diameter)[0])
    best, chosen = table.iloc[place], line.resized(diameter).station
    if place in (0, len(table) - 1):
        yield msg("diameter.edge", "This is an end of the diameters tried. One beyond it might cost less.")
    if table["shortfall_m3"].iloc[max(place - 1, 0) : place + 2].any():
        yield msg(
            "diameter.bound",
            "At the next diameter these pumps fall short, so they bound the choice. With other pumps it may differ.",
        )
    if best["standby"]:
        yield msg("diameter.standby", "At this diameter a standby unit must run to meet the demand.")
    plan = ideal_operation(chosen)
    names = [chosen.needs_season().names[period] for period in plan.period.tolist()]
    yield from off_curve_warnings(chosen, StartCases.within(chosen, [plan]))
    yield from pipe_warnings(chosen, plan.duty.flow, plan.duty.unit_flow, names)


def _assumptions(line: SizedLine) -> Iterator[Message]:
    station = line.station
    if len({pipe.diameter_m for pipe in line.pipes}) > 1:
        yield assumed("diameter.stretches", "Every stretch of this line is given the same diameter.")
    if any(pipe.beside for pipe in line.pipes):
        yield assumed(
            "diameter.beside", "Unlike pipes laid beside this line keep their size, and are not priced."
        )
    exponent = () if station.economics.pipe_prices else ("pipe_price_exponent",)
    yield from station.economics.assumed("payback_years", "upkeep_share", "economic_factor", *exponent)
    yield from (*yearly_warnings(station), *station.remarks, *assumptions(station))
