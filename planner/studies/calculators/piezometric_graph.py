"""The piezometric graph of a two-pipe heat network, closed or open.

Heads are metres of water at 1000 kg/m³. A pressure head is what a gauge on the ground reads.
"""

from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from planner.documents.chart_style import BLUE, GREY, ORANGE, RED, SKY, YELLOW, Drawing
from planner.formulas import water
from planner.formulas.friction import LAWS, TURBULENT
from planner.formulas.pipe_flow import equivalent_length, mean_velocity, pressure_gradient
from planner.station.model import Model, Name, NonNegative, Positive, repeated_names
from planner.station.tables.rows import Headers
from planner.studies.calculators import pipe_steps
from planner.studies.calculators.calculator import Calculator, Points, Solution
from planner.studies.calculators.diagram import Diagram
from planner.studies.calculators.inputs import (
    DIAMETER,
    GROUND,
    LENGTH,
    NODE,
    ROWS,
    DiameterMm,
    Length,
    Level,
    WaterTemperature,
    must_exceed,
)
from planner.studies.calculators.tree import Link, grow, leaving, path_to
from planner.studies.calculators.working import Working
from planner.text.messages import InputError, Message, _, label, msg, refuse, unknown_name, urgent

HEAD = ".3f"
GAUGE = Headers(pressure=True)
LAW_NAMES = tuple(
    name
    for name, law in LAWS.items()
    if law.regime is TURBULENT and law.needs_roughness and not law.coefficient
)
"""The laws for all turbulent flow that need only a roughness. The course's own two are offered first."""
HeatMainLaw = Literal[("altshul", "shifrinson", *LAW_NAMES)]  # type: ignore[valid-type]


class PipePair(Model):
    """A pair of pipes, and the node at their far end."""

    node: Annotated[Name, label("Node"), NODE]
    start: Annotated[
        Name | None, Field(alias="from"), label("From node"), Headers(("start", "от", "начало", "boshi"))
    ] = None
    length_m: Annotated[Length, label("Length"), LENGTH]
    diameter_mm: Annotated[DiameterMm, label("Diameter"), DIAMETER]
    local_loss: Annotated[NonNegative, label("Sum of ξ"), Headers(("Σξ", "ξ", "Σζ"))] = 0
    ground_m: Annotated[Level, label("Ground level"), GROUND]
    flow_t_h: Annotated[NonNegative, label("Consumer's flow"), Headers(("g", "flow", "расход", "sarf"))] = 0
    draw_off_t_h: Annotated[NonNegative, label("Draw-off"), Headers(("водоразбор",))] = 0
    building_m: Annotated[NonNegative, label("Building's height")] = 0
    measured_supply_m: Annotated[Level | None, label("Measured supply pressure"), GAUGE] = None
    measured_return_m: Annotated[Level | None, label("Measured return pressure"), GAUGE] = None

    @model_validator(mode="after")
    def _returns_the_rest(self) -> Self:
        if self.draw_off_t_h > self.flow_t_h:
            fault = msg(
                "heat.draw_off",
                "is more than the consumer's flow of {flow:g} t/h, of which it is a part.",
                flow=self.flow_t_h,
            )
            raise InputError(fault.under("draw_off_t_h"))
        return self


