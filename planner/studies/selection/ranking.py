"""Pump selection: a catalogue's types × unit counts, ranked by life-cycle cost or by energy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from planner.formulas.constants import SECONDS_A_DAY
from planner.hydraulics.priming import lowest_water
from planner.operation.budget import Budget, OutOfTime
from planner.operation.season.trial import ideal_operation, seasons_a_year, yearly_warnings
from planner.studies.selection.brief import Brief, DutyToOrder, duty_to_order
from planner.studies.selection.candidate import Candidate, capital_of, judged
from planner.studies.selection.catalogue import Catalogue, CatalogueEntry
from planner.studies.selection.performance import Performance, performance, present_worth, whole_life_cost
from planner.studies.selection.screening import WORTHWHILE, Screen, Screened, Trial
from planner.supply.prices import has_price, steady_supply
from planner.text.messages import InputError, Message, NoAnswerError, assumed, msg, urgent

MOST_REGULATED = 60
"""A plan with drives or blades takes ten times as long as one without, so only the most promising are planned."""
LEADERS, FEWER_LEADERS, MANY_CHOICES = 20, 10, 100
"""The first choices are planned day by day, which gives their starts. That is slow, so of many choices fewer are."""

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
    order: DutyToOrder
    present: Performance | None
    """The station's own pumps, which cost no capital."""
    warnings: tuple[Message, ...]

    @property
    def by_cost(self) -> bool:
        return any(candidate.life_cycle_cost is not None for candidate in self.candidates)

    def near_tie(self, candidate: Candidate) -> bool:
        """Whether it is behind the best by less than their energy is known."""
        best = self.candidates[0]
        (unpriced, least), (other_unpriced, score) = _score(best), _score(candidate)
        if candidate is best or unpriced != other_unpriced:
            return False
        # An efficiency that is assumed for one pump is the same guess in both of its uses.
        shares = [
            each.curve_uncertainty if candidate.entry == best.entry else each.uncertainty
            for each in (best, candidate)
        ]
        energy = least if unpriced else present_worth(best.station.economics) * (best.energy_cost or 0)
        return score - least < max(shares) * energy

    @property
    def near_ties(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if self.near_tie(candidate)]

    def warnings_with(self, chosen: Candidate | None = None) -> tuple[Message, ...]:
        """The selection's warnings, and those of one candidate: by default the best."""
        if not self.candidates:
            return self.warnings
        chosen = chosen or self.candidates[0]
        chosen = chosen if chosen.starts else chosen.with_starts()
        axis = [chosen.axis_need.warning(chosen.pump.name)] if chosen.axis_need else []
        found = (*axis, *self.warnings, *self._tie_warnings(), *chosen.entry.doubts, *chosen.warnings)
        return tuple(dict.fromkeys(found))

    def _tie_warnings(self) -> Iterator[Message]:
        if ties := self.near_ties:
            yield msg(
                "select.tie",
                "A near-tie: {count} other choice(s) differ from the first by less than their energy is known, which "
                "is taken as ±{share:.0f} %. Choose among them by starts, mismatch and price, or get the makers' "
                "guaranteed curves.",
                count=len(ties),
                share=100 * max(each.uncertainty for each in (self.candidates[0], *ties)),
            )


def select_pumps(brief: Brief, catalogue: Catalogue, budget: Budget | None = None) -> Selection:
    budget = budget or Budget()
    outcomes, regulated, stopped = _outcomes(brief, catalogue.entries, budget)
    kept = {choice: _worthwhile(found) for choice, found in outcomes.items()}
    try:
        _settle(kept, outcomes, budget)
    except OutOfTime:
        stopped = stopped or msg(
            "select.time",
            "The time limit of {seconds:g} s ran out before all the leaders' starts were counted, so their order may "
            "change with more time.",
            seconds=budget.seconds,
        )
    candidates = _ranked(kept)
    rejected = tuple(
        Rejection(*choice, reason)
        for choice, found in outcomes.items()
        if found and not kept[choice] and isinstance(reason := found[-1], Message)
    )
    if stopped and not candidates:
        raise NoAnswerError(stopped)
    warnings, present = (
        [*filter(None, [stopped]), *_warnings(brief, candidates, regulated), *catalogue.warnings],
        None,
    )
    try:
        present = (
            performance(brief.present, ideal_operation(brief.present), 0).with_starts()
            if brief.present
            else None
        )
    except InputError as error:
        warnings += [
            msg("select.no_present", "The present pumps are not compared. {cause}", cause=cause)
            for cause in error.messages
        ]
    return Selection(
        brief, candidates, rejected, duty_to_order(brief), present, tuple(dict.fromkeys(warnings))
    )


