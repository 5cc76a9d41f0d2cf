"""The cascade under a scenario."""

from planner.operation.season.scenario import apply_scenario
from planner.station.cascade import Cascade, CascadeScenario, Lift
from planner.station.scenarios import Scenario


def cascade_under(cascade: Cascade, scenario: CascadeScenario) -> Cascade:
    cascade = cascade.changed(scenarios=[scenario])
    lifts = [
        _lift_under(lift, scenario) if scenario.lift in (None, lift.name) else lift for lift in cascade.lifts
    ]
    return cascade.changed(lifts=lifts, scenarios=())


def _lift_under(lift: Lift, scenario: CascadeScenario) -> Lift:
    own = Scenario(**scenario.model_dump(exclude={"lift", "efficiency"}))
    offtake = lift.offtake and lift.offtake.changed(
        periods=[
            each.changed(flow_m3s=each.flow_m3s * scenario.demand_factor) for each in lift.offtake.periods
        ]
    )
    reach = lift.reach.changed(efficiency=scenario.efficiency or lift.reach.efficiency)
    return lift.changed(station=apply_scenario(lift.station, own), offtake=offtake, reach=reach)
