"""An audit, from the log's table to the ranked units and the updated station."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array
from planner.formulas.pump_laws import pump_efficiency
from planner.hydraulics.explain import assumptions
from planner.operation.budget import Budget
from planner.station.pumps import LEAST_WEAR, MOST_WEAR
from planner.station.scale.diagnosis import refuse_slips
from planner.station.station import Station
from planner.studies.audit.by_duty import UNMETERED, Assessment, audit_by_duty, no_duty
from planner.studies.audit.by_plan import audit_station_by_plan, audit_units_by_plan
from planner.studies.audit.faulty_meters import FaultyMeters, faulty_meters, more_work_than_power
from planner.studies.audit.held_out import HeldOut
from planner.studies.audit.intervals import unit_by_unit, wear_of
from planner.studies.audit.log import AuditSettings, Log, log_arrays
from planner.studies.audit.matching import UnitMatch, match_units, relative_speeds
from planner.studies.audit.ranking import SIGNIFICANT_LOSS, ranked, ranking_warnings, unassessed
from planner.studies.audit.resistance import PipeFinding
from planner.studies.audit.screening import Screening, Verdict, screen
from planner.studies.audit.unlogged import UNLOGGED, unlogged_warnings, with_unlogged
from planner.studies.audit.updating import ALIKE, with_pipe, with_pipe_losses, worn_alike, worn_by_unit
from planner.studies.audit.year import MOST_HOURS, AuditYear, audit_year
from planner.supply.costing import MeanSupply
from planner.supply.logged import logged_supply
from planner.supply.prices import steady_supply
from planner.text.messages import Message, NoAnswerError, assumed, msg

_ENDS = ("", "_low", "_high")
_LOSSES = [f"{name}{end}" for name in ("loss", "yearly_loss_kwh", "yearly_loss_cost") for end in _ENDS]
_SUMS = ["volume_m3", "energy_kwh", "yearly_kwh"]


@dataclass(frozen=True, eq=False)
class Audit:
    units: pd.DataFrame
    """The costliest first, or in the log's order where there is no ranking; empty for a log of the whole station.
    unit, pump, matched_by, block (in the updated station), rank, head_wear, efficiency_wear, hours, and the keys of
    `total`. What is not known is NaN."""
    unassessed: tuple[str, ...]
    """The units that ran and could not be judged, and "?" for any with no readings that did or may have. With any,
    no unit has a rank."""
    total: dict[str, float]
    """volume_m3, energy_kwh, lift_m, head_m, kwh_per_1000_m3, wire_to_water, lift_efficiency, over the rows used;
    yearly_hours, yearly_kwh; loss (a share of the energy), yearly_loss_kwh and yearly_loss_cost, each also with
    _low and _high."""
    pipe: PipeFinding
    rows: dict[str, int]
    """How many rows had each verdict, and how many are missing between the times."""
    price: float
    station: Station
    """With the fitted wear and resistance."""
    points: pd.DataFrame
    """unit, pump, flow_m3s, head_m: logged duties at the curve's speed."""
    history: pd.DataFrame
    """when, flow_m3s, verdict: each row of the log."""
    basis: tuple[Message, ...]
    warnings: tuple[Message, ...]
    check_valves: tuple[str, ...] = ()
    """The units with a loss that a partly closed valve could explain."""
    clogs: bool = False
    """Whether the units clog as they run. The updated station then has pipe losses that hold the mean of that."""
    held_out: HeldOut | None = field(default=None, repr=False)
    """For the record of the fit. No part of the public result."""