class HeatNetwork(Model):
    source: Annotated[Name, label("The source's node")] = "0"
    source_ground_m: Annotated[Level, label("Ground level at the source")]
    supply_pressure_m: Annotated[Level, label("Supply pressure head at the source")]
    return_pressure_m: Annotated[Level, label("Return pressure head at the source")]
    supply_c: Annotated[WaterTemperature, label("Supply temperature")]
    return_c: Annotated[WaterTemperature, label("Return temperature")]
    law: Annotated[HeatMainLaw, label("Friction law")] = "altshul"
    roughness_mm: Annotated[Positive, label("Roughness")] = 0.5
    needed_head_m: Annotated[NonNegative, label("Head that a consumer needs")] = 0
    max_return_pressure_m: Annotated[Positive, label("Highest return pressure head at a consumer")] = 60
    sections: Annotated[tuple[PipePair, ...], ROWS, label("Sections, from the source on")]

    @property
    def names(self) -> list[str]:
        return [self.source, *(section.node for section in self.sections)]

    @property
    def feeds(self) -> dict[str, Link]:
        ends = [
            (each.start or before, each.node) for each, before in zip(self.sections, self.names, strict=False)
        ]
        return grow(self.source, self.names, ends, "sections")

    @model_validator(mode="after")
    def _can_circulate(self) -> Self:
        driven = label("Only their difference drives the water round.")
        faults = [
            *must_exceed(self, "supply_pressure_m", "return_pressure_m", driven),
            *must_exceed(self, "supply_c", "return_c", label("The temperatures are crossed.")),
            *repeated_names(self.names[1:], "sections", "node", taken=[self.source]),
        ]
        for index, section in enumerate(self.sections):
            if section.start and section.start not in self.names:
                faults.append(unknown_name(section.start, self.names).under("sections", index, "from"))
        if not any(section.flow_t_h for section in self.sections):
            faults.append(msg("heat.no_flow", "no consumer has a flow.").under("sections"))
        refuse(faults)
        _links = self.feeds
        return self


def calculate(network: HeatNetwork) -> Solution:
    work, feeds = Working({"z": network.source_ground_m}), network.feeds
    work.let({"p₁": network.supply_pressure_m, "p₂": network.return_pressure_m})
    supply, back = (
        network.source_ground_m + each for each in (network.supply_pressure_m, network.return_pressure_m)
    )
    with work.at(_node(network.source)):
        work.step("_m", label("Supply line"), "H₁ = z + p₁", supply, HEAD)
        work.step("_m", label("Return line"), "H₂ = z + p₂", back, HEAD)
        _judge_pressures(work, network, network.supply_pressure_m, network.return_pressure_m)
    out, home = (_line(work, network, feeds, returning) for returning in (False, True))
    heads = {network.source: (supply, back)}
    for node, link in feeds.items():
        heads[node] = (heads[link.start][0] - out[node], heads[link.start][1] + home[node])
        work.let(
            {"H₁′": heads[link.start][0], "H₂′": heads[link.start][1], "h₁": out[node], "h₂": home[node]}
        )
        with work.row("nodes", label("Nodes"), link.index, _node(node)):
            _heads(work, network, network.sections[link.index], *heads[node])
        _compare(work, network.sections[link.index], *heads[node])
    available = {
        each.node: heads[each.node][0] - heads[each.node][1] for each in network.sections if each.flow_t_h
    }
    critical = min(available, key=available.__getitem__)
    work.state("critical_node", label("Critical node"), critical)
    work.state("least_available_m", label("Least available head"), available[critical], HEAD)
    work.let({"ΔH": available[critical], "Hc": network.needed_head_m})
    title, needed = (
        label("Head needed at the source"),
        supply - back - available[critical] + network.needed_head_m,
    )
    work.step("source_head_needed_m", title, "H = p₁ − p₂ − ΔH + Hc", needed, HEAD)
    if available[critical] <= 0:
        fault = msg(
            "heat.no_head",
            "no head is left: the supply line falls below the return line. "
            "These flows need {needed:.2f} m between supply and return at the source, or wider pipes.",
            needed=needed,
        )
        raise InputError(fault.at(_node(critical)))
    answer = label(
        "The least head available to a consumer is {head:.2f} m, at node {node}.",
        head=available[critical],
        node=critical,
    )
    return work.solution(answer, {"path": _profile(network, feeds, critical, heads)})


def _node(name: str) -> Message:
    return label("Node {name}", name=name)


