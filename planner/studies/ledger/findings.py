"""What the ledger shows, in sentences: the answer, the drift, the limits, and what the figures rest on."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from planner.documents.amounts import money, short
from planner.hydraulics.explain import places
from planner.studies.ledger.account import Ledger
from planner.studies.ledger.condition import ratio_of
from planner.studies.ledger.days import Dates, SeasonCalendar, ten_days_of
from planner.studies.ledger.forecast import LimitReached
from planner.text.messages import Message, Rank, _, assumed, first_few, label, msg, urgent

LIMIT_TITLES = {"water": label("Water limit"), "energy": label("Energy limit")}
_MOST_TOLD = 3
"""More past periods than these that exceeded their limits are told in one warning."""
_IDLE_DAYS, _SHORT = 10, 0.75
"""Ours: so many days of zeros at the end, or a last month at this share of the pace before it, are asked about."""


def amount(quantity: str, value: float) -> str:
    return (
        _("{value} m³", value=short(value)) if quantity == "water" else _("{value} kWh", value=short(value))
    )


def against_plan(sums: Mapping[str, float]) -> str:
    """Each of the two that is known."""
    parts = []
    for quantity, unit, title in (("water", "m3", _("Water")), ("energy", "kwh", _("Energy"))):
        actual, planned = sums[f"actual_{unit}"], sums[f"planned_{unit}"]
        shown = "≈ " * (quantity == "water" and bool(sums["water_from_hours"])) + amount(quantity, actual)
        if planned > 0:
            parts.append(
                _(
                    "{title}: {amount}, {share:.1%} of the plan.",
                    title=title,
                    amount=shown,
                    share=actual / planned,
                )
            )
        elif np.isfinite(actual):
            parts.append(_("{title}: {amount}, where none was planned.", title=title, amount=shown))
    return " ".join(parts)


def answer(ledger: Ledger) -> str:
    so_far = _("Up to {date:%d.%m.%Y}.", date=ledger.last_day) if ledger.axis.season.season.dated else ""
    return " ".join(filter(None, (so_far, against_plan(ledger.total), forecast_sentence(ledger))))


def forecast_sentence(ledger: Ledger) -> str:
    """Empty once the whole season is recorded."""
    likely, low, high = (short(each.sum()) for each in ledger.energy)
    return _(
        "The season should take {likely} kWh, between {low} and {high}.", likely=likely, low=low, high=high
    ) * (low != high)


def day_words(ledger: Ledger, day: date) -> str:
    """A date; or a period's day, where the season has no dates."""
    season = ledger.axis.season
    if not season.season.dated:
        for name, dates in zip(season.season.names, season.periods, strict=True):
            if dates.first <= day <= dates.last:
                return _("{period}, day {numbers}", period=name, numbers=(day - dates.first).days + 1)
    return f"{day:%d.%m.%Y}"


def _with_cost(ledger: Ledger, energy_kwh: float) -> str:
    cost, energy = ledger.cost_of(energy_kwh), amount("energy", energy_kwh)
    return energy if np.isnan(cost) else f"{energy} ({money(cost, ledger.given.tariff.currency)})"


def drift_ahead_kwh(ledger: Ledger) -> float:
    """What the station's condition adds to the plan of the days that are left."""
    factor = ledger.condition.factor if ledger.condition else 1
    return float(ledger.book.days["planned_kwh"][ledger.elapsed :].sum() * (factor - 1))


