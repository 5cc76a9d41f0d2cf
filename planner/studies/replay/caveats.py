"""What a replay leaves out, and how far its prediction can be trusted."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Flags
from planner.station.directions import FitRecord
from planner.station.station import Station
from planner.studies.audit.held_out import LEAST_DAYS
from planner.studies.audit.log import Log
from planner.studies.audit.metering import Metering
from planner.studies.audit.prediction import Prediction
from planner.studies.audit.runs import Runs
from planner.studies.replay.log_times import LogTimes
from planner.text.messages import Message, Rank, assumed, label, msg, urgent

# These limits are our own.
_NOTICED = 0.05
"""A share of the log's time that must be seen beside the answer."""
_BEYOND = 0.02
"""A lift this far outside those that were fitted, as a share of the greatest, is a new one."""
_METER_ERROR = 0.005
_ENERGY, _VOLUME = label("Energy"), label("Volume")
NO_MODEL = urgent(
    "replay.no_model",
    "Nothing is modelled. That needs each unit's speed or running hours, or its own meter if it has no drive. "
    "Blade angles cannot be replayed.",
)


def coverage_warnings(
    log: Log, timeline: LogTimes | None, found: Prediction, flow: Metering, power: Metering
) -> Iterator[Message]:
    def hours(rows: Flags) -> float:
        return float(np.nansum(log.hours[rows]))

    def ranked(warning: Message, amount: float) -> Iterator[Message]:
        if amount > 1e-3:
            pressing = amount > _NOTICED * np.nansum(log.hours)
            yield replace(warning, rank=Rank.ACT) if pressing else warning

    empty = ~found.known & np.isnan(flow.metered) & np.isnan(power.metered)
    lost = (_hours_without_rows(log, timeline) if timeline else 0) + hours(empty)
    gaps = msg("replay.gaps", "The log has no readings for {hours:,.4g} h. They are in no total.", hours=lost)
    yield from ranked(gaps, lost)
    if (log.lift < 0).mean() > _NOTICED:
        yield urgent(
            "replay.no_lift", "The upper level lies below the lower. Check that both have one datum."
        )
    if not found.known.any():
        yield NO_MODEL
    else:
        unmodelled = msg(
            "replay.unmodelled",
            "For {hours:,.4g} h a level or a unit's speed is not known. They are in the metered totals only, and not "
            "in the difference.",
            hours=hours(~found.known & ~empty),
        )
        yield from ranked(unmodelled, hours(~found.known & ~empty))
    for what, each in ((_ENERGY, power), (_VOLUME, flow)):
        rows = (each.lacking.any(axis=1) | np.isnan(each.metered)) & ~empty
        if np.isnan(each.metered).all():
            yield assumed("replay.no_meter", "{what}: the log has no meter of it.", what=what)
            continue
        unmetered = msg(
            "replay.unmetered",
            "{what}: not metered for {hours:,.4g} h ({units}). The metered total lacks that, and the difference "
            "leaves it out.",
            what=what,
            hours=hours(rows),
            units=tuple(np.array(log.units)[each.lacking.any(axis=0)].tolist()) or "Σ",
        )
        yield from ranked(unmetered, hours(rows))
    off_curve = msg(
        "replay.off_curve",
        "For {hours:,.4g} h the logged speeds and levels give no duty within the curves. The curves are carried on "
        "there, so those figures are rough. Check the levels and the pipe losses.",
        hours=hours(found.off_curve),
    )
    yield from ranked(off_curve, hours(found.off_curve))
    if log.unlogged_ran:
        yield urgent(
            "replay.unlogged",
            "The station's meter shows a unit that has no readings in the log. It is in the metered totals only, "
            "and not in the difference.",
        )
    if log.absent:
        yield msg(
            "replay.absent",
            "Working units with no readings in the log: {count}. If they ran, no total has them.",
            count=log.absent,
        )


def _hours_without_rows(log: Log, timeline: LogTimes) -> float:
    between = (timeline.start[1:] - timeline.end[:-1]) / 3600 - log.idle_after[:-1]
    return float(between[between > 1 / 3000].sum())


def _fitted_rows(record: FitRecord, log: Log) -> Flags:
    if record.first and record.last and "hour" in log.table:
        return np.asarray(log.when.between(record.first, record.last))
    first, last = (np.asarray(log.when.astype(str) == name) for name in record.periods or ("", ""))
    before = first.any() & (first.cumsum() == 0)
    after = last.cumsum() - last > 0
    return np.asarray((first.any() | last.any()) & ~before & ~after)


def prediction_warnings(
    station: Station, record: FitRecord | None, log: Log, runs: Runs, total: Mapping[str, float]
) -> Iterator[Message]:
    if record is None and station.log.fit:
        yield msg(
            "replay.changed",
            "The pumps or the pipes have been changed since the audit fitted them, so the prediction has no "
            "interval, and no clogging by the hour. Audit a log again.",
        )
    elif record is None or not (record.energy or record.volume):
        yield msg(
            "replay.unfitted",
            "The prediction has no interval. For one, audit a log of {days} days or more, by the day or oftener, that "
            "shows when each unit ran. Then keep the updated station.",
            days=LEAST_DAYS,
        )
    if record is None:
        return
    if (seen := _fitted_rows(record, log)).any():
        yield msg(
            "replay.seen",
            "The station was fitted on {share:.0%} of these rows, so their agreement is no test of it.",
            share=float(seen.mean()),
        )
    (least, most), lift = record.lift_m, log.lift[runs.on.any(axis=1) & ~np.isnan(log.lift)]
    if len(lift) and (share := np.mean(np.abs(lift - lift.clip(least, most)) > _BEYOND * most)) > _NOTICED:
        yield msg(
            "replay.new_lifts",
            "In {share:.0%} of the rows the lift lies outside the {least:.1f}–{most:.1f} m that were fitted. The "
            "interval is widened for that, by our own estimate.",
            share=float(share),
            least=least,
            most=most,
        )
    for what, name in ((_ENERGY, "energy"), (_VOLUME, "volume")):
        apart = 1 / max(1 + total[f"{name}_difference"], 1e-9) - 1
        if abs(apart) > max(total[f"{name}_margin"], _METER_ERROR):
            yield urgent(
                "replay.outside",
                "{what}: the meters show {share:+.1%} against the prediction, which is outside its interval. The "
                "pumps, the pipes or a meter may have changed since the fit. Audit this log.",
                what=what,
                share=apart,
            )