def audit_log(
    station: Station, frame: pd.DataFrame, settings: AuditSettings | None = None, budget: Budget | None = None
) -> Audit:
    """`frame` is a log as the table reader gives it."""
    settings, budget = settings or AuditSettings(), budget or Budget()
    refuse_slips(station)
    (found, by_unit, matches, speed), faults = _fit_sound_meters(
        station, log_arrays(station, frame, settings), settings, budget
    )
    log = found.screening.log
    year = audit_year(station, found.screening, found.units, settings.days_a_year)
    supply = _supply(station, found.screening)
    units = _costed(found, year, supply)
    total, updated, missed = _total(units, found.cases, year, supply), with_pipe(station, found.pipe), 0.0
    held_out = None
    shown, unjudged, valves = pd.DataFrame(), tuple[str, ...](), tuple[str, ...]()
    if by_unit:
        pumps = [station.pump_names[match.pump] for match in matches]
        units = units.assign(unit=log.units, pump=pumps, matched_by=[match.by for match in matches])
        if found.clogging and found.persistent:
            updated = with_pipe_losses(updated, found.persistent)
        updated, blocks, missed = worn_by_unit(updated, _to_plan_with(units, found))
        units["block"] = units["unit"].map(blocks)
        shown, unjudged, valves = _by_unit(units, found)
        if found.runs:
            logged = unit_by_unit(station, [match.pump for match in matches])
            held_out = HeldOut(logged, found.screening, speed, found.runs, found.clogging)
    else:
        updated = worn_alike(updated, float(units["efficiency_wear"].iloc[0]))
    warnings = [
        *faults,
        *log.warnings,
        *(unlogged_warnings(log) if by_unit else ()),
        *ranking_warnings(shown, tuple(unit for unit in unjudged if unit != UNLOGGED), valves),
        *found.screening.warnings,
        *found.warnings,
        *_transient_wear_warnings(units, found),
        *_warnings(station, units, found.screening, speed, missed),
    ]
    warnings += [
        each for each in assumptions(station) if each.code != "assumed.no_loss" or not found.pipe.fitted
    ]
    return Audit(
        units=shown,
        unassessed=unjudged,
        total=total,
        pipe=found.pipe,
        rows=_counted(found.screening),
        price=supply.price,
        station=updated,
        points=pd.DataFrame() if found.points is None else _named(found.points, units),
        history=pd.DataFrame(
            {"when": log.when, "flow_m3s": log.flow.total, "verdict": found.screening.verdict}
        ),
        basis=(*log.basis, year.grounds),
        warnings=tuple(warnings),
        check_valves=valves,
        clogs=found.clogging is not None,
        held_out=held_out,
    )


class _Fit(NamedTuple):
    found: Assessment
    by_unit: bool
    matches: list[UnitMatch]
    speed: Array


def _fit_sound_meters(
    station: Station, log: Log, settings: AuditSettings, budget: Budget
) -> tuple[_Fit, tuple[Message, ...]]:
    """The fit without the meters that a first one shows to be faulty, and what is wrong with those."""

    def without(faulty: FaultyMeters, log: Log) -> _Fit:
        try:
            return _fit(station, faulty.left_out_of(log), settings, budget)
        except NoAnswerError:
            if faulty.warnings:
                raise NoAnswerError(*faulty.warnings) from None
            raise

    plain = more_work_than_power(screen(log))
    fit = without(plain, log)
    if fit.by_unit and (plain := plain.with_flows_blamed(fit.found)).flow.any():
        fit = without(plain, log)
    faults = plain.warnings
    if fit.by_unit:
        faulty = faulty_meters([station.pumps[match.pump] for match in fit.matches], fit.found)
        if faulty.warnings:
            fit, faults = without(faulty, plain.left_out_of(log)), faults + faulty.warnings
    _needs_wear_within_limits(fit.found.units)
    return fit, faults


def _fit(station: Station, log: Log, settings: AuditSettings, budget: Budget) -> _Fit:
    screening = screen(with_unlogged(station, log))
    _needs_rows(screening)
    budget.check(0.1)
    matches = match_units(station, screening, settings)
    speed = relative_speeds(station, screening.log, matches, settings)
    budget.check(0.2)
    logged = unit_by_unit(station, [match.pump for match in matches])
    return _Fit(*_assess(station, logged, screening, speed, budget), matches, speed)


def _assess(
    station: Station, logged: Station, screening: Screening, speed: Array, budget: Budget
) -> tuple[Assessment, bool]:
    """The finest audit that the log allows, and whether it is unit by unit."""
    log, ran = screening.log, screening.running[screening.used].any(axis=0)
    blades = np.array([len(pump.blade_angles) > 1 for pump in logged.pumps], dtype=bool)
    unknown = blades | np.isnan(speed).all(axis=0) | (log.totals & np.isnan(log.run_hours).all(axis=0))
    if log.units and not (unknown & ran).any():
        return audit_by_duty(logged, screening, speed, budget), True
    if log.units and (log.flow.own & log.power.own)[ran].all():
        return audit_units_by_plan(logged, screening), True
    return audit_station_by_plan(station, screening), False


def _to_plan_with(units: pd.DataFrame, found: Assessment) -> pd.DataFrame:
    if found.persistent is None:
        return units
    return units.assign(**{key: wear_of(found.persistent, key) for key in ("head_wear", "efficiency_wear")})


