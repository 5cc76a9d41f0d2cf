"""The scheduling problem as arrays: what may be chosen at each step, and what follows from it.

This is all that the search knows. Power has a first axis for the supply's meters.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planner.formulas.arrays import Array, Flags, Ints
from planner.supply.costing import GRID, StepSupply

ROUNDING = 1e-9
"""A limit counts as kept when it is passed by no more than this share."""
NPSH_SCALE_M = 10.0
"""A table's error in NPSH is a share of this."""
AMPLE_NPSH_M = 1e6
SHORT_HORIZON = 400
"""Up to so many steps, the search may prove a schedule the best to the last digits."""


@dataclass(frozen=True)
class Ranges:
    """What a mode (row) can do between two lifts (column), where it has a duty there; else NaN."""

    least_flow: Array
    most_flow: Array
    least_kw: Array
    most_kw: Array
    most_spare: Array


@dataclass(frozen=True)
class DutyTable:
    """Each mode's duty against the lift, linear between nodes, and NaN where it has none.

    All modes lie on one axis, each shifted past the one before, so that one interpolation reads any of them.
    """

    least: float
    most: float
    """The lifts that it spans."""
    offsets: Array
    keys: Array
    """Each node's lift plus its mode's offset, in rising order."""
    flow: Array
    power: Array
    spare_npsh: Array
    error: float
    """As a share of a mode's greatest flow and power. With 0, the table is read at its nodes alone."""
    flow_error: Array
    power_error: Array
    """The same for each mode, in m³/s and kW."""

    @cached_property
    def cavitation(self) -> bool:
        return bool((self.spare_npsh < AMPLE_NPSH_M).any())

    @cached_property
    def _flow_and_grid_kw(self) -> NDArray[np.complex128]:
        """As one complex number, the two are interpolated for the price of one."""
        return np.asarray(self.flow + 1j * self.power[GRID])

    @cached_property
    def _other_meters(self) -> list[Array]:
        return list(self.power[1:])

    @cached_property
    def _padded(self) -> Array:
        """Rows of flow, power by meter and spare NPSH, each with a NaN after its last node, for `reduceat`."""
        rows = np.vstack([self.flow, self.power, self.spare_npsh])
        return np.column_stack([rows, np.full(len(rows), np.nan)])

    def read(self, mode: Ints, lift: Array | float, suction: Array | float) -> tuple[Array, Array]:
        """Flow and power. The flow is NaN where the mode has no usable duty; all stopped always has one."""
        keys = self.key(mode, lift)
        duty = np.interp(keys, self.keys, self._flow_and_grid_kw)
        flow, others = duty.real, [np.interp(keys, self.keys, kw) for kw in self._other_meters]
        if self.cavitation:
            spare = np.interp(keys, self.keys, self.spare_npsh) + suction
            flow = np.where(spare >= -self.error * NPSH_SCALE_M, flow, np.nan)
        return flow, np.array([duty.imag, *others]) if others else duty.imag[None]

    def ranges(self, modes: Ints, lifts: Array) -> Ranges:
        """Between each two of these rising lifts, widened by the table's error. `modes` must rise too."""
        keys = self.key(modes[:, None], lifts)
        first = np.searchsorted(self.keys, keys)
        bare, rows = first[:, 1:] == first[:, :-1], self._padded if self.cavitation else self._padded[:-1]
        ends = np.array([np.interp(keys, self.keys, row[:-1]) for row in rows])

        def extreme(pick: np.ufunc) -> Array:
            inner = pick.reduceat(rows, first.ravel(), axis=1).reshape(ends.shape)[..., :-1]
            return np.asarray(pick(pick(ends[..., :-1], ends[..., 1:]), np.where(bare, np.nan, inner)))

        least, most, meters = extreme(np.fmin), extreme(np.fmax), slice(1, 1 + len(self.power))
        spare = (most[-1] if self.cavitation else np.zeros((1, 1))) + self.error * NPSH_SCALE_M
        return self.widened(modes, Ranges(least[0], most[0], least[meters], most[meters], spare))

    def widened(self, modes: Ints, read: Ranges) -> Ranges:
        """By the table's error."""
        flow_error, power_error = (
            self.flow_error[modes, None],
            self.power_error.take(modes, axis=1)[..., None],
        )
        return Ranges(
            read.least_flow - flow_error,
            read.most_flow + flow_error,
            read.least_kw - power_error,
            read.most_kw + power_error,
            read.most_spare,
        )

    @cached_property
    def mode_of_node(self) -> Ints:
        return np.searchsorted(self.offsets + self.least - 0.5, self.keys) - 1

    @cached_property
    def bridged(self) -> Array:
        """Rows of flow and power, in which a mode keeps a neighbouring duty where it has none.

        Any volume can be followed along these. `worst` then tells whether the mode had a duty on the way.
        """
        known, nodes, mode = ~np.isnan(self.flow), np.arange(len(self.keys)), self.mode_of_node
        before = np.maximum.accumulate(np.where(known, nodes, 0))
        after = np.minimum.accumulate(np.where(known, nodes, nodes[-1])[::-1])[::-1]
        nearest = np.where(known[before] & (mode[before] == mode), before, after)
        rows = np.vstack([self.flow, self.power]).take(nearest, axis=1)
        return np.where(known[nearest] & (mode[nearest] == mode), rows, 0.0)

    @cached_property
    def shapes_the_bridge(self) -> Flags:
        """The nodes without which `bridged` would be another line."""
        moves = (np.diff(self.bridged) != 0).any(axis=0)
        return np.asarray(np.append(moves, False) | np.append(False, moves))

    @cached_property
    def _kw_and_spare(self) -> NDArray[np.complex128]:
        return np.asarray(self.power[GRID] + 1j * self.spare_npsh)

    @cached_property
    def _turns(self) -> Ints:
        return np.flatnonzero(
            _crests(self.power[GRID], self.mode_of_node) | _crests(-self.spare_npsh, self.mode_of_node)
        )

    def worst(self, mode: Ints, lifts: Array) -> tuple[Array, Array]:
        """The most power and the least spare NPSH between two rows of lifts. NaN where a duty lacks on the way."""
        keys, turns = self.key(mode, lifts), self._turns
        one, other = np.interp(keys, self.keys, self._kw_and_spare)
        power, spare = np.maximum(one.real, other.real), np.minimum(one.imag, other.imag)
        if len(turns):
            spans = self.keys[turns].searchsorted(keys)
            first, count = np.minimum(*spans), np.abs(spans[1] - spans[0])
            for offset in range(int(count.max(initial=0))):
                cases = np.flatnonzero(count > offset)
                passed = self._kw_and_spare[turns[first[cases] + offset]]
                power[cases] = np.maximum(power[cases], passed.real)
                spare[cases] = np.minimum(spare[cases], passed.imag)
        return power, spare

    def curve(self, mode: int) -> tuple[list[float], list[float]]:
        """One mode's lifts and flows, where it has a duty."""
        first, last = np.searchsorted(self.keys, self.offsets[mode] + [self.least - 0.5, self.most + 0.5])
        rows = first + np.flatnonzero(~np.isnan(self.flow[first:last]))
        return (self.keys[rows] - self.offsets[mode]).tolist(), self.flow[rows].tolist()

    def key(self, mode: Ints, lift: Array | float) -> Array:
        """fmin and fmax turn an unknown lift into a known one, at which only all stopped is ever read."""
        return np.asarray(self.offsets[mode] + np.fmax(np.fmin(lift, self.most), self.least))


