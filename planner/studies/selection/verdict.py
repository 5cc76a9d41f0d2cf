"""A selection's answer in words: the best choice, what speaks against it, and whether it beats the present pumps."""

from collections.abc import Iterator

from planner.documents.amounts import money, short
from planner.formulas.rounding import significant
from planner.studies.selection.candidate import Candidate
from planner.studies.selection.performance import MAKERS_CURVE_SHARE, Performance, Starting, present_worth
from planner.studies.selection.ranking import Selection
from planner.text.messages import _


def objections(found: Performance) -> list[str]:
    need = found.axis_need if isinstance(found, Candidate) else None
    return [*([str(need.objection)] if need else []), *_at_starts(found.starts)]


def _at_starts(starts: Starting | None) -> list[str]:
    if starts is None:
        return []
    marks = (
        (_("daily starts of a large motor"), starts.large_motor_daily),
        (_("a lone unit runs off its curve"), starts.lone_off_curve),
        (_("a lone unit overloads its motor"), starts.lone_overload),
    )
    return [text for text, holds in marks if holds]


def verdict(selection: Selection) -> str:
    """Of a selection that has candidates."""
    best, present = selection.candidates[0], selection.present
    lines = [" ".join(_best(selection))]
    if present:
        lines.insert(0 if _takes_less(present, best) else 1, " ".join(_against_present(best, present)))
    return "\n".join(lines)


def _takes_less(present: Performance, best: Candidate) -> bool:
    """For all the water, and by more than even a maker's curve leaves in doubt."""
    return not present.shortfall_m3 and present.energy_kwh < (1 - MAKERS_CURVE_SHARE) * best.energy_kwh


def _best(selection: Selection) -> Iterator[str]:
    best, ties = selection.candidates[0], selection.near_ties
    if best.life_cycle_cost is None:
        yield _(
            "Of the catalogue's pumps, {choice} takes the least energy: {energy} kWh a year.",
            choice=best.title,
            energy=short(best.energy_kwh),
        )
    else:
        cost = money(best.life_cycle_cost, best.station.tariff.currency)
        yield _(
            "Of the catalogue's pumps, {choice} has the least life-cycle cost: {cost}.",
            choice=best.title,
            cost=cost,
        )
    if best.starts is None:
        return
    yield _("It needs {starts:,.0f} start(s) a year.", starts=best.starts.a_year)
    if ties:
        yield _("It is a near-tie with {count} other choice(s).", count=len(ties))
    if against := objections(best):
        yield _("Against it: {objections}.", objections=tuple(against))
        if sound := next((each for each in selection.candidates if each.sound), None):
            yield _("The first choice with no such objection is {choice}.", choice=sound.title)
    elif calm := [(each.starts.a_year, each) for each in ties if each.starts and each.sound]:
        starts, calmest = min(calm, key=lambda pair: pair[0])
        if starts < best.starts.a_year / 2:
            yield _(
                "Of those, {choice} needs only {starts:,.0f} start(s).", choice=calmest.title, starts=starts
            )


def _against_present(best: Candidate, present: Performance) -> Iterator[str]:
    if present.shortfall_m3:
        yield _(
            "The present pumps fall {volume} m³ short in a year, so their energy is that of less water.",
            volume=short(present.shortfall_m3),
        )
        return
    saved = present.energy_kwh - best.energy_kwh
    share = max(best.uncertainty, present.curve_uncertainty)
    doubt = share * best.energy_kwh
    if saved > doubt:
        yield _(
            "It saves {least} to {most} kWh a year against the present pumps.",
            least=short(significant(saved - doubt, 2)),
            most=short(significant(saved + doubt, 2)),
        )
    elif _takes_less(present, best):
        yield _(
            "The present pumps take less energy than the first choice: {present} kWh a year against {best}.",
            present=short(present.energy_kwh),
            best=short(best.energy_kwh),
        )
        if saved > -doubt:
            yield _("The gap is within the ±{share:.0f} % to which the energy is known.", share=100 * share)
    else:
        yield _("The present pumps take the same energy, as far as is known.")
    if best.life_cycle_cost is None or present.life_cycle_cost is None:
        return
    gain = present.life_cycle_cost - best.life_cycle_cost
    if abs(gain) <= present_worth(best.station.economics) * (best.energy_cost or 0) * share:
        yield _("It is not sure that replacing them would pay.")
    elif gain < 0:
        yield _("While they last, keeping them costs less than replacing them.")
    else:
        upkeep = best.station.economics.maintenance_share * (best.capital or 0)
        yearly = (present.yearly_cost or 0) - (best.yearly_cost or 0) - upkeep
        yield _("Replacing them pays back in about {years:.1f} years.", years=(best.capital or 0) / yearly)
