"""A branched network: every node is reached from the source along one way only."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner.text.messages import InputError, Message, msg, refuse


@dataclass(frozen=True)
class Link:
    index: int
    """The pipe's row."""
    start: str
    end: str
    """The node further from the source."""

    def __str__(self) -> str:
        return f"{self.start}–{self.end}"


def grow(source: str, nodes: Sequence[str], pipes: Sequence[tuple[str, str]], table: str) -> dict[str, Link]:
    """The link that feeds each node, parents before children. A pipe's ends may be given either way round.

    >>> [str(link) for link in grow("A", "ABC", [("C", "B"), ("A", "B")], "pipes").values()]
    ['A–B', 'B–C']
    """
    meeting = defaultdict(list)
    for index, (one, other) in enumerate(pipes):
        meeting[one].append((index, other))
        meeting[other].append((index, one))
    feeds: dict[str, Link] = {}
    reached = [source]
    for node in reached:
        for index, other in meeting[node]:
            if node in feeds and feeds[node].index == index:
                continue
            if other in reached:
                raise InputError(_loop(feeds, node, other).under(table, index))
            feeds[other] = Link(index, node, other)
            reached.append(other)
    refuse(
        msg(
            "network.cut_off",
            'Node "{node}" is cut off: no pipe leads to it from "{source}".',
            node=node,
            source=source,
        )
        for node in nodes
        if node not in reached
    )
    return feeds


def path_to(feeds: Mapping[str, Link], node: str) -> list[str]:
    """The nodes from the source to this one."""
    path = [node]
    while path[-1] in feeds:
        path.append(feeds[path[-1]].start)
    return path[::-1]


def leaving(feeds: Mapping[str, Link], node: str) -> list[Link]:
    return [link for link in feeds.values() if link.start == node]


def _loop(feeds: Mapping[str, Link], one: str, other: str) -> Message:
    out, back = path_to(feeds, one), path_to(feeds, other)
    fork = len(set(out) & set(back)) - 1
    return msg(
        "network.loop",
        "this pipe closes the loop {loop}. A branched network has no loops: take out one of its pipes.",
        loop="–".join(out[fork:] + back[fork:][::-1]),
    )