def _crests(values: Array, mode: Ints) -> Flags:
    """The nodes that may stand above both ends of a span within one mode: local maxima, and the start of a gap.

    >>> _crests(np.array([1, 3, 2, 2, np.nan, np.nan, 1, 5, 1]), np.arange(9) // 8).nonzero()[0].tolist()
    [1, 4]
    """
    before, own, after = values[:-2], values[1:-1], values[2:]
    crest = ((own > before) & (own >= after)) | (np.isnan(own) & ~np.isnan(before))
    return np.pad(crest & (mode[:-2] == mode[2:]), 1)


@dataclass(frozen=True)
class Intervals:
    """The steady intervals: the parts of the steps in which the demand, the given levels and the price hold still."""

    first: Ints
    """Each step's first, and at last their number. The other arrays have an entry for each interval."""
    share: Array
    """Of its step."""
    demand: Array
    lift: Array
    suction: Array
    supply: StepSupply
    """With a row of prices for each interval, and the length of a whole step."""

    @cached_property
    def split(self) -> Flags:
        """Whether each step has several."""
        return np.diff(self.first) > 1

    @cached_property
    def step(self) -> Ints:
        return np.repeat(np.arange(len(self.split)), np.diff(self.first))

    def of(self, step: int) -> range:
        return range(self.first[step], self.first[step + 1])

    def step_means(self, values: Array) -> Array:
        """Along the last axis."""
        return np.add.reduceat(values * self.share, self.first[:-1], axis=-1)


@dataclass(frozen=True)
class FlowChange:
    """No two flows differ by more than `m3s`, at any moments of steps that are at most `steps` apart."""

    m3s: float
    steps: int


@dataclass(frozen=True)
class Emptying:
    """On each day whose steps are `due`, one of them must end with a volume from `least` to `most`."""

    due: Flags
    least: float
    most: float

    def miss(self, volume: Array) -> Array:
        return np.maximum(self.least - volume, volume - self.most)


