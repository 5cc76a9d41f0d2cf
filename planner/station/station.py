"""The whole station, as a station file describes it."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from planner.limits import MAX_PUMP_TYPES, too_many_units
from planner.station.directions import LogRules
from planner.station.display import Display
from planner.station.economics import Economics
from planner.station.model import Count, GivenTable, Model, Number, Positive, repeated_names
from planner.station.outages import Outage, names_period
from planner.station.pipes import Pipeline, Site
from planner.station.pumps import Pump
from planner.station.scale.diagnosis import Original, UnitSlip
from planner.station.scenarios import PUMP_KEYS, Scenario
from planner.station.season import RATIONING, Season, SeasonLimits, Year
from planner.station.storage import Duration, ScheduleRules, Storage
from planner.station.tariff import ClockTime, Tariff
from planner.text.messages import InputError, Message, msg, refuse, unknown_name

FORMAT = 1
MOST_ACCEPTED = 200
USUAL_LEAST_H = 2.0


class PlanRules(Model):
    allow_unusual: bool = False
    """Whether a figure that seems out by a unit's factor only warns."""
    flow_band: Annotated[Number, Field(ge=0, le=1)] = 0.1
    max_power_kw: Positive | None = None
    min_run_h: Duration | None = None
    min_rest_h: Duration | None = None
    """Left out, each is the schedule's, or else `USUAL_LEAST_H`."""
    balance_days: Annotated[Count, Field(ge=1, le=31)] = 1
    day_starts: ClockTime = "08:00"
    accept_shortfall: Annotated[Number, Field(ge=0, le=0.5)] = 0


class LossEstimate(Model):
    """The inputs of the course's first estimate of losses. The plan does not use them."""

    length_m: Annotated[Number, Field(ge=0, le=1e6)]
    local_m: Annotated[Number, Field(ge=0, le=1e3)] = 1.5
    friction_m_per_km: Annotated[Number, Field(ge=0, le=1e3)] | None = None


class AcceptedWarning(Model):
    """A warning that the user has seen and wants quiet, as `text.acceptance.gist` gives it."""

    text: str
    figures: tuple[float, ...] = ()


def _from_epanet(pump: Pump) -> bool:
    return pump.curve is not None and any(
        each.code == "table.epanet_motor" for each in pump.curve.remarks.messages
    )