def _line(work: Working, network: HeatNetwork, feeds: dict[str, Link], returning: bool) -> dict[str, float]:
    """The loss, m, in the supply or the return pipe that leads to each node."""
    key, title = (
        ("return_pipes", label("Return line")) if returning else ("supply_pipes", label("Supply line"))
    )
    temperature = network.return_c if returning else network.supply_c
    with work.at(title):
        pipe_steps.density_step(work, temperature)
        pipe_steps.viscosity_step(work, temperature)
    flows: dict[str, float] = {}
    losses = {}
    for node, link in reversed(feeds.items()):
        section = network.sections[link.index]
        place = Message("", "{line} {link}", (("line", title), ("link", str(link))))
        own = (
            [section.flow_t_h, -section.draw_off_t_h]
            if returning and section.draw_off_t_h
            else [section.flow_t_h]
        )
        terms = [*own, *(flows[onward.end] for onward in leaving(feeds, node))]
        with work.row(key, title, link.index, place):
            work.state("from", label("From node"), link.start)
            work.state("to", label("To node"), link.end)
            flows[node] = work.total("flow_t_h", label("Flow"), "G = ΣG", terms)
            losses[node] = _loss(work, network, section, flows[node], temperature, place)
    return losses


def _loss(
    work: Working,
    network: HeatNetwork,
    section: PipePair,
    flow_t_h: float,
    temperature: float,
    place: Message,
) -> float:
    if not flow_t_h:
        return work.step("loss_m", label("Head loss"), "h", 0, HEAD)
    density, diameter = water.density(temperature), section.diameter_mm / 1000
    flow = flow_t_h / (3.6 * density)
    work.let({"d": diameter, "L": section.length_m, "Σξ": section.local_loss})
    speed = work.step("velocity_ms", label("Velocity"), "v = 4·G/(3.6·ρ·π·d²)", mean_velocity(flow, diameter))
    bore = pipe_steps.checked_bore(
        place,
        length_m=section.length_m,
        diameter_m=diameter,
        law=network.law,
        roughness_mm=network.roughness_mm,
    )
    factor = pipe_steps.friction_factor_step(work, bore, flow, temperature, "friction_factor")
    gradient = pressure_gradient(factor, diameter, speed, density)
    work.step("gradient_pa_m", label("Specific loss"), "R = λ·ρ·v²/(2·d)", gradient)
    extra = work.step(
        "equivalent_length_m",
        label("Equivalent length"),
        "Le = Σξ·d/λ",
        equivalent_length(section.local_loss, diameter, factor),
    )
    drop = work.step(
        "loss_pa", label("Pressure loss"), "Δp = R·(L + Le)", gradient * (section.length_m + extra)
    )
    return work.step("loss_m", label("Head loss"), "h = Δp/(1000·g)", water.pressure_head(drop), HEAD)


def _heads(work: Working, network: HeatNetwork, section: PipePair, supply: float, back: float) -> None:
    ground = section.ground_m
    work.state("node", label("Node"), section.node)
    work.state("ground_m", label("Ground level"), ground, ".2f")
    work.let({"z": ground})
    work.step("supply_level_m", label("Supply line"), "H₁ = H₁′ − h₁", supply, HEAD)
    work.step("return_level_m", label("Return line"), "H₂ = H₂′ + h₂", back, HEAD)
    available = work.step("available_m", label("Available head"), "ΔH = H₁ − H₂", supply - back, HEAD)
    work.step("supply_pressure_m", label("Supply pressure head"), "P₁ = H₁ − z", supply - ground, HEAD)
    work.step("return_pressure_m", label("Return pressure head"), "P₂ = H₂ − z", back - ground, HEAD)
    _judge_pressures(work, network, supply - ground, back - ground, section.building_m)
    if section.flow_t_h and available < network.needed_head_m:
        work.warn(
            urgent(
                "heat.short",
                "only {available:.2f} m of head is available, of {needed:g} m needed.",
                available=available,
                needed=network.needed_head_m,
            )
        )
    if section.flow_t_h and back - ground > network.max_return_pressure_m:
        work.warn(
            urgent(
                "heat.burst",
                "the return pressure head of {head:.1f} m is above the {most:g} m that the building may take.",
                head=back - ground,
                most=network.max_return_pressure_m,
            )
        )


