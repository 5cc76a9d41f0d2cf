"""One curve out of a table that holds several: other pumps, impellers or speeds."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.tables.choosing import (
    are_variants,
    choice_in,
    keep_labelled,
    labels_in,
    spare_labels,
    variant_columns,
)
from planner.tables.draft import Draft
from planner.tables.reading import Question
from planner.text.messages import first_few, label, msg

_RISE = 0.01
"""Of the greatest head. A digitiser's hand shakes less."""


def keep_one_curve(draft: Draft) -> None:
    if (column := _telling_column(draft)) is not None:
        draft.fault(choice_in(draft, column))
        draft.check()
    numbers, title = _numbered_curves(draft), label("Curve")
    if "curve" not in draft and (chosen := draft.wishes.values.get("curve")):
        keep_labelled(draft, numbers, chosen, "curve", title)
        draft.check()
    elif len(options := tuple(dict.fromkeys(numbers))) > 1:
        draft.questions.append(Question("curve", title, options))
        fault = msg(
            "table.several",
            "the flows start again, so the table seems to hold {count} curves, which begin in: {rows}. Choose one "
            "by its number, as in: {how}",
            count=len(options),
            rows=first_few([draft.address("flow_m3s", numbers.index(each)) for each in options]),
            how=draft.wishes.direction("values", "curve", 1),
        )
        draft.fault(fault)
        draft.check()


def _rows_by_angle(draft: Draft) -> list[Ints]:
    """The rows with a head, for each blade angle."""
    rows = np.flatnonzero(np.isfinite(draft.values["flow_m3s"] + draft.values["head_m"]))
    angles = np.nan_to_num(draft.values.get("blade_angle_deg", np.zeros(len(draft.rows))))[rows]
    return [rows[angles == angle] for angle in np.unique(angles)]


def _overlap(flows: Sequence[Array]) -> bool:
    ranges = [(each.min(), each.max()) for each in flows if len(each) > 1]
    return any(max(one[0], other[0]) < min(one[1], other[1]) for one, other in combinations(ranges[:50], 2))


def _telling_column(draft: Draft) -> int | None:
    """One whose header says so, or whose groups of rows each run over the same flows."""
    flow, named = draft.values["flow_m3s"], [draft.index[name] for name in ("pump", "curve") if name in draft]
    for column in (*named, *variant_columns(draft)):
        labels = set(labels_in(draft, column)) - {""}
        if are_variants(labels, draft.columns.header.text(column)) or (column in named and len(labels) > 1):
            return column
    for column, texts in spare_labels(draft):
        groups = np.array(texts)
        for rows in _rows_by_angle(draft):
            if _zigzags(draft, rows) and _overlap([flow[rows[groups[rows] == each]] for each in set(texts)]):
                return column
    return None


def _zigzags(draft: Draft, rows: Ints) -> bool:
    """Whether these rows, in the order of their flows, fail to make one line."""
    rows = rows[np.argsort(draft.values["flow_m3s"][rows], kind="stable")]
    flow, head = draft.values["flow_m3s"][rows], draft.values["head_m"][rows]
    rises = np.diff(head) > _RISE * head.max(initial=0)
    return bool((np.diff(flow) == 0).any() or (rises[1:] & ~rises[:-1]).sum() + rises[:1].sum() > 1)


def _numbered_curves(draft: Draft) -> list[str]:
    """Each row's curve, from 1. Another begins where the flows turn back, if together they make no one line."""
    starts = np.zeros(len(draft.rows), dtype=np.int64)
    if len(angles := _rows_by_angle(draft)) == 1 and _zigzags(draft, rows := angles[0]):
        steps = np.diff(flow := draft.values["flow_m3s"][rows])
        turns = np.flatnonzero(steps * np.median(steps) < 0) + 1
        blocks = np.split(flow, turns)
        if min(map(len, blocks)) > 2 and _overlap(blocks):
            starts[rows[turns]] = 1
    return [str(number) for number in starts.cumsum() + 1]