class Station(Model):
    format: Literal[1] = 1
    name: Annotated[str, Field(max_length=200)] = ""
    notes: Annotated[str, Field(max_length=5000)] = ""
    """Shown with every result: where the figures come from."""
    season: Season | None = None
    year: Year | None = None
    pumps: Annotated[tuple[Pump, ...], Field(max_length=MAX_PUMP_TYPES)] = ()
    pipeline: Pipeline = Field(default_factory=Pipeline)
    site: Site = Field(default_factory=Site)
    loss_estimate: LossEstimate | None = None
    display: Display = Field(default_factory=Display)
    tariff: Tariff = Field(default_factory=Tariff)
    plan: PlanRules = Field(default_factory=PlanRules)
    limits: SeasonLimits = Field(default_factory=SeasonLimits)
    outages: Annotated[tuple[Outage, ...], Field(max_length=1000)] = ()
    storage: Storage | None = None
    schedule: ScheduleRules = Field(default_factory=ScheduleRules)
    scenarios: Annotated[tuple[Scenario, ...], Field(max_length=50)] = ()
    economics: Economics = Field(default_factory=Economics)
    log: LogRules = Field(default_factory=LogRules)
    accepted: Annotated[tuple[AcceptedWarning, ...], Field(max_length=MOST_ACCEPTED)] = ()
    """No result depends on it, so stations that differ only in it are equal, and nothing is worked out anew."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Station) and self._description == other._description

    def __hash__(self) -> int:
        return hash(self._description)

    @property
    def _description(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in type(self).model_fields if name != "accepted")

    @property
    def pump_names(self) -> list[str]:
        return [pump.name for pump in self.pumps]

    @property
    def working_units(self) -> int:
        return sum(pump.count for pump in self.pumps)

    @property
    def least_hours(self) -> tuple[float, float]:
        """The least run and the least rest of a unit in the season plan."""
        plan, schedule = self.plan, self.schedule
        return (
            (schedule.min_run_h or USUAL_LEAST_H) if plan.min_run_h is None else plan.min_run_h,
            (schedule.min_rest_h or USUAL_LEAST_H) if plan.min_rest_h is None else plan.min_rest_h,
        )

    @property
    def has_limits(self) -> bool:
        """Of water or energy, for the season or for a period."""
        periods = self.season.periods if self.season else ()
        own = (limit for each in periods for limit in (each.water_limit_m3, each.energy_limit_kwh))
        return any(limit is not None for limit in (self.limits.water_m3, self.limits.energy_kwh, *own))

    def without_limits(self) -> Self:
        if not self.has_limits:
            return self
        season = self.season and self.season.changed(
            periods=[period.changed(**dict.fromkeys(RATIONING)) for period in self.season.periods]
        )
        return self.changed(season=season, limits=SeasonLimits())

    def pump_index(self, name: str) -> int:
        if name not in self.pump_names:
            raise InputError(unknown_name(name, self.pump_names))
        return self.pump_names.index(name)

    def no_such_unit(self, pump: str, unit: int, key: str = "unit") -> Message | None:
        """The fault of a block that names a pump type, and under `key` a unit of it, which the station lacks."""
        if pump not in self.pump_names:
            return unknown_name(pump, self.pump_names).under("pump")
        if unit > (units := self.pumps[self.pump_index(pump)].installed):
            return msg("outage.units", "pump {pump} has only {units} unit(s).", pump=pump, units=units).under(
                key
            )
        return None

    def needs_season(self) -> Season:
        if self.season is None:
            raise InputError(msg("needs.season", "this needs a season table.").under("season"))
        return self.season

    def needs_pumps(self) -> tuple[Pump, ...]:
        if not self.pumps:
            raise InputError(msg("needs.pumps", "this needs at least one [[pumps]] block.").under("pumps"))
        return self.pumps

    def needs_price(self) -> float:
        if self.tariff.price is None:
            raise InputError(msg("needs.price", "this needs the price of a kWh.").under("tariff", "price"))
        return self.tariff.price

    _original: Original = PrivateAttr()

    def model_post_init(self, _context: Any, /) -> None:
        self._original = Original(self)

    def changed(self, **changes: Any) -> Self:
        variant = super().changed(**changes)
        variant._original = self._original
        return variant

    @property
    def unit_slips(self) -> tuple[UnitSlip, ...]:
        """The user's figures that seem out by a unit's factor."""
        return self._original.slips_in(self)

    @property
    def season_remarks(self) -> tuple[Message, ...]:
        """What the reader noticed in the season's table, and the figures that seem out of scale."""
        read = self.season.remarks.messages if self.season else ()
        return (*read, *(each for slip in self.unit_slips for each in slip.messages))

    @property
    def remarks(self) -> tuple[Message, ...]:
        """The same, and what the reader noticed in the other tables."""
        levels = self.storage.levels if self.storage else None
        tables: list[GivenTable | None] = [self.schedule.series, self.tariff.prices, levels]
        for pump in self.pumps:
            tables += [pump.curve, pump.booster.curve if pump.booster else None]
        others = (remark for table in tables if table for remark in table.remarks.messages)
        if all(pump.motor_efficiency == 1 for pump in self.pumps if _from_epanet(pump)):
            others = (remark for remark in others if remark.code != "table.epanet_motor")
        return tuple(dict.fromkeys((*self.season_remarks, *others)))

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        refuse([*self._name_faults(), *self._outage_faults(), *self._scenario_faults()])
        return self

    def _name_faults(self) -> Iterator[Message]:
        yield from repeated_names(self.pump_names, "pumps", "name")
        yield from repeated_names([scenario.name for scenario in self.scenarios], "scenarios", "name")
        for fault in too_many_units(sum(pump.installed for pump in self.pumps)):
            yield fault.under("pumps")

    def _outage_faults(self) -> Iterator[Message]:
        for index, outage in enumerate(self.outages):
            key, unit = "unit" if outage.unit else "units", max(outage.units, outage.unit or 0)
            if fault := self.no_such_unit(outage.pump, unit, key):
                yield fault.under("outages", index)
            names = self.season.names if self.season else []
            for given in outage.periods:
                if not any(names_period(given, name) for name in names):
                    yield unknown_name(given, names).under("outages", index, "periods")

    def _scenario_faults(self) -> Iterator[Message]:
        for index, scenario in enumerate(self.scenarios):
            for key in PUMP_KEYS:
                if (name := getattr(scenario, key)) and name not in self.pump_names:
                    yield unknown_name(name, self.pump_names).under("scenarios", index, key)