def _compare(work: Working, section: PipePair, supply: float, back: float) -> None:
    if section.measured_supply_m is None and section.measured_return_m is None:
        return
    work.let({"p₁′": section.measured_supply_m, "p₂′": section.measured_return_m})
    with work.row("measured", label("Measured pressures"), None, _node(section.node)):
        work.state("node", label("Node"), section.node)
        if (measured := section.measured_supply_m) is not None:
            off = measured - (supply - section.ground_m)
            work.state("measured_supply_m", label("Measured supply pressure"), measured, HEAD)
            work.step("supply_deviation_m", label("Deviation in the supply"), "δ₁ = p₁′ − P₁", off, HEAD)
        if (measured := section.measured_return_m) is not None:
            off = measured - (back - section.ground_m)
            work.state("measured_return_m", label("Measured return pressure"), measured, HEAD)
            work.step("return_deviation_m", label("Deviation in the return"), "δ₂ = p₂′ − P₂", off, HEAD)


def _judge_pressures(
    work: Working, network: HeatNetwork, supply: float, back: float, building: float = 0
) -> None:
    if supply < (boiling := water.boiling_head(network.supply_c)):
        work.warn(
            urgent(
                "heat.boils",
                "the supply boils: its pressure head is {head:.1f} m, and its temperature needs about {needed:.0f} m.",
                head=supply,
                needed=boiling,
            )
        )
    if back < building:
        work.warn(
            urgent(
                "heat.drains",
                "the return line lies {short:.1f} m below the top of the building or the ground, "
                "so air will be drawn in.",
                short=building - back,
            )
        )


def _profile(
    network: HeatNetwork, feeds: dict[str, Link], critical: str, heads: dict[str, tuple[float, float]]
) -> Points:
    ground, distance = network.source_ground_m, 0.0
    points: Points = [{"name": network.source, "distance_m": distance, "ground_m": ground}]
    for name in path_to(feeds, critical)[1:]:
        section = network.sections[feeds[name].index]
        ground, distance = section.ground_m, distance + section.length_m
        above = {
            "roof_m": section.building_m or None,
            "measured_supply_m": section.measured_supply_m,
            "measured_return_m": section.measured_return_m,
        }
        levels = {key: ground + height for key, height in above.items() if height is not None}
        points.append({"name": name, "distance_m": distance, "ground_m": ground} | levels)
    return [
        point | {"supply_m": heads[point["name"]][0], "return_m": heads[point["name"]][1]} for point in points
    ]


def _chart(solution: Solution) -> Drawing:
    """Supply and return lines over the ground, on the way to the critical consumer."""
    path = pd.DataFrame(solution.curves["path"])
    above = path.reindex(columns=["roof_m", "measured_supply_m", "measured_return_m"])
    along, diagram = path["distance_m"], Diagram(_("Distance, m"), _("Level, m"))
    diagram.posts(_("Buildings"), YELLOW, along, path["ground_m"], above["roof_m"])
    diagram.line(_("Supply line"), RED, along, path["supply_m"])
    diagram.line(_("Return line"), BLUE, along, path["return_m"])
    diagram.line(_("Ground level"), GREY, along, path["ground_m"])
    diagram.points(_("Measured supply pressure"), ORANGE, along, above["measured_supply_m"])
    diagram.points(_("Measured return pressure"), SKY, along, above["measured_return_m"])
    diagram.names(along, path["name"])
    return diagram.chart()


CALCULATOR = Calculator(
    "piezometric-graph",
    label("Piezometric graph"),
    label("Supply and return lines of a heat network over the ground, and the head at each consumer."),
    HeatNetwork,
    calculate,
    headline=("least_available_m", "source_head_needed_m"),
    chart=_chart,
    example={
        "source_ground_m": 100,
        "supply_pressure_m": 75,
        "return_pressure_m": 30,
        "supply_c": 130,
        "return_c": 70,
        "law": "shifrinson",
        "needed_head_m": 15,
        "sections": """\
node,length_m,diameter_mm,local_loss,ground_m,flow_t_h,draw_off_t_h,building_m,measured_supply_m,measured_return_m
A,500,207,6,103,60,6,15,68,30.5
B,400,150,4,108,40,4,18,,
C,300,100,1,105,25,2.5,12,57,36
""",
    },
)
