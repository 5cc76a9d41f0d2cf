"""The jet pump (elevator) that mixes a building's return water into the network's supply."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from planner.formulas import heat, water
from planner.station.model import Model, Positive
from planner.studies.calculators.calculator import Calculator, Solution
from planner.studies.calculators.inputs import DiameterMm, WaterTemperature, must_exceed, one_way
from planner.studies.calculators.working import Working
from planner.text.messages import label, msg, refuse, urgent

SMALLEST_NOZZLE_MM = 3


class Building(Model):
    supply_c: Annotated[WaterTemperature, label("Network supply t₁")]
    return_c: Annotated[WaterTemperature, label("Return t₂")]
    mixed_c: Annotated[WaterTemperature, label("Mixed water t₃")]
    mixed_flow_t_h: Annotated[Positive | None, label("Mixed flow G₃")] = None
    load_kw: Annotated[Positive | None, label("Heat load, in place of the flow")] = None
    building_loss_m: Annotated[Positive, label("Head loss in the building P")]
    available_head_m: Annotated[Positive | None, label("Available head")] = None
    throats_mm: Annotated[
        tuple[DiameterMm, ...], Field(min_length=1, max_length=50), label("Throats of sizes 1, 2, 3…")
    ] = (15, 20, 25, 30, 35, 47, 52)

    @model_validator(mode="after")
    def _can_be_mixed(self) -> Self:
        between = label("Mixed water is cooler than the supply and warmer than the return.")
        refuse(
            [
                *must_exceed(self, "supply_c", "mixed_c", between),
                *must_exceed(self, "mixed_c", "return_c", between),
                *one_way(self, ("mixed_flow_t_h",), ("load_kw",)),
            ]
        )
        return self


def calculate(building: Building) -> Solution:
    supply, back, mixed, loss = (
        building.supply_c,
        building.return_c,
        building.mixed_c,
        building.building_loss_m,
    )
    work = Working({"t₁": supply, "t₂": back, "t₃": mixed, "P": loss})
    ratio = work.step(
        "mixing_ratio",
        label("Mixing ratio"),
        "u = (t₁ − t₃)/(t₃ − t₂)",
        heat.mixing_ratio(supply, back, mixed),
    )
    flow = _mixed_flow(work, building)
    drawn = work.step(
        "network_flow_t_h", label("Flow from the network"), "G₁ = G₃/(1 + u)", flow / (1 + ratio)
    )
    work.step("return_flow_t_h", label("Return water mixed in"), "G₂ = u·G₁", ratio * drawn)
    throat = work.step("throat_mm", label("Throat"), "D = 8.5·(G₃²/P)^0.25", heat.jet_throat_mm(flow, loss))
    nozzle = work.step("nozzle_mm", label("Nozzle"), "d = D/(1 + u)", throat / (1 + ratio))
    head = work.step("head_needed_m", label("Head needed"), "H = 1.4·P·(1 + u)²", heat.jet_head(ratio, loss))
    work.step(
        "efficiency_percent", label("Efficiency"), "η = 100·u·P/(H − P)", 100 * ratio * loss / (head - loss)
    )
    size = _choose_size(work, building.throats_mm, throat)
    if nozzle < SMALLEST_NOZZLE_MM:
        work.warn(
            msg(
                "jet.nozzle",
                "A nozzle of {nozzle:.1f} mm clogs easily: 3 mm is the usual least.",
                nozzle=nozzle,
            )
        )
    if building.available_head_m is not None and building.available_head_m < round(head, 9):
        work.warn(
            urgent(
                "jet.head",
                "The network gives {available:g} m of the {head:.2f} m needed, "
                "so the building will get too little water.",
                available=building.available_head_m,
                head=head,
            )
        )
    return work.solution(
        label(
            "The throat is {throat:.2f} mm (size {size}) and the nozzle {nozzle:.2f} mm. "
            "The jet pump needs {head:.2f} m of head.",
            throat=throat,
            size=size,
            nozzle=nozzle,
            head=head,
        )
    )


def _mixed_flow(work: Working, building: Building) -> float:
    key, title = "mixed_flow_t_h", label("Mixed flow G₃")
    if building.mixed_flow_t_h:
        return work.step(key, title, "G₃", building.mixed_flow_t_h)
    work.let({"Q": building.load_kw, "c": water.SPECIFIC_HEAT})
    flow = 3.6 * heat.carrier_flow(building.load_kw or 0, building.mixed_c - building.return_c)
    return work.step(key, title, "G₃ = 3.6·Q/(c·(t₃ − t₂))", flow)


def _choose_size(work: Working, throats: tuple[float, ...], throat: float) -> int:
    """The next smaller throat: a wider one cannot build up the head that the building loses."""
    chosen = max((each for each in throats if each <= round(throat, 9)), default=min(throats))
    size = throats.index(chosen) + 1
    work.state("size", label("Size number"), size, ".0f")
    work.step("size_throat_mm", label("Throat of the size chosen"), "D₀", chosen)
    if not min(throats) <= round(throat, 9) <= max(throats):
        work.warn(
            msg(
                "jet.size",
                "A throat of {throat:.1f} mm lies outside the sizes, {least:g}–{most:g} mm. The nearest is named.",
                throat=throat,
                least=min(throats),
                most=max(throats),
            )
        )
    return size


CALCULATOR = Calculator(
    "jet-pump",
    label("Jet pump of a heating system"),
    label("Mixing ratio, throat, nozzle, size and the head needed."),
    Building,
    calculate,
    headline=("mixing_ratio", "throat_mm", "nozzle_mm", "head_needed_m"),
    example={"supply_c": 150, "return_c": 70, "mixed_c": 95, "mixed_flow_t_h": 10, "building_loss_m": 1},
)
