"""The order of overhauls, as far as a log shows it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array
from planner.text.messages import Message, msg

SIGNIFICANT_LOSS = 0.02
"""A smaller loss is within the error of ordinary meters, and earns a unit no rank."""


def unassessed(units: pd.DataFrame) -> tuple[str, ...]:
    """The units that ran and have no loss. Any of them may be the worst."""
    return tuple(units.loc[units["ran"] & units["loss"].isna(), "unit"])


def ranked(units: pd.DataFrame, cases: Array, margins: Array, unjudged: tuple[str, ...]) -> pd.DataFrame:
    """With a rank, and the costliest first; or, while a unit is `unjudged`, with none and in the log's order.

    A unit is ahead of another if it loses more in a year on the mean of the `cases`, and less in none of them, each
    beyond the `margins` of the two. Its rank is one more than the number ahead of it, so a near tie shares a rank.
    """
    if unjudged:
        return units.assign(rank=np.nan)
    yearly = units["yearly_kwh"].to_numpy()
    lost, doubt = cases.clip(0) * yearly, margins * yearly
    worth = (units["loss"] >= SIGNIFICANT_LOSS).to_numpy()
    lead, margin = lost[:, :, None] - lost[:, None, :], np.hypot.outer(doubt, doubt)
    ahead = (lead.mean(axis=0) > margin) & (lead >= -margin).all(axis=0) & worth[:, None]
    units = units.assign(rank=np.where(worth, 1 + ahead.sum(axis=0), np.nan))
    return units.sort_values(["rank", "yearly_loss_kwh"], ascending=[True, False], ignore_index=True)


def valve_advice(units: tuple[str, ...]) -> Message:
    return msg(
        "audit.valve",
        "Unit {units}: a sound pump behind a partly closed valve could give the same readings. Check the valve, "
        "and test with gauges before an overhaul.",
        units=units,
    )


def ranking_warnings(
    units: pd.DataFrame, unjudged: tuple[str, ...], throttled: tuple[str, ...]
) -> Iterator[Message]:
    if unjudged:
        yield msg(
            "audit.unranked",
            "Unit {units} ran but cannot be judged, and may be the worst. For an overhaul order, log some hours of "
            "steady running with its own flow and power.",
            units=unjudged,
        )
    if throttled:
        yield valve_advice(throttled)
    placed = units.dropna(subset="rank").reset_index(drop=True) if len(units) else None
    if placed is None or placed.empty:
        return
    # A place is sure where all the units before it are ahead of all from it on.
    starts = placed["rank"] == placed.index + 1
    for _group, tied in placed.groupby(starts.cumsum()):
        if len(tied) > 1:
            yield msg(
                "audit.overlap",
                "The ranges of units {units} overlap, so the order among them is not known.",
                units=tuple(tied["unit"]),
            )
    overlap = placed["yearly_loss_kwh_low"] < placed["yearly_loss_kwh_high"].shift(-1)
    if len(near := np.flatnonzero(overlap & starts.shift(-1, fill_value=False))):
        yield msg(
            "audit.near",
            "The ranges of units {units} overlap, so their order is likely, but not known for sure.",
            units=tuple(placed["unit"].iloc[np.union1d(near, near + 1)]),
        )
    if doubtful := tuple(
        placed.loc[(placed["loss_low"] < SIGNIFICANT_LOSS) & ~placed["unit"].isin(throttled), "unit"]
    ):
        yield msg(
            "audit.may_be_sound",
            "Unit {units}: at the low end of its range the loss is within the error of meters. Test with gauges "
            "before ordering an overhaul.",
            units=doubtful,
        )
