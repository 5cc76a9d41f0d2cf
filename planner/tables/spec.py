"""What a kind of table holds. The kinds are listed in `kinds`."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from planner.limits import MAX_ROWS
from planner.text.messages import Message

ColumnKind = Literal[
    "text",
    "time",
    "number",
    "money",
    "flow",  # m3/s
    "length",  # m
    "head",  # m; a pressure is taken as a column of water
    "pressure",  # Pa
    "temperature",  # C
    "duration",  # s
    "volume",  # m3
    "area",  # m2
    "velocity",  # m/s
    "power",  # kW
    "energy",  # kWh
    "fraction",  # 0 to 1; may be given in %
    "angle",  # deg
    "frequency",  # Hz
    "rotation",  # rpm
    "price",  # per kWh
    "voltage",  # V
    "current",  # A
    "mass",  # kg
    "mass_flow",  # t/h
]
Sign = Literal["any", "non-negative", "positive"]


@dataclass(frozen=True)
class ColumnSpec:
    """One column, such as

    ColumnSpec("diameter_mm", label("Diameter"), "length", "mm", sign="positive", words=("d", "диаметр"))
    """

    name: str
    """The clean header, and the DataFrame's column."""
    title: Message
    """Without the unit. It is known as a header in every language that it is translated into."""
    kind: ColumnKind = "number"
    unit: str = ""
    """The unit of the result, and the one assumed where a header gives none. Default: as noted in `ColumnKind`."""
    required: bool = True
    """An optional column that the table lacks is absent from the DataFrame."""
    sign: Sign = "any"
    blanks: bool = False
    """Whether a cell may be blank. It is then NaN, or "" in a text column."""
    words: tuple[str, ...] = ()
    """Further headers. Case, apostrophes and units do not matter; "диаметр*" takes any ending."""
    like: str = ""
    """An entry of vocabulary.toml whose headers also name this column: "flow", "head", "efficiency"…"""
    per_unit: bool = False
    """Whether it may stand once for each pumping unit, as `name:UNIT`."""
    or_volume: bool = False
    """Whether a flow may be given as a volume for each row. It is then left in m³."""
    advanced: bool = False
    """Whether templates and the app's controls leave it out, as few tables have it."""
    given_once: bool = False
    """Whether the user may give one value for all rows, in place of the column."""
    only_with_figures: bool = False
    """Whether a column of words under its header is left alone, and not refused."""
    other_header: str = ""
    """A further clean header, which counts only as it is spelt."""
    stands_in_for: str = ""
    """The column that it is taken for, in a table that would otherwise lack one that it needs."""


def optional_column(
    name: str, title: Message, kind: ColumnKind, like: str = "", unit: str = "", *, words: Iterable[str] = ()
) -> ColumnSpec:
    """One that a table may lack, or leave blank in places."""
    return ColumnSpec(name, title, kind, unit, required=False, blanks=True, like=like, words=tuple(words))


def rare(column: ColumnSpec) -> ColumnSpec:
    return replace(column, advanced=True)


@dataclass(frozen=True)
class TableSpec:
    name: str
    """For file names, such as "season"."""
    title: Message
    columns: tuple[ColumnSpec, ...]
    gaps: bool = False
    """Whether cells that are not numbers are gaps (NaN), as in a log, and not faults."""
    one_of: tuple[tuple[str, ...], ...] = ()
    """Groups of optional columns, from each of which the table must have one."""
    most_rows: int = MAX_ROWS
    in_vocabulary: bool = False
    """Whether vocabulary.toml covers the translated titles, which spares loading every language."""
    in_time_order: bool = False
    """Whether each row holds from its time until the next row's."""
    own_flows: bool = False
    """Whether each quantity may have a column of flows of its own, as in a pump's curve."""

    @property
    def needs(self) -> tuple[tuple[str, ...], ...]:
        return (*((column.name,) for column in self.columns if column.required), *self.one_of)

    def has(self, name: str) -> bool:
        return any(column.name == name.partition(":")[0] for column in self.columns)

    def column(self, name: str) -> ColumnSpec:
        """The column that a clean name stands for, with or without its `:UNIT`."""
        return next(column for column in self.columns if column.name == name.partition(":")[0])
