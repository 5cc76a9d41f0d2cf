"""The columns of a curve that belong together: a quantity and its flows, and those of one impeller."""

from dataclasses import replace
from itertools import groupby, pairwise

from planner.tables.column_map import ColumnMap
from planner.tables.headings import Fit, Match, flow_match
from planner.tables.kinds import CURVE_QUANTITIES


def without_own_flows(columns: ColumnMap, flows: dict[int, Match]) -> dict[int, Match]:
    """Takes each further column of flows that has a quantity of its own beside it, and leaves the head's."""
    header, column = columns.header, columns.spec.column("flow_m3s")
    chosen = [index for index, match in columns.found.items() if match.column is column]
    for index, parts in enumerate(header.parts):
        if index not in columns.found and index not in flows and header.sample(index):
            flows |= {index: match} if (match := flow_match(parts, column)) else {}
    quantities = {at: match.name for at, match in columns.found.items() if match.name in CURVE_QUANTITIES}
    places = sorted({*flows, *chosen})
    if len(places) < 2 or not quantities:
        return {} if chosen else flows
    # A flow stands before its quantities, unless the table begins with a quantity and ends with a flow.
    after = min(quantities) < places[0] and max(quantities) < places[-1]
    runs = [list(run) for _key, run in groupby(places, lambda at: sum(other < at for other in quantities))]

    def run_of(quantity: int) -> list[int]:
        near = [run for run in runs if (run[0] > quantity) == after]
        return near[0 if after else -1] if near else runs[0]

    of_head = run_of(next((at for at, name in quantities.items() if name == "head_m"), min(quantities)))
    of_head = next((run for run in runs if chosen and chosen[0] in run), of_head)
    for at, name in quantities.items():
        if (run := run_of(at)) is not of_head:
            # Of several, the nearest. The others are those of curves that were not chosen.
            index = run[0 if after else -1]
            columns.own_flows[name] = index
            columns.found.setdefault(index, replace(flows[index], tag=name))
    if chosen:
        return {}
    apart = any(second - first > 1 for first, second in pairwise(of_head))
    return {at: flows[at] for at in ([of_head[0 if after else -1]] if apart else of_head)}


def of_the_same_curve(columns: ColumnMap, rivals: dict[int, Match]) -> dict[int, Match]:
    """Of several columns for one quantity, the one whose header has the same numbers as the head's: "Ø425"."""
    header, head = columns.header, columns.place_of("head_m")
    if head is None or len(rivals) < 2:
        return rivals

    def numbers(column: int) -> set[str]:
        return {word for word in header.words(column) if word.isdigit()}

    shared = {at: len(numbers(at) & numbers(head)) for at in rivals}
    best = [at for at in rivals if shared[at] == max(shared.values())]
    if len(best) > 1:
        return rivals
    columns.explained |= rivals.keys() - set(best)
    return {
        best[0]: replace(rivals[best[0]], fit=max(rivals[best[0]].fit, Fit.FULL))
        if rivals[best[0]].unit
        else rivals[best[0]]
    }