def _transient_wear_warnings(units: pd.DataFrame, found: Assessment) -> Iterator[Message]:
    if found.clogging:
        yield msg(
            "audit.clogging",
            "The units lose flow in the hours after a start, and regain it after a stop, as with clogging. An "
            "overhaul would not cure that part of the loss. Check the screens, and try shorter runs.",
        )
        lower, upper, lift = (np.isnan(each).all() for each in found.screening.log.levels)
        if lift and (lower or upper):
            yield assumed(
                "audit.steady_level",
                "The level that is not logged is taken to be steady. If it moves as the units run, that looks like "
                "clogging too.",
            )
    elif (_to_plan_with(units, found)["head_wear"] - units["head_wear"])[units["own"]].abs().max() > ALIKE:
        yield msg(
            "audit.passing",
            "A unit's head changes from day to day by nearly as much as the units differ, so the ranking may change "
            "with a longer log. The updated station keeps only the differences that last.",
        )


def _counted(screening: Screening) -> dict[str, int]:
    counts = {verdict.name.lower(): int((screening.verdict == verdict).sum()) for verdict in Verdict}
    return counts | {"missing": screening.log.missing}


def _needs_rows(screening: Screening) -> None:
    if len(screening.used):
        return
    fault = msg(
        "audit.nothing",
        "No row of the log shows steady pumping. Stopped: {stopped}; gaps: {gap}; stuck sensors: {stuck}; "
        "starts and stops: {start_stop}; implausible: {implausible}.",
        **_counted(screening),
    )
    hint = msg(
        "audit.implausible",
        "Implausible rows give the water more power than was drawn, or have no lift. Check the units of measure, "
        "any meter's multiplier, and that both levels have one datum.",
    )
    unlogged = msg(
        "audit.unlogged_gaps",
        "The station's meter shows a unit that has no readings in the log. Add its flow and power.",
    )
    implausible = bool((screening.verdict == Verdict.IMPLAUSIBLE).any())
    raise NoAnswerError(fault, *[hint] * implausible, *[unlogged] * screening.log.unlogged_ran)


def _needs_wear_within_limits(units: pd.DataFrame) -> None:
    """A fit that ends at the limits of wear has found a slip in the log, and not a worn pump."""
    wear = units.loc[units["hours"] != 0, ["head_wear", "efficiency_wear"]]
    if ((wear < LEAST_WEAR + 0.01) | (wear > MOST_WEAR - 0.01)).any(axis=1).all():
        raise NoAnswerError(no_duty(float(units["lift_m"].mean())))


def _intensities(table: pd.DataFrame) -> pd.DataFrame:
    intensity = (table["energy_kwh"] / table["volume_m3"]).where(table["volume_m3"] > 0)
    flow, power = np.ones(len(table)), 3600 * intensity.to_numpy()  # What a flow of 1 m³/s draws.
    return table.assign(
        kwh_per_1000_m3=1000 * intensity,
        wire_to_water=pump_efficiency(flow, table["head_m"].to_numpy(), power),
        lift_efficiency=pump_efficiency(flow, table["lift_m"].to_numpy(), power),
    )


def _costed(found: Assessment, year: AuditYear, supply: MeanSupply) -> pd.DataFrame:
    units = _intensities(found.units)
    units = units.assign(
        yearly_hours=units["hours"] * year.factors, yearly_kwh=units["energy_kwh"] * year.factors
    )
    # A meter may show a little more than the hours of its period.
    units["yearly_hours"] = units["yearly_hours"].clip(upper=MOST_HOURS)
    cases = np.where(units["volume_m3"] > 0, found.cases, np.nan)
    low = np.maximum(cases.min(axis=0) - found.margins, np.minimum(cases[0], 0))
    shares = (cases[0], low, cases.max(axis=0) + found.margins)
    for end, share in zip(_ENDS, shares, strict=True):
        lost = units["yearly_kwh"].to_numpy() * share.clip(0)
        units[f"loss{end}"], units[f"yearly_loss_kwh{end}"] = share, lost
        units[f"yearly_loss_cost{end}"] = supply.energy_cost(lost)
    return units


