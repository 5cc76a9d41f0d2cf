"""A small hydropower plant: its net head, its power and its runner."""

from typing import Annotated

from pydantic import Field

from planner.formulas.pump_laws import runner_diameter, water_power
from planner.station.model import Count, Efficiency, Model, NonNegative, Positive
from planner.studies.calculators.calculator import Calculator, Solution
from planner.studies.calculators.inputs import Level
from planner.studies.calculators.working import Working
from planner.text.messages import InputError, label, msg


class HydroPlant(Model):
    flow_m3s: Annotated[Positive, label("Flow")]
    upper_level_m: Annotated[Level, label("Upper level")]
    lower_level_m: Annotated[Level, label("Lower level")]
    losses_m: Annotated[NonNegative, label("Head loss")] = 0
    efficiency: Annotated[Efficiency, label("Efficiency")]
    unit_flow_m3s: Annotated[Positive, Field(le=10), label("Unit flow Q₁ (a 1 m runner under 1 m of head)")]
    turbines: Annotated[Count, Field(ge=1, le=100), label("Turbines")] = 1


def calculate(plant: HydroPlant) -> Solution:
    work = Working({"Q": plant.flow_m3s, "z₁": plant.upper_level_m, "z₂": plant.lower_level_m})
    work.let({"h": plant.losses_m, "η": plant.efficiency, "Q₁": plant.unit_flow_m3s, "n": plant.turbines})
    fall = plant.upper_level_m - plant.lower_level_m
    head = work.step("net_head_m", label("Net head"), "H = z₁ − z₂ − h", round(fall - plant.losses_m, 9))
    if head <= 0:
        raise InputError(
            msg(
                "hydro.no_head",
                "No head is left for the turbine: the levels differ by {fall:g} m, and the losses take {losses:g} m.",
                fall=fall,
                losses=plant.losses_m,
            )
        )
    power = work.step(
        "power_kw", label("Power"), "N = g·η·Q·H", plant.efficiency * water_power(plant.flow_m3s, head)
    )
    flow = work.step(
        "turbine_flow_m3s", label("Flow of one turbine"), "q = Q/n", plant.flow_m3s / plant.turbines
    )
    runner = work.step(
        "runner_diameter_m",
        label("Runner diameter"),
        "D = √(q/(Q₁·√H))",
        runner_diameter(flow, head, plant.unit_flow_m3s),
    )
    if not 0.86 <= plant.efficiency <= 0.9:
        work.warn(
            msg(
                "hydro.efficiency",
                "The method takes an efficiency of 0.86–0.9, not {given:g}.",
                given=plant.efficiency,
            )
        )
    return work.solution(
        label(
            "The plant gives {power:,.2f} kW under a net head of {head:.2f} m, with a runner of {runner:.3f} m.",
            power=power,
            head=head,
            runner=runner,
        )
    )


CALCULATOR = Calculator(
    "small-hydro",
    label("Small hydropower plant"),
    label("Net head, power and the runner's diameter."),
    HydroPlant,
    calculate,
    headline=("power_kw", "net_head_m", "runner_diameter_m"),
    example={
        "flow_m3s": 5,
        "upper_level_m": 104.5,
        "lower_level_m": 100.2,
        "losses_m": 0.3,
        "efficiency": 0.88,
        "unit_flow_m3s": 1.4,
    },
)
