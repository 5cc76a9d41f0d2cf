"""From the rows used to a year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array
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


def audit_year(
    station: Station, screening: Screening, units: pd.DataFrame, days_a_year: float | None
) -> AuditYear:
    """`units` has each unit's hours and lifted_m3 over the rows used, or one row for the whole station."""
    log, informative, used = screening.log, screening.informative, screening.used
    running, switching = screening.running, screening.switching
    if not (by_unit := len(units) == len(log.units)):
        running, switching = (screening.verdict != Verdict.STOPPED)[:, None], np.zeros((1, 1), dtype=bool)
    # A row in which a unit starts or stops holds half of its running, on average.
    share, hours = (running * (1 - 0.5 * switching))[informative], log.hours[informative]
    ran, seen = hours @ share, log.hours[used] @ running[used]
    whole = np.divide(ran, seen, out=np.zeros(len(ran)), where=seen > 0)
    unlogged = np.nan_to_num(log.flow.unlogged[informative]) * by_unit
    pumping = np.nan if log.totals else float(hours @ np.maximum(share.max(axis=1), unlogged > 0))
    volume, own_hours = (units[name].to_numpy(dtype=float) for name in ("lifted_m3", "hours"))
    lifted = np.where(seen > 0, whole * volume, 0)
    if (unseen := (ran > 0) & (seen == 0)).any():
        # A unit with no row used lifted what its meter shows, or else as much in an hour as the others.
        metered = 3600 * hours @ np.nan_to_num(log.flow.units[informative])
        usual = ran * lifted.sum() / ran[~unseen].sum()
        lifted = np.where(unseen, np.where(metered > 0, metered, usual), lifted)
    absent = log.absent if by_unit and not log.flow.shared else 0
    logged = float(lifted.sum() + absent * lifted.mean() + 3600 * hours @ unlogged)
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
    scale = 24 * days_a_year / hours.sum() / (1 + log.idle_hours / np.nansum(log.hours))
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
