"""How the station stands to its norm, and whether it drifts from it. The bounds are ours."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

_BLOCK_DAYS, _RECENT_DAYS, _LEAST_DAYS = 10, 30, 7
_OFF, NOTABLE = 0.02, 0.03
"""A drift is a run of blocks, up to the last, that are each off the norm by the first, and together by the second."""
_SUMS = ["days", "actual_m3", "planned_m3", "actual_kwh", "planned_kwh", "norm_kwh"]


@dataclass(frozen=True)
class Drift:
    since: date
    share: float
    """Of the norm. Negative where the station takes less."""
    energy_kwh: float
    from_the_start: bool
    """Whether no entry was ever at the norm, so that the norm itself may be at fault."""


@dataclass(frozen=True)
class Condition:
    factor: float
    """Actual energy over the norm, of late."""
    blocks: pd.DataFrame
    """The entries in blocks of ten days or more: `from`, `ratio` and the sums."""
    drift: Drift | None
    rise: float
    """By what share the factor has risen since the first entries. 0 where that is within their scatter."""


def ratio_of(blocks: pd.DataFrame, over: str = "actual_kwh", under: str = "norm_kwh") -> float:
    return float(blocks[over].sum() / blocks[under].sum()) if blocks[under].sum() > 0 else 1.0


def station_condition(entries: pd.DataFrame) -> Condition | None:
    """From the entries that have both water and energy, and are not questioned. None where there is none."""
    pumping = entries[(entries["norm_kwh"] > 0) & entries["actual_kwh"].notna() & ~entries["questioned"]]
    if pumping.empty:
        return None
    blocks = _blocks(pumping)
    ratio = blocks["ratio"].to_numpy()
    # Successive differences show the scatter, and hardly a step or a trend.
    scatter = float(np.median(np.abs(np.diff(ratio)))) if len(ratio) > 3 else 0
    off = np.sign(ratio[-1] - 1) * (ratio - 1) > _OFF
    run = blocks[np.logical_and.accumulate(off[::-1])[::-1]]
    share, drift = ratio_of(run) - 1, None
    # One ten-day period may be off by no more than a meter that was read late.
    notable = NOTABLE * (1 + (run["days"].sum() < 2 * _BLOCK_DAYS))
    if run["days"].sum() >= _LEAST_DAYS and abs(share) > max(notable, 2 * scatter / np.sqrt(len(run))):
        energy = float((run["actual_kwh"] - run["norm_kwh"]).sum())
        drift = Drift(run["from"].iloc[0], share, energy, len(run) == len(blocks))
    recent = _first_days((run if drift else blocks)[::-1])
    first = _first_days(blocks.drop(recent.index))
    rise = ratio_of(recent) / ratio_of(first) - 1 if len(first) else 0
    return Condition(
        ratio_of(recent), blocks, drift, rise * (rise > max(NOTABLE, 2 * scatter / np.sqrt(len(recent))))
    )


def _first_days(blocks: pd.DataFrame) -> pd.DataFrame:
    return blocks[blocks["days"].cumsum() - blocks["days"] < _RECENT_DAYS - 2]


def _blocks(entries: pd.DataFrame) -> pd.DataFrame:
    """Counted back from the last entry. What is left over at the start joins the first block."""
    numbers, number, days = [], 0, 0
    for length in entries["days"][::-1]:
        number, days = (
            (number - 1, length) if days >= _BLOCK_DAYS - 2 * (length > 1) else (number, days + length)
        )
        numbers.append(number)
    groups = entries.groupby(np.maximum(numbers[::-1], number + (days < _LEAST_DAYS)))
    blocks = groups[_SUMS].sum().assign(**{"from": groups["from"].first()})
    return blocks.assign(ratio=blocks["actual_kwh"] / blocks["norm_kwh"])
