"""A historian's log, with a row for each tag at each time, turned into one with a column for each tag."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.tables.column_faults import missing_faults
from planner.tables.column_map import ColumnMap
from planner.tables.grid import MAX_CELLS, MAX_COLUMNS, Cell, Grid, Row, cell_at, text_of, too_many_cells
from planner.tables.header import Header, find_header, pivoted_header
from planner.tables.headings import is_unit
from planner.tables.kinds import LONG_LOG
from planner.tables.mapping import map_columns
from planner.tables.numerals import rough
from planner.tables.stamps import is_stamp, read_stamps
from planner.tables.vocabulary import known, tokens
from planner.tables.wishes import Wishes
from planner.text.messages import InputError, Message, first_few, msg

LONG_FIELDS = ("tag", "value", "quality")
_GOOD_CODE = 192
"""From this on, OPC calls a value good."""
_SCAN_S = (30, 600)
"""The tags of one scan may bear times apart by half the quickest tag's step, within these bounds."""
_LATE = 1.5
"""A tag that is silent for this many of its own steps has stopped reporting."""


def in_wide_form(chosen: Mapping[str, str], grid: Grid, header: Header, wishes: Wishes) -> Header:
    """`chosen` are the user's columns for the tag, the value and the quality. Any other log keeps its header."""
    own = dict(chosen) | {name: wishes.columns[name] for name in ("time", "date") if name in wishes.columns}
    if not chosen and min(map(len, grid.rows[-3:])) > 12:
        return header
    named = {text_of(wish).casefold() for wish in own.values()}
    columns = map_columns(
        find_header(grid, LONG_LOG, named, may_run_across=False),
        LONG_LOG,
        replace(wishes, spec=LONG_LOG, columns=own, units={}, faults=()),
    )
    if chosen and (faults := [*columns.faults, *missing_faults(columns)]):
        raise InputError(*faults)
    if columns.missing or columns.faults or columns.header.body_start >= len(grid.rows):
        return header
    for name in own:
        wishes.columns.pop(name, None)
    return _Pivot(columns, wishes).header()


