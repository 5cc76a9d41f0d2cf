"""From a station's periods as they were recorded to those that can be believed."""

import calendar
from collections.abc import Iterable, Sequence

from planner.studies.district.records import PumpedPeriod, why_impossible
from planner.tables.stamps import DEFAULT_YEAR
from planner.text.messages import Message, msg

OWN_NEEDS = 0.02
"""A period with up to this share of a station's energy, and little or no water, is its lighting and heating. The
bound is our own."""
IDLE = msg("district.idle", "it pumped no water and used no energy.")


def screened(periods: Sequence[PumpedPeriod], losses_m: float) -> list[Message | None]:
    """For each period, why it is set apart."""
    causes = [why_impossible(period, losses_m) for period in periods]
    sound = sum(period.energy_kwh for period, cause in zip(periods, causes, strict=True) if not cause)
    return [
        None
        if cause
        and cause.code in ("district.dry", "district.too_poor")
        and sound
        and period.energy_kwh <= OWN_NEEDS * sound
        else cause
        for period, cause in zip(periods, causes, strict=True)
    ]


def by_month(periods: Iterable[PumpedPeriod]) -> tuple[PumpedPeriod, ...]:
    """Days and ten days are joined into their months, each with its lift weighted by volume."""
    months: dict[object, list[PumpedPeriod]] = {}
    for index, period in enumerate(periods):
        months.setdefault((period.year, period.month) if period.month else index, []).append(period)
    return tuple(map(_joined, months.values()))


def _joined(parts: list[PumpedPeriod]) -> PumpedPeriod:
    first, volume = parts[0], sum(part.volume_m3 for part in parts)
    lift = sum(part.lift_m * part.volume_m3 for part in parts) / volume if volume else first.lift_m
    days = calendar.monthrange(first.year or DEFAULT_YEAR, first.month)[1] if first.month else first.days
    return PumpedPeriod(lift, volume, sum(part.energy_kwh for part in parts), first.month, first.year, days)
