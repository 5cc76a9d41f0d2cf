"""The station under a scenario."""

from planner.station.outages import Outage
from planner.station.pumps import TYPICAL_DRIVE_EFFICIENCY, TYPICAL_SPEED_RANGE, Pump
from planner.station.scenarios import Scenario
from planner.station.season import Period
from planner.station.station import Station
from planner.text.messages import faults_at


def apply_scenario(station: Station, scenario: Scenario) -> Station:
    """The station with the scenario's changes made."""
    season = station.needs_season()
    outages = [Outage(pump=scenario.unit_out)] if scenario.unit_out else []
    with faults_at(scenario.name):
        return station.changed(
            season=season.changed(periods=[_period_under(period, scenario) for period in season.periods]),
            pumps=[_pump_under(pump, scenario) for pump in station.pumps],
            pipeline=station.pipeline.changed(
                fouling=(1 + station.pipeline.fouling) * (1 + scenario.fouling) - 1
            ),
            tariff=station.tariff.changed(price=station.needs_price() * scenario.price_factor),
            outages=[*station.outages, *outages],
        )


def _period_under(period: Period, scenario: Scenario) -> Period:
    upper, lower = scenario.upper_level_change_m, scenario.lower_level_change_m
    shifts = {"upper_level_m": upper, "lower_level_m": lower, "geometric_head_m": upper - lower}
    moved = {
        key: level + shift for key, shift in shifts.items() if (level := getattr(period, key)) is not None
    }
    with faults_at(period.name):
        return period.changed(flow_m3s=period.flow_m3s * scenario.demand_factor, **moved)


def _pump_under(pump: Pump, scenario: Scenario) -> Pump:
    if scenario.extra_unit == pump.name:
        pump = pump.changed(count=pump.count + 1)
    if scenario.speed_drive == pump.name and not pump.speed_range:
        pump = pump.changed(
            speed_range=TYPICAL_SPEED_RANGE,
            drive_efficiency=pump.drive_efficiency or TYPICAL_DRIVE_EFFICIENCY,
        )
    if scenario.wear:
        worn = {
            key: 1 - (1 - getattr(pump, key)) * (1 - scenario.wear)
            for key in ("head_wear", "efficiency_wear")
        }
        pump = pump.changed(**worn)
    return pump