class _Pivot:
    def __init__(self, columns: ColumnMap, wishes: Wishes) -> None:
        self.long, self.grid = columns.header, columns.header.grid
        self.index = {match.name: index for index, match in columns.found.items()}
        self.spare = columns.spare(columns.found)[:20]
        self.measures = [at for at in self.spare if columns.mostly(at, is_unit)]
        self.rows = self.grid.rows[self.long.body_start :]
        self.when = [self.index[name] for name in ("date", "time") if name in self.index]
        self.order, self.warnings = wishes.times.order, list[Message]()

    def texts(self, column: int) -> list[str]:
        return [
            cell.strip() if isinstance(cell := cell_at(row, column), str) else text_of(cell)
            for row in self.rows
        ]

    def header(self) -> Header:
        texts = [self.texts(column) for column in self.when]
        stamps = read_stamps(texts[-1], texts[0] if len(texts) > 1 else None, self.order)
        seconds = stamps.seconds - np.nan_to_num(stamps.offsets)
        tags = self.tags(seconds)
        names = sorted(set(tags) - {()})
        if len(names) > MAX_COLUMNS - 2:
            raise InputError(too_many_cells())
        place = {name: at for at, name in enumerate(names)}
        read = np.flatnonzero(np.isfinite(seconds) & [bool(tag) for tag in tags])
        if lost := len(tags) - len(read):
            self.warnings.append(
                msg(
                    "table.no_time",
                    "rows with no tag, or no time that can be read, were left out: {count:,}.",
                    count=lost,
                )
            )
        read = read[np.argsort(seconds[read], kind="stable")]
        column = np.array([place[tags[row]] for row in read.tolist()], dtype=np.int64)
        scan = _scans(seconds[read], column)
        firsts = read[np.flatnonzero(np.diff(scan, prepend=-1))].tolist()
        if len(firsts) * len(names) > MAX_CELLS:
            raise InputError(too_many_cells())
        sources = np.full((len(firsts), len(names)), -1)
        sources[scan, column] = read
        values = np.array([*self.values(), ""], dtype=object)[self.held(sources, seconds, names)].tolist()
        rows: list[Row] = [
            (*(each[first] for each in texts), *cells) for first, cells in zip(firsts, values, strict=True)
        ]
        parts = [*(self.long.parts[at] or ("time",) for at in self.when), *names]
        start = self.long.body_start
        indices = [self.grid.indices[start + row] for row in (-1, *firsts)]
        heads = tuple(" ".join(each) for each in parts)
        return pivoted_header(self.grid, [heads, *rows], indices, self.warnings)

    def tags(self, seconds: Array) -> list[tuple[str, ...]]:
        """With the unit of measure, and whatever else tells apart rows of one tag and time, such as the pump."""
        written, spelling = self.texts(self.index["tag"]), dict[str, str]()
        names = {
            tag: spelling.setdefault(unicodedata.normalize("NFC", text_of(tag)).casefold(), text_of(tag))
            for tag in dict.fromkeys(written)
        }
        tags: list[tuple[str, ...]] = [(names[tag],) if tag else () for tag in written]
        spare, measures = self.spare, self.measures
        moments = seconds.tolist()
        for at in (
            at for at in spare if at not in measures and not is_stamp(text_of(self.long.sample(at)[0]))
        ):
            labels, count = self.texts(at), len(set(zip(tags, moments, strict=True)))
            if len(set(labels)) <= 200 and len(set(zip(tags, labels, moments, strict=True))) > 1.2 * count:
                tags = [
                    (*tag, "unit", text) if tag and text else tag
                    for tag, text in zip(tags, labels, strict=True)
                ]
        for at in measures[:1]:
            tags = [
                (*tag, f"({text})") if tag and text else tag
                for tag, text in zip(tags, self.texts(at), strict=True)
            ]
        if twice := len(tags) - len(set(zip(tags, moments, strict=True))):
            self.warnings.append(
                msg(
                    "table.tag_twice",
                    "a tag has two rows for one time, and the later is used: {count:,} times.",
                    count=twice,
                )
            )
        return tags

    def values(self) -> list[Cell]:
        """Blank where the quality is not good."""
        values = [cell_at(row, self.index["value"]) for row in self.rows]
        if "quality" not in self.index:
            return values
        counts = Counter(qualities := self.texts(self.index["quality"]))
        if bad := _bad_qualities(counts):
            warning = msg(
                "table.quality",
                "values of the quality {names} count as gaps: {count:,} of {all:,}.",
                names=first_few(bad),
                count=sum(counts[each] for each in bad),
                all=len(values),
            )
            self.warnings.append(warning)
        return ["" if quality in bad else value for value, quality in zip(values, qualities, strict=True)]

    def held(self, sources: Ints, seconds: Array, names: list[tuple[str, ...]]) -> Ints:
        """A tag that is not written in a scan keeps its last value, for as long as that is likely to be true."""
        times, values = seconds[sources.max(axis=1, initial=0)], self.index["value"]
        rare = []
        for column in np.flatnonzero(((sources < 0).any(axis=0)) & ((sources >= 0).sum(axis=0) > 0)).tolist():
            written = np.flatnonzero(sources[:, column] >= 0)
            latest = written[np.maximum(written.searchsorted(np.arange(len(sources)), side="right") - 1, 0)]
            at_rest = np.array(
                [rough(cell_at(self.rows[row], values)) == 0 for row in sources[latest, column].tolist()]
            )
            age = times - times[latest]
            holds = (age > 0) & (age <= _longest_silence(np.diff(times[written]), at_rest))
            sources[holds, column] = sources[latest[holds], column]
            rare += [column] * bool(holds.any())
        if rare:
            warning = msg(
                "table.held",
                "these tags are not written at every time, so each value is taken to hold until the next: {tags}.",
                tags=first_few([names[column][0][:60] for column in rare]),
            )
            self.warnings.append(warning)
        return sources


def _longest_silence(steps: Array, at_rest: Flags) -> Array:
    """A tag that is written at a steady pace is soon missed. One that is written on a change is not, nor is a zero."""
    if not len(steps):
        return np.full(len(at_rest), np.inf)
    usual = np.median(steps)
    steady = np.mean(np.abs(steps - usual) <= 0.2 * usual) >= 0.7
    return np.asarray(_LATE * np.where(at_rest | (not steady), steps.max(), usual))


def _scans(seconds: Array, columns: Ints) -> Ints:
    """Each reading's row of the wide table. A row ends when a tag comes again, or the time has moved on."""
    paces = [
        np.median(steps)
        for each in np.unique(columns)
        if len(steps := np.diff(np.unique(seconds[columns == each])))
    ]
    window = float(np.clip(min(paces, default=0) / 2, *_SCAN_S))
    scans, seen, began, last, count = [], set[int](), -np.inf, -np.inf, -1
    for second, column in zip(seconds.tolist(), columns.tolist(), strict=True):
        if second > last and (column in seen or second - began > window):
            seen, began, count = set(), second, count + 1
        seen.add(column)
        scans.append(count)
        last = second
    return np.array(scans, dtype=np.int64)


def _bad_qualities(counts: Counter[str]) -> list[str]:
    """Where the words or codes are unknown to us, the commonest is taken as good.

    >>> _bad_qualities(Counter({"Good": 1, "Uncertain": 2, "": 1})), _bad_qualities(Counter({"192": 1, "0": 2}))
    (['Uncertain'], ['0'])
    """

    def is_good(text: str) -> bool:
        words = tokens(text)
        named = known("good").found(words) and not known("bad").found(words)
        return bool(named) or _GOOD_CODE <= (rough(text) or 0) < 256

    written = [text for text, _count in counts.most_common() if text]
    good = [*filter(is_good, written)] or [text for text in written if not known("bad").found(tokens(text))][
        :1
    ]
    return [text for text in written if text not in good]
