"""Pump selection: a catalogue's types × unit counts, ranked by life-cycle cost or by energy."""

from collections.abc import Iterator
from dataclasses import dataclass

from planner.formulas.constants import SECONDS_A_DAY
from planner.hydraulics.explain import assumptions
from planner.operation.budget import Budget
from planner.operation.season.plan_warnings import plan_warnings
from planner.operation.season.trial import planned, seasons_a_year, yearly_warnings
from planner.studies.selection.brief import Brief, Order, duty_to_order
from planner.studies.selection.candidate import Candidate, capital_of, judged, life_cycle_cost
from planner.studies.selection.catalogue import Catalogue
from planner.studies.selection.screening import WORTHWHILE, Screen, Screened, Trial
from planner.supply.prices import has_price, steady_supply
from planner.text.messages import Message, msg

MOST_REGULATED = 60
"""A plan with drives or blades takes ten times as long as one without, so only the most promising are planned."""

Choice = tuple[str, int]
Score = tuple[bool, float]


@dataclass(frozen=True)
class Rejection:
    pump: str
    units: int
    reason: Message


@dataclass(frozen=True, eq=False)
class Selection:
    brief: Brief
    candidates: tuple[Candidate, ...]
    """The best first. Each delivers all the water. Those with no life-cycle cost come last, by energy."""
    rejected: tuple[Rejection, ...]
    order: Order
    warnings: tuple[Message, ...]

    @property
    def by_cost(self) -> bool:
        return any(candidate.life_cycle_cost is not None for candidate in self.candidates)

    def warnings_with(self, chosen: Candidate | None = None) -> tuple[Message, ...]:
        """The selection's warnings, and those of one candidate: by default the best."""
        if not self.candidates:
            return self.warnings
        chosen = chosen or self.candidates[0]
        station = self.brief.equipped(chosen.pump)
        of_plan = plan_warnings(station, planned(station))
        return (*self.warnings, *of_plan, *chosen.entry.doubts, *assumptions(station))


def select_pumps(brief: Brief, catalogue: Catalogue, budget: Budget | None = None) -> Selection:
    screen, entries = Screen(brief), catalogue.entries
    outcomes: dict[Choice, list[Candidate | Message]] = {}
    regulated: list[Trial] = []
    ticks = (budget or Budget()).over(range(len(entries) + MOST_REGULATED))
    for entry, _tick in zip(entries, ticks, strict=False):
        for screened in screen.counts(entry):
            outcomes[screened.pump, screened.units] = _planned_now(brief, screened)
            regulated += [trial for trial in screened.trials if trial.pump.regulated]
    regulated.sort(key=lambda trial: _promise(brief, trial))
    for trial, _tick in zip(regulated[:MOST_REGULATED], ticks, strict=False):
        outcomes[trial.pump.name, trial.pump.count].append(judged(brief, trial))
    for trial in regulated[MOST_REGULATED:]:
        outcomes[trial.pump.name, trial.pump.count].append(_NOT_PLANNED)

    kept = {choice: _worthwhile(found) for choice, found in outcomes.items()}
    candidates = tuple(sorted((each for found in kept.values() for each in found), key=_score))
    rejected = tuple(
        Rejection(*choice, reason)
        for choice, found in outcomes.items()
        if not kept[choice] and isinstance(reason := found[-1], Message)
    )
    warnings = (*_warnings(brief, candidates, len(regulated)), *catalogue.warnings)
    return Selection(brief, candidates, rejected, duty_to_order(brief), tuple(dict.fromkeys(warnings)))


_NOT_PLANNED = msg(
    "select.not_planned",
    "It needs its speed or blades set, and a first estimate puts it well behind the leaders.",
)


def _planned_now(brief: Brief, screened: Screened) -> list[Candidate | Message]:
    if screened.reason:
        return [screened.reason]
    return [judged(brief, trial) for trial in screened.trials if not trial.pump.regulated]


def _score(candidate: Candidate) -> Score:
    cost = candidate.life_cycle_cost
    return (True, candidate.energy_kwh) if cost is None else (False, cost)


def _promise(brief: Brief, trial: Trial) -> Score:
    """The score that the screen's estimate would give."""
    station, hours = brief.station, 24 * brief.heads.volume_m3 / brief.peak_flow / SECONDS_A_DAY
    energy = trial.energy_kwh * seasons_a_year(station.needs_season())
    capital = capital_of(brief, trial, trial.energy_kwh / hours / trial.pump.count)
    bill = steady_supply(station).energy_cost(energy) if has_price(station) else None
    cost = life_cycle_cost(station.economics, capital, bill)
    return (True, energy) if cost is None else (False, cost)


def _worthwhile(found: list[Candidate | Message]) -> list[Candidate]:
    """Of one type and count, in the order full impeller, trim, drive: the best fixed one, and a drive that beats it."""
    kept: list[Candidate] = []
    for candidate in (each for each in found if isinstance(each, Candidate)):
        if not kept or _beats(candidate, kept[-1]):
            kept = [*kept, candidate] if candidate.pump.speed_range else [candidate]
    return kept


def _beats(candidate: Candidate, simpler: Candidate) -> bool:
    if candidate.life_cycle_cost is not None and simpler.life_cycle_cost is not None:
        return candidate.life_cycle_cost < simpler.life_cycle_cost
    return candidate.energy_kwh < (1 - WORTHWHILE) * simpler.energy_kwh


def _warnings(brief: Brief, candidates: tuple[Candidate, ...], regulated: int) -> Iterator[Message]:
    station = brief.station
    if not candidates:
        yield msg("select.none", "No pump in the catalogue fits. Add pumps to it, or allow more units.")
    yield from [brief.losses_from] if brief.losses_from else []
    yield from _price_warnings(brief, candidates)
    if regulated > MOST_REGULATED:
        yield msg(
            "select.regulated",
            "Of {count:,} choices with drives or blades, the {most} most promising were planned.",
            count=regulated,
            most=MOST_REGULATED,
        )
    yield from (*yearly_warnings(station), *station.remarks)


def _price_warnings(brief: Brief, candidates: tuple[Candidate, ...]) -> Iterator[Message]:
    station = brief.station
    priced = [candidate for candidate in candidates if candidate.entry.price is not None]
    if priced and not has_price(station):
        yield msg("select.no_tariff", "give the price of a kWh, to rank by life-cycle cost.").under(
            "tariff", "price"
        )
    elif priced:
        yield from station.economics.assumed("life_years", "discount_rate")
        if len(priced) < len(candidates):
            yield msg("select.unpriced", "Pumps with no price come after the others, in order of energy.")
        if any(candidate.capital is None for candidate in priced):
            warning = msg(
                "select.no_drive_price", "give it, or choices with drives come last, in order of energy."
            )
            yield warning.under("economics", "drive_price_per_kw")