def _total(units: pd.DataFrame, cases: Array, year: AuditYear, supply: MeanSupply) -> dict[str, float]:
    metered = ((units["volume_m3"] > 0) & (units["energy_kwh"] > 0)).to_numpy()
    if (units := units[metered]).empty:
        raise NoAnswerError(UNMETERED)
    total = {name: units[name].sum() for name in _SUMS} | {"yearly_hours": year.station_hours}
    total |= {name: np.average(units[name], weights=units["volume_m3"]) for name in ("lift_m", "head_m")}
    # The cases hold for all the units at once. Their scatter is each one's own, and partly cancels.
    each = cases[:, metered].clip(0) * units["yearly_kwh"].to_numpy()
    lost = np.nansum(each, axis=1)
    low, high = (units[f"yearly_loss_kwh{end}"].to_numpy() for end in _ENDS[1:])
    below, above = (
        np.linalg.norm(np.nan_to_num(gap)) for gap in (each.min(axis=0) - low, high - each.max(axis=0))
    )
    for end, kwh in zip(_ENDS, (lost[0], max(lost.min() - below, 0), lost.max() + above), strict=True):
        total |= {f"loss{end}": kwh / total["yearly_kwh"], f"yearly_loss_kwh{end}": kwh}
        total[f"yearly_loss_cost{end}"] = supply.energy_cost(kwh)
    return {str(name): float(value) for name, value in _intensities(pd.DataFrame([total])).iloc[0].items()}


def _by_unit(units: pd.DataFrame, found: Assessment) -> tuple[pd.DataFrame, tuple[str, ...], tuple[str, ...]]:
    """The table, the unassessed units, and those whose valves to check.

    A unit that the log does not show apart has wear in the updated station, but no loss of its own here.
    """
    units = units.assign(ran=np.asarray(found.screening.running.any(axis=0)))
    units.loc[~units["own"], [*_LOSSES, "head_wear", "efficiency_wear"]] = np.nan
    units.loc[units["ran"] & (units["hours"] == 0), ["yearly_hours", "yearly_kwh"]] = np.nan
    front = ["unit", "pump", "matched_by", "block", "rank"]
    names = [*front, *(name for name in units if name not in (*front, "own", "ran", "lifted_m3"))]
    log = found.screening.log
    unjudged = unassessed(units) + (UNLOGGED,) * (log.unlogged_ran or log.absent > 0)
    valves = tuple(units.loc[found.throttled & (units["loss"] >= SIGNIFICANT_LOSS), "unit"])
    return ranked(units, found.cases, found.margins, unjudged)[names], unjudged, valves


def _named(points: pd.DataFrame, units: pd.DataFrame) -> pd.DataFrame:
    return points.assign(**{name: units[name].to_numpy()[points["unit"]] for name in ("pump", "unit")})


def _warnings(
    station: Station, units: pd.DataFrame, screening: Screening, speed: Array, missed: float
) -> Iterator[Message]:
    def names(chosen: pd.Series) -> tuple[str, ...]:
        return (
            tuple(units.loc[chosen, "unit"])
            if "unit" in units
            else tuple(station.pump_names) * bool(chosen.any())
        )

    wear = units[["head_wear", "efficiency_wear"]]
    if odd := names(units["own"] & ((wear < -0.03) | (wear > 0.3)).any(axis=1)):
        yield msg(
            "audit.odd",
            "{units}: better than the curve, or far worse than wear explains. Check the meters, the levels, "
            "the pipe losses and the curve before acting on this.",
            units=odd,
        )
    if unseen := names(~units["own"]):
        yield msg(
            "audit.unseen",
            "{units}: too little running, or too few meters, to be judged alone. In the updated station such a unit "
            "has the wear found for its type.",
            units=unseen,
        )
    if blind := names(units[["volume_m3", "energy_kwh"]].isna().any(axis=1)):
        yield msg(
            "audit.blind", "{units}: no flow or no power, so left out of the station's figures.", units=blind
        )
    for pump in station.pumps if "pump" in units else ():
        if (count := int(((units["pump"] == pump.name) & (units["hours"] != 0)).sum())) > pump.installed:
            yield msg(
                "audit.extra",
                "The log has {count} units of pump {pump}, and the station {installed}. The updated station has the "
                "others as standby.",
                count=count,
                pump=pump.name,
                installed=pump.installed,
            )
    if (speed[screening.used] > 1.1).sum() > 0.1 * screening.running[screening.used].sum():
        yield msg(
            "audit.fast",
            "The logged speeds are well above the curves'. Check the curves' frequency or speed.",
        )
    if missed > ALIKE:
        yield msg(
            "audit.joined",
            "So that it plans quickly, the updated station joins some unlike units. A unit's wear there differs "
            "from its own by up to {points:.1f} points.",
            points=100 * missed,
        )


def _supply(station: Station, screening: Screening) -> MeanSupply:
    """Over the hours in which the log's energy was drawn."""
    log, rows = screening.log, screening.used
    if log.totals:
        return steady_supply(station)
    start = 60 * log.when.iloc[rows].to_numpy(dtype="datetime64[m]").astype(np.int64)
    return logged_supply(station, start, log.hours[rows], log.power.total[rows])