def drift_findings(ledger: Ledger) -> Iterator[Message]:
    if not (condition := ledger.condition):
        return
    drift = condition.drift
    if drift and drift.share > 0:
        yield msg(
            "ledger.drift",
            "Since {since} the station has drifted {share:.1%} above its norm. So far that has cost {so_far}.{ahead} "
            "{cause}",
            since=day_words(ledger, drift.since),
            share=drift.share,
            so_far=_with_cost(ledger, drift.energy_kwh),
            ahead=""
            if ledger.is_over
            else " "
            + _(
                "By the season's end it would add about {more}.",
                more=_with_cost(ledger, drift_ahead_kwh(ledger)),
            ),
            cause=_cause(ledger, drift.since, drift.from_the_start and not condition.rise),
        )
    elif drift:
        yield msg(
            "ledger.below_norm",
            "Since {since} the station has taken {share:.1%} less than its norm. Unless it was repaired, check the "
            "meters, the levels and the station's description.",
            since=day_words(ledger, drift.since),
            share=-drift.share,
        )
    if condition.rise and not (drift and drift.share > 0):
        extra = condition.blocks["actual_kwh"].iloc[-1] * condition.rise / (1 + condition.rise)
        yield msg(
            "ledger.drift",
            "The station is not above its norm, but takes {share:.1%} more than in its first entries. That is "
            "{cost} in the last {days} days.",
            share=condition.rise,
            cost=_with_cost(ledger, extra),
            days=int(condition.blocks["days"].iloc[-1]),
        )


def _cause(ledger: Ledger, since: date, is_steady: bool) -> Message:
    if is_steady:
        return label(
            "It has been so from the first entry, so the station's description may be too hopeful. "
            "A pump test would tell."
        )
    faults = label("Look for worn impellers, a blocked trash rack, a throttled valve or a meter's error.")
    if ledger.actuals.levelled[ledger.axis.of(Dates(since, ledger.last_day))].any():
        return faults
    return label(
        "No levels are entered for these days, so first check whether the lift has grown. {faults}",
        faults=faults,
    )


def limit_findings(ledger: Ledger) -> Iterator[Message]:
    """Of the season's limits, and of those of the periods that have begun."""
    for quantity, title in LIMIT_TITLES.items():
        begun = [
            each
            for each in ledger.limits
            if each.quantity == quantity and (each.period is None or each.used > 0)
        ]
        over = [each for each in begun if each.period and each.used == each.forecast and each.date]
        over = over * (len(over) > _MOST_TOLD)
        for each in (each for each in begun if each not in over):
            if finding := _limit_finding(ledger, each):
                yield finding.at(title).at(each.period or label("Season"))
        if over:
            yield (
                msg(
                    "ledger.limit_passed",
                    "it was exceeded in these periods, by {excess} in all.",
                    excess=amount(quantity, sum(each.used - each.limit for each in over)),
                )
                .at(title)
                .at(places([str(each.period) for each in over]))
            )


def _limit_finding(ledger: Ledger, each: LimitReached) -> Message | None:
    limit = amount(each.quantity, each.limit)
    if each.date and each.date <= ledger.last_day:
        passed = urgent(
            "ledger.limit_passed",
            "{limit} was passed about {date}, and is now exceeded by {excess}.",
            limit=limit,
            date=day_words(ledger, each.date),
            excess=amount(each.quantity, each.used - each.limit),
        )
        if not each.latest or each.latest > ledger.last_day:
            passed = urgent(
                "ledger.limit_passed",
                "{limit} was probably passed about {date}, by an estimate of what is missing or questioned.",
                limit=limit,
                date=day_words(ledger, each.date),
            )
        # A period that is over asks for no action.
        return replace(passed, rank=Rank.CHECK) if each.period and each.used == each.forecast else passed
    if each.date and each.earliest:
        return urgent(
            "ledger.limit_ahead",
            "{limit} will be reached about {date}, or as early as {earliest}. The forecast is {excess} above it.",
            limit=limit,
            date=day_words(ledger, each.date),
            earliest=day_words(ledger, each.earliest),
            excess=amount(each.quantity, each.forecast - each.limit),
        )
    if each.earliest and each.period is None:
        return msg(
            "ledger.limit_near",
            "{limit} should hold, but at the high end of the forecast it is reached on {earliest}.",
            limit=limit,
            earliest=day_words(ledger, each.earliest),
        )
    return None


