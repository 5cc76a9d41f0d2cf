"""From the rows used to a year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array, Flags
from planner.formulas.constants import SECONDS_A_DAY
from planner.operation.season.trial import seasons_a_year
from planner.station.station import Station
from planner.studies.audit.screening import Screening, Verdict
from planner.text.messages import Message, msg

_MOST_DAYS = 366
MOST_HOURS = 24 * _MOST_DAYS


@dataclass(frozen=True)
class AuditYear:
    factors: Array
    """What turns each unit's figures over the rows used into a year's."""
    station_hours: float
    """In which any unit runs. NaN for meter totals, which do not tell."""
    grounds: Message


def _informative_rows(screening: Screening) -> Flags:
    """The rows that tell who ran. Meter totals that are set aside tell nothing."""
    if screening.log.totals:
        return np.isin(screening.verdict, (Verdict.USED, Verdict.STOPPED))
    return ~np.isin(screening.verdict, (Verdict.GAP, Verdict.STUCK))


def audit_year(
    station: Station, screening: Screening, units: pd.DataFrame, days_a_year: float | None
) -> AuditYear:
    """`units` has each unit's hours and volume_m3 over the rows used, or one row for the whole station."""
    log, informative, used = screening.log, _informative_rows(screening), screening.used
    running, switching = screening.running, screening.switching
    if len(units) != len(log.units):
        running, switching = (screening.verdict != Verdict.STOPPED)[:, None], np.zeros((1, 1), dtype=bool)
    # A row in which a unit starts or stops holds half of its running, on average.
    share, hours = (running * (1 - 0.5 * switching))[informative], log.hours[informative]
    ran, seen = hours @ share, log.hours[used] @ running[used]
    whole = np.divide(ran, seen, out=np.zeros(len(ran)), where=seen > 0)
    pumping = np.nan if log.totals else float(hours @ share.max(axis=1))
    volume, own_hours = (units[name].to_numpy(dtype=float) for name in ("volume_m3", "hours"))
    logged = float(whole @ np.where(seen > 0, volume, 0))
    if days_a_year is None and station.season and logged > 0:
        days, flow = station.season.column("days"), station.season.column("flow_m3s")
        years = max(1 / seasons_a_year(station.season), days.sum() / _MOST_DAYS)
        if yearly := float(days @ flow) * SECONDS_A_DAY / years:
            # Totals with no hours do not show how much longer the units could run, so only the calendar bounds them.
            busiest, limit = (whole * own_hours).max(), 24 * float(days[flow > 0].sum()) / years
            if np.isnan(busiest):
                busiest, limit = ran.max(), MOST_HOURS
            scale = min(yearly / logged, limit / busiest)
            grounds = _season_grounds(yearly, scale * logged, limit)
            return AuditYear(whole * scale, float(np.minimum(pumping * scale, limit)), grounds)
    days_a_year = days_a_year or 365
    scale = 24 * days_a_year / hours.sum()
    grounds = msg("audit.year_days", "A year is {days:g} days like those of the log.", days=days_a_year)
    return AuditYear(whole * scale, pumping * scale, grounds)


def _season_grounds(volume: float, reached: float, hours: float) -> Message:
    if reached > volume * (1 - 1e-9):
        return msg(
            "audit.year_volume",
            "A year is the season's {volume:,.0f} m³, shared among the units as in the log.",
            volume=volume,
        )
    return msg(
        "audit.year_hours",
        "A year is {hours:,.0f} hours for the busiest unit, and the others' as in the log. So run, they lift "
        "{share:.0%} of the season's {volume:,.0f} m³. The loss on the rest is not counted.",
        hours=hours,
        share=reached / volume,
        volume=volume,
    )