@dataclass(frozen=True)
class Problem:
    """Make one choice at each step, keep the storage and the flow within their limits, and pay the least.

    A choice is a mode, and how many of its units each group gives. The units of a group are interchangeable.
    """

    seconds: int
    """The length of a step."""
    day: Ints
    """Each step's, counted from 0. The arrays down to `availability` have an entry for each step too."""
    demand: Array
    lift: Array
    """The step's means. Where the storage sets the upper level, the lift lacks it."""
    suction: Array
    """The NPSH, m, to add to the table's."""
    cap_kw: Array
    availability: Ints
    """The step's row of `available`."""
    available: Flags
    """Which choices (columns) have their units in service."""
    intervals: Intervals
    continuous: bool
    """Whether the flow follows the levels through a step. If not, each step is one steady interval."""

    min_m3: float
    max_m3: float
    initial_m3: float
    levels: tuple[Array, Array] | None
    """Where the storage sets the upper level: volumes, and their levels, between which it is linear."""

    sizes: list[int]
    """The units in each group."""
    running: Ints | None
    """How many of them run before the first step. None: whichever the first step wants."""
    min_run: int
    min_rest: int
    """In steps."""
    max_starts: int | None
    """For a unit in a day."""

    counts: Ints
    """The running units of each group (column) in each choice."""
    mode: Ints
    """Each choice's mode in the table. The first choice is all stopped."""
    table: DutyTable
    supply: StepSupply

    volume_limits: tuple[Array, Array] | None = field(default=None, kw_only=True)
    """The least and the greatest volume at each step's end, beside the storage's own. They may be infinite.
    With None, the last step must end at `initial_m3` or above."""
    flow_limits: tuple[Array, Array] | None = field(default=None, kw_only=True)
    """The least and the greatest flow at any moment of each step."""
    flow_change: FlowChange | None = field(default=None, kw_only=True)
    emptying: Emptying | None = field(default=None, kw_only=True)
    by_flow: bool = field(default=False, kw_only=True)
    """Whether to bound the cost by bands of flow too, as suits rules on the flow, and very many modes."""
    water_price: Array | None = field(default=None, kw_only=True)
    """Paid for each m³ that is pumped in each step, beside the supply's bill. It may be negative."""
    admits: Callable[[int, Array, Array], Flags] | None = field(default=None, kw_only=True)
    """A further limit, which only the beam keeps: from a step, and the volumes before and after it."""
    _last_duties: dict[int, tuple[Array, Array]] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.demand)

    @cached_property
    def month(self) -> Ints:
        """With no demand charge, the horizon counts as one."""
        return self.supply.months.month if self.supply.demand_rate else np.zeros(len(self), np.int64)

    @cached_property
    def modes(self) -> Ints:
        """Those that some choice uses, in rising order."""
        return np.unique(self.mode)

    @cached_property
    def step_class(self) -> Ints:
        """Steps of one class give each choice the same duty, so that the work for one serves the rest."""
        return numbered(self.availability, np.nan_to_num(self.lift), self.suction, self.cap_kw)[0]

    @cached_property
    def tolerance_m3(self) -> float:
        """Not a share of the storage alone: a user may give a huge one to mean that it has no limit."""
        draws = np.abs(self.demand) * self.seconds
        scale = min(self.max_m3, draws.sum()) + draws.max() + 1
        return float(ROUNDING * scale + 1e-14 * self.initial_m3)

    @property
    def level_moves(self) -> bool:
        """Whether the storage's level changes the flow within a steady interval."""
        return self.continuous and self.levels is not None

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        """The least and the greatest volume at each step's end, under all the limits."""
        usual = np.append(np.full(len(self) - 1, -np.inf), self.initial_m3), np.full(len(self), np.inf)
        least, most = self.volume_limits or usual
        return np.maximum(least, self.min_m3), np.minimum(most, self.max_m3)

    @property
    def end_window_m3(self) -> float:
        return float(self.ends[1][-1] - self.ends[0][-1])

    @property
    def watches_flow(self) -> bool:
        """Whether a limit needs each step's least and greatest flow."""
        return self.flow_limits is not None or self.flow_change is not None

    @cached_property
    def flow_rounding(self) -> float:
        """By so much a flow may pass a limit and still keep it."""
        return float(ROUNDING * np.nanmax(self.table.flow))

    @cached_property
    def flow_slack(self) -> float:
        """The same for a flow that is read from the table."""
        return float(self.table.flow_error[self.modes].max() + self.flow_rounding)

    @cached_property
    def ends_day(self) -> Flags:
        return np.append(np.diff(self.day) != 0, True)

    def emptied_at(self, volume: Array) -> Ints:
        """From each step's last volume: the step that comes nearest to the emptying, on each day that has one due."""
        if self.emptying is None:
            return np.zeros(0, dtype=np.int64)
        order = np.lexsort((self.emptying.miss(volume), self.day))
        nearest = order[np.diff(self.day, prepend=-1) != 0]
        return np.asarray(nearest[self.emptying.due[nearest]])

    def flow_swings(self, least: Array, most: Array) -> Array:
        """From each step's least and greatest flow: their greatest difference, in the window that it ends."""
        low, high = least.copy(), most.copy()
        for back in range(1, self.flow_change.steps + 1 if self.flow_change else 0):
            low[back:], high[back:] = (
                np.minimum(low[back:], least[:-back]),
                np.maximum(high[back:], most[:-back]),
            )
        return np.asarray(high - low)

    @property
    def least_cost(self) -> float:
        """Whatever the units do."""
        earns = self.water_price is not None and (self.water_price < 0).any()
        return -np.inf if earns else self.supply.least_bill

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The volumes that the horizon is long enough to reach, within the storage's limits."""
        table = self.table
        flow = np.nanmax(table.ranges(self.modes, np.array([table.least, table.most])).most_flow)
        # A volume must also be made good by the end.
        drawn, gained = np.maximum(self.demand, 0).sum(), np.maximum(flow - self.demand, 0).sum()
        spare = max(self.initial_m3 - float(self.ends[0][-1]), 0)
        return (
            max(
                self.min_m3, self.initial_m3 - float(min(drawn * self.seconds, gained * self.seconds + spare))
            ),
            min(self.max_m3, self.initial_m3 + float(gained) * self.seconds),
        )

    @cached_property
    def bends(self) -> tuple[Array, Array]:
        """The storage's limits and the volumes between them at which its area changes; and their levels."""
        assert self.levels
        volumes = np.unique(self.levels[0].clip(self.min_m3, self.max_m3))
        levels = np.interp(volumes, *self.levels)
        slopes = np.diff(levels) / np.diff(volumes)
        bends = np.r_[True, np.abs(np.diff(slopes)) > 1e-10 * slopes[1:], True]
        return volumes[bends], levels[bends]

    def level(self, volume: Array | float) -> Array | float:
        """What the storage adds to the lift."""
        return np.interp(volume, *self.levels) if self.levels else 0.0

    def lift_at(self, step: int | Ints | slice, volume: Array | float) -> Array:
        return np.asarray(self.lift[step] + self.level(volume))

    def duties(self, step: int, volume: float) -> tuple[Array, Array]:
        """Each choice's flow and power at one volume, along the last axis. The flow is NaN where it is barred."""
        if self.levels:
            return self.read(step, slice(None), self.lift_at(step, volume), self.suction[step])
        if (key := int(self.step_class[step])) not in self._last_duties:
            self._last_duties.clear()
            self._last_duties[key] = self.read(step, slice(None), self.lift[step], self.suction[step])
        return self._last_duties[key]

    def read(
        self, step: int, choice: Ints | slice, lift: Array | float, suction: Array | float
    ) -> tuple[Array, Array]:
        """The same for any choices and heads, under the step's cap and outages."""
        mode = self.mode[choice]
        flow, power = self.table.read(mode, lift, suction)
        cap = self.cap_kw[step] * (1 + ROUNDING) + self.table.power_error[GRID][mode]
        allowed = self.available[self.availability[step]][choice] & (power[GRID] <= cap)
        return np.where(allowed, flow, np.nan), power