def grounds(ledger: Ledger) -> Iterator[Message]:
    """What must be read with the figures."""
    actuals, year = ledger.actuals, ledger.axis.season.whole.first.year
    if count := int(ledger.entries["questioned"].sum()):
        yield msg(
            "ledger.questioned",
            "Questioned entries: {count}. They are in the sums as written, so correct them first. Until then, the "
            "forecast and what is left of a limit take an estimate for a figure that cannot be right.",
            count=count,
        )
    yield from _unfinished(ledger)
    if actuals.from_hours.any():
        yield msg(
            "ledger.from_hours",
            "Water marked ≈ is not metered: it is estimated from running hours and duty points. A pump that gives less "
            "than its curve is then not seen. The station's part shows only power above the curve, and another choice "
            "of units than the plan's.",
        )
    given = SeasonCalendar.of(ledger.given)
    if given.has_year and year != (planned_year := given.whole.first.year):
        yield msg(
            "ledger.year",
            "The entries are of {year}, and the station's season is of {planned}. Its table and limits are taken to "
            "hold for {year}.",
            year=str(year),
            planned=str(planned_year),
        )
    for title, values in ((label("Water"), actuals.volume), (label("Energy"), actuals.energy)):
        if gaps := ledger.gaps(values):
            ends = (dict.fromkeys(day_words(ledger, day) for day in each) for each in gaps)
            yield msg(
                "ledger.gap",
                "nothing is known for {days}. The sums leave these days out, and the forecast estimates them. "
                "If the station stood, enter 0.",
                days=first_few(["–".join(each) for each in ends], 4),
            ).at(title)


def _unfinished(ledger: Ledger) -> Iterator[Message]:
    """Of last entries that may stand for days which are still to come, and so lower the forecast."""
    entries = ledger.entries
    pumping = entries[["actual_m3", "actual_kwh"]].max(axis=1) > 0
    idle = entries[~pumping[::-1].cummax()[::-1]]
    if idle["days"][idle[["planned_m3", "planned_kwh"]].max(axis=1) > 0].sum() >= _IDLE_DAYS:
        yield msg(
            "ledger.unfinished",
            "From {date} the entries are zero, so the station is taken to have stood. If those days are still to "
            "come, remove their rows: they lower the forecast.",
            date=day_words(ledger, idle["from"].iloc[0]),
        )
    elif len(entries) > 1 and entries["days"].iloc[-1] > 11 and not entries["questioned"].iloc[-1]:
        unit = "m3" if entries["actual_m3"].notna().iloc[-1] else "kwh"
        last, before = (
            ratio_of(each, f"actual_{unit}", f"planned_{unit}") for each in (entries[-1:], entries[:-1])
        )
        if 0 < last < _SHORT * min(before, 1) and ledger.axis.season.season.dated:
            yield msg(
                "ledger.unfinished",
                "{share:.0%} of the plan is counted for the whole period. If it was not yet over, write only the "
                "days that had passed, as in {days}.",
                share=last,
                days=str(ten_days_of(entries["from"].iloc[-1])),
            ).at(entries["period"].iloc[-1])


def assumptions(ledger: Ledger) -> Iterator[Message]:
    actuals = ledger.actuals
    if (ledger.book.compared & ~actuals.levelled).any():
        yield assumed(
            "ledger.no_levels",
            "Where no levels are recorded, the plan's are taken. Any change in them then shows as the station's part.",
        )
    if actuals.from_hours.any():
        yield assumed(
            "ledger.settings",
            "For the water from hours, as few units as possible are taken to run together, with the plan's speeds and "
            "blade angles.",
        )
    if any(pump.estimated for pump in ledger.station.pumps):
        yield assumed("assumed.curve", "These figures rest on an estimated pump curve.")
    if ledger.plan.total.shortfall_m3 > 0:
        yield assumed(
            "ledger.plan_below_demand",
            "The plan itself gives {volume} less than the demand. The entries are set against what it delivers.",
            volume=amount("water", ledger.plan.total.shortfall_m3),
        )
