"""What the log's losses come to in a year."""

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.formulas.constants import SECONDS_A_DAY
from planner.station.station import Station
from planner.studies.audit.screening import Screening, Verdict
from planner.supply.prices import price_paid, steady_price
from planner.text.messages import Message, msg


def _told(screening: Screening) -> Flags:
    """The rows that tell who ran. Meter totals that are set aside tell nothing."""
    if screening.log.totals:
        return np.isin(screening.verdict, (Verdict.USED, Verdict.STOPPED))
    return ~np.isin(screening.verdict, (Verdict.GAP, Verdict.STUCK))


def yearly_factors(
    station: Station, screening: Screening, volume: Array, days_a_year: float | None
) -> tuple[Array, Message]:
    """What turns each unit's figures over the rows used into a year's, and on what grounds."""
    log, told, used = screening.log, _told(screening), screening.used
    running, switching = screening.running, screening.switching
    if len(volume) != len(log.units):
        running, switching = (screening.verdict != Verdict.STOPPED)[:, None], np.zeros((1, 1), dtype=bool)
    # A row in which a unit starts or stops holds half of its running, on average.
    share = running * (1 - 0.5 * switching)
    whole = log.hours[told] @ share[told] / np.maximum(log.hours[used] @ running[used], 1e-300)
    if days_a_year is None and station.season and not np.isnan(volume).any():
        days, flow = station.season.column("days"), station.season.column("flow_m3s")
        if yearly := float(days @ flow) * SECONDS_A_DAY / max(round(days.sum() / 365), 1):
            return whole * yearly / (whole @ volume), msg(
                "audit.year_volume",
                "A year is the season's {volume:,.0f} m³, shared among the units as in the log.",
                volume=yearly,
            )
    days_a_year = days_a_year or 365
    grounds = msg("audit.year_days", "A year is {days:g} days like those of the log.", days=days_a_year)
    return whole * 24 * days_a_year / log.hours[told].sum(), grounds


def mean_price(station: Station, screening: Screening) -> float:
    """The tariff's price over the hours in which the log's energy was drawn. NaN where there is no price."""
    log, rows = screening.log, screening.used
    if log.totals:
        return steady_price(station)
    start = 60 * log.when.iloc[rows].to_numpy(dtype="datetime64[m]").astype(np.int64)
    return price_paid(station, start, log.hours[rows], log.power.total[rows])