@dataclass(frozen=True)
class Evaluation:
    """What a choice at each step really comes to, without the table's error."""

    cost: float
    volume: Array
    """At each step's start, and at the end."""
    starts: Ints
    """A row for each step, and a column for each group."""
    breach_m3: float
    """How far a limit on the volume is passed; infinite where a mode is not usable, or a flow not allowed."""


def relative_gap(cost: float, lower_bound: float) -> float:
    """
    >>> relative_gap(200, 198), relative_gap(-200, -202), relative_gap(0, -1e-12)
    (0.01, 0.01, 0.0)
    """
    if cost - lower_bound <= 1e-9:
        return 0.0
    return (cost - lower_bound) / (abs(cost) or max(abs(lower_bound), 1))


def numbered(*columns: Array | Ints | Flags) -> tuple[Ints, Ints]:
    """A number for each distinct row, and the first row that has each number.

    >>> [each.tolist() for each in numbered(np.array([5, 7, 5]), np.array([1.0, 1.0, 1.0]))]
    [[0, 1, 0], [0, 1]]
    """
    number, firsts = np.zeros(len(columns[0]), dtype=np.int64), np.zeros(1, dtype=np.int64)
    for column in columns:
        if (column != column[0]).any():
            values, code = np.unique(column, return_inverse=True)
            _, firsts, number = np.unique(number * len(values) + code, return_index=True, return_inverse=True)
    return number, firsts