def _ranked(kept: dict[Choice, list[Candidate]]) -> tuple[Candidate, ...]:
    return tuple(sorted((each for found in kept.values() for each in found), key=_score))


def _outcomes(
    brief: Brief, entries: Sequence[CatalogueEntry], budget: Budget
) -> tuple[dict[Choice, list[Candidate | Message]], int, Message | None]:
    """Of each type and count; how many trials need a setting; and what was left undone, if the time ran out."""
    screen, regulated, tried = Screen(brief), list[Trial](), 0
    outcomes: dict[Choice, list[Candidate | Message]] = {}
    ticks = budget.over(range(len(entries) + MOST_REGULATED + 1))
    try:
        for entry, _tick in zip(entries, ticks, strict=False):
            for screened in screen.counts(entry):
                outcomes[screened.pump, screened.units] = _planned_now(brief, screened)
                regulated += [trial for trial in screened.trials if trial.pump.regulated]
            tried += 1
        regulated.sort(key=lambda trial: _promise(brief, trial))
        for trial, _tick in zip(regulated[:MOST_REGULATED], ticks, strict=False):
            outcomes[trial.pump.name, trial.pump.count].append(judged(brief, trial))
    except OutOfTime:
        stopped = urgent(
            "select.time",
            "The time limit of {seconds:g} s ran out after {tried:,} of {count:,} pumps, and before all were tried "
            "with drives or blades. A better choice may be among the rest: allow more time.",
            seconds=budget.seconds,
            tried=tried,
            count=len(entries),
        )
        return outcomes, 0, stopped
    for trial in regulated[MOST_REGULATED:]:
        outcomes[trial.pump.name, trial.pump.count].append(_NOT_PLANNED)
    return outcomes, len(regulated), None


def _settle(
    kept: dict[Choice, list[Candidate]], outcomes: dict[Choice, list[Candidate | Message]], budget: Budget
) -> None:
    """Count the starts of the leaders among the `kept` candidates.

    Counting them only adds to a cost, so a candidate that is behind the leaders without them stays behind.
    """
    leaders = FEWER_LEADERS if len(_ranked(kept)) > MANY_CHOICES else LEADERS
    while pending := [each for each in _ranked(kept)[:leaders] if each.starts is None]:
        for candidate in pending:
            budget.check(1)
            choice = (candidate.pump.name, candidate.pump.count)
            outcomes[choice] = [
                candidate.with_starts() if each is candidate else each for each in outcomes[choice]
            ]
            kept[choice] = _worthwhile(outcomes[choice])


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
    cost = whole_life_cost(station.economics, capital, bill)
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
    yield from _uncounted(brief, candidates)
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


def _uncounted(brief: Brief, candidates: tuple[Candidate, ...]) -> Iterator[Message]:
    """The costs that the ranking takes as nothing."""
    if not candidates:
        return
    if brief.axis_level_m is None or np.isnan(lowest_water(brief.station)):
        yield assumed(
            "select.no_npsh",
            "Cavitation is not judged: a pump that needs more NPSH, or must be submerged, needs a deeper building. "
            "Check the chosen pump's axis.",
        )
    else:
        yield assumed(
            "select.present_axis",
            "Cavitation is judged at the present axis of {axis:.2f} m, and only for pumps whose NPSH is given. "
            "It does not affect the rank.",
            axis=brief.axis_level_m,
        )
    if candidates[0].life_cycle_cost is None:
        yield assumed(
            "select.energy_alone",
            "Energy alone ranks the choices. The building and valves of each further unit, and the wear of starts, "
            "count for nothing until the pumps and a kWh have prices.",
        )
        return
    if not brief.station.economics.building_cost_per_unit:
        yield assumed(
            "select.no_building_cost",
            "the building and valves of a unit are counted as nothing, which favours many small units.",
        ).under("economics", "building_cost_per_unit")
    if not brief.station.schedule.start_cost:
        yield assumed(
            "select.no_start_cost", "a start is counted as nothing, so the starts do not affect the rank."
        ).under("schedule", "start_cost")
    elif any(each.starts is None for each in candidates):
        yield assumed(
            "select.starts_uncounted",
            "A choice with no starts shown would cost more by them.",
        )
