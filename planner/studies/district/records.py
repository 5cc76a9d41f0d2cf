"""What is known of a district's stations, whether it comes from a table or from their ledgers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.pipe_flow import usual_friction
from planner.formulas.pump_laws import MOST_STATION_EFFICIENCY, lifting_kwh
from planner.station.pumps import PumpKind
from planner.station.station import Station
from planner.studies.district.terms import USUAL_LOCAL_LOSS_M
from planner.text.messages import Message, Text, msg

LEAST_EFFICIENCY = 0.1
"""Against the lift and the pipe losses. Below it a figure is taken for an error. The bound is our own."""
SEASON_DAYS = 183
"""April to September, where a table gives no months."""


def estimated_losses(local_m: float, length_m: float | None, flow_m3s: float = 0) -> float:
    """m, by the course's first estimate.

    >>> estimated_losses(1.5, 500, 1)
    3.5
    """
    return local_m + usual_friction(flow_m3s) * (length_m or 0) / 1000


@dataclass(frozen=True)
class PumpedPeriod:
    lift_m: float
    volume_m3: float
    energy_kwh: float
    month: int | None = None
    year: int | None = None
    days: float | None = None


@dataclass(frozen=True)
class PumpGroup:
    """A station's like units. The flow and the head are one unit's at its rated point."""

    name: str
    count: int | None = None
    flow_m3s: float | None = None
    head_m: float | None = None
    kind: PumpKind = "centrifugal"
    motor_kw: float | None = None
    regulated: bool = False
    """Whether it has a drive or turning blades, with which it sheds any head that it does not need."""
    trimmed: bool = False

    @property
    def rated_flow(self) -> float:
        """Of all its units. Where they are not counted, of one."""
        return (self.count or 1) * (self.flow_m3s or 0)


@dataclass(frozen=True)
class MeteredStation:
    name: str
    periods: tuple[PumpedPeriod, ...]
    district: str = ""
    pumps: tuple[PumpGroup, ...] = ()
    length_m: float | None = None
    losses_m: float | None = None
    quotes: Mapping[str, float] = field(default_factory=dict)
    """What a measure costs at this station, by the measure's name."""
    rows_apart: int = 0
    remarks: tuple[Message, ...] = ()
    described: Station | None = None
    """The station itself, where it has a file."""
    id: str = ""
    """Where it is one of the app's stations."""
    water_from_hours: bool = False

    @cached_property
    def volume_m3(self) -> float:
        return math.fsum(period.volume_m3 for period in self.periods)

    @cached_property
    def energy_kwh(self) -> float:
        return math.fsum(period.energy_kwh for period in self.periods)

    @cached_property
    def lift_m(self) -> float:
        """Weighted by volume."""
        return math.fsum(period.lift_m * period.volume_m3 for period in self.periods) / self.volume_m3

    @cached_property
    def years(self) -> int:
        """How many years' pumping its periods hold. A season may run over the new year."""
        months = [12 * each.year + (each.month or 1) for each in self.periods if each.year]
        spanned = (max(months) - min(months)) // 12 + 1 if months else 1
        return min(spanned, len({each.year for each in self.periods}))

    @property
    def is_dated(self) -> bool:
        return all(period.month for period in self.periods)

    @property
    def months(self) -> int | None:
        return len(self.periods) if self.is_dated else None

    @property
    def has_rated_pumps(self) -> bool:
        return bool(self.pumps) and all(group.flow_m3s and group.head_m for group in self.pumps)

    @property
    def has_known_pipes(self) -> bool:
        return self.losses_m is not None or self.length_m is not None

    @property
    def is_counted(self) -> bool:
        return bool(self.pumps) and all(group.count for group in self.pumps)

    def allowed_losses(self, local_m: float) -> float:
        """m. As given, or else estimated."""
        if self.losses_m is not None:
            return self.losses_m
        mean_flow = self.volume_m3 / self.years / (SEASON_DAYS * SECONDS_A_DAY)
        flow = max(sum(group.rated_flow for group in self.pumps), mean_flow)
        return estimated_losses(local_m, self.length_m, flow)


@dataclass(frozen=True)
class DoubtfulRow:
    name: str
    place: Text
    cause: Message
    district: str = ""
    period: str = ""


@dataclass(frozen=True, eq=False)
class District:
    stations: tuple[MeteredStation, ...]
    doubtful: tuple[DoubtfulRow, ...] = ()
    warnings: tuple[Message, ...] = ()
    illustrative: bool = False


def why_impossible(period: PumpedPeriod, losses_m: float = USUAL_LOCAL_LOSS_M) -> Message | None:
    """Of figures that are none of them negative."""
    lift, volume, energy = period.lift_m, period.volume_m3, period.energy_kwh
    if not volume:
        return msg("district.dry", "{energy:,.0f} kWh were used, but no water was pumped.", energy=energy)
    if not energy:
        return msg("district.free", "{volume:,.0f} m³ were pumped, but no energy was used.", volume=volume)
    if lift <= 0:
        return msg("district.lift", "the geometric head is {lift:g} m. It must be above zero.", lift=lift)
    efficiency = lifting_kwh(volume, lift) / energy
    if (
        efficiency <= MOST_STATION_EFFICIENCY
        and lifting_kwh(volume, lift + losses_m) / energy >= LEAST_EFFICIENCY
    ):
        return None
    figures = {"volume": volume, "lift": lift, "energy": energy, "percent": 100 * efficiency}
    if efficiency > MOST_STATION_EFFICIENCY:
        cause = msg(
            "district.too_good",
            "lifting {volume:,.0f} m³ by {lift:g} m with {energy:,.0f} kWh needs an efficiency of {percent:,.0f} %, "
            "and no station passes 90 %.",
            **figures,
        )
    else:
        cause = msg(
            "district.too_poor",
            "lifting {volume:,.0f} m³ by {lift:g} m with {energy:,.0f} kWh is an efficiency of {percent:.2g} %, "
            "too low to believe.",
            **figures,
        )
    if any(0.2 < efficiency * 1000.0**power <= MOST_STATION_EFFICIENCY for power in (-2, -1, 1, 2)):
        return msg(cause.code, "{cause} Is the volume or the energy in thousands or millions?", cause=cause)
    return msg(cause.code, "{cause} Check the meters and the lift.", cause=cause)
