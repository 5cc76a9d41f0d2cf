"""A branched water network: draws, flows, economic diameters, losses, and the head at its station."""

import math
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from planner.documents import Sum
from planner.documents.chart_style import BLUE, GREY, ORANGE, Drawing
from planner.formulas.friction import LAWS, TURBULENT
from planner.formulas.pipe_flow import darcy_loss, mean_velocity, short_formula_diameter
from planner.hydraulics.pipes import velocity_warnings
from planner.station.model import Model, Name, NonNegative, Number, Positive, repeated_names
from planner.station.season import Season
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
)
from planner.studies.calculators.tree import Link, grow, leaving, path_to
from planner.studies.calculators.working import Working
from planner.text.messages import InputError, Message, _, label, msg, refuse, unknown_name

HEAD = ".3f"
WALL_KEYS = ("c", "n", "roughness_mm")
LAW_NAMES = tuple(
    name
    for name, law in LAWS.items()
    if law.coefficient in WALL_KEYS or (law.regime is TURBULENT and not law.coefficient)
)
"""A network's pipes lie in every zone, so it takes the laws for all turbulent flow, and those fitted by C or n."""
WaterMainLaw = Literal[("shevelev", *LAW_NAMES)]  # type: ignore[valid-type]
SIZES_MM = (50, 65, 80, 100, 125, *range(150, 500, 50), *range(500, 1001, 100), 1200, 1400)


class Node(Model):
    node: Annotated[Name, label("Node"), NODE]
    ground_m: Annotated[Level, label("Ground level"), GROUND]
    draw_ls: Annotated[
        NonNegative, label("Point draw"), Headers(("q", "draw", "demand", "расход", "отбор", "sarf"))
    ] = 0
    free_head_m: Annotated[
        NonNegative | None,
        label("Free head needed"),
        Headers(("free head", "свободный напор", "erkin napor"), pressure=True),
    ] = None


class NetworkPipe(Model):
    start: Annotated[
        Name, Field(alias="from"), label("From node"), Headers(("start", "от", "начало", "boshi"))
    ]
    end: Annotated[Name, Field(alias="to"), label("To node"), Headers(("end", "до", "конец", "oxiri"))]
    length_m: Annotated[Length, label("Length"), LENGTH]
    served_length_m: Annotated[NonNegative | None, label("Length with spread draw")] = None
    diameter_mm: Annotated[DiameterMm | None, label("Diameter"), DIAMETER] = None

    @property
    def served(self) -> float:
        return self.length_m if self.served_length_m is None else self.served_length_m


class Network(Model):
    total_flow_ls: Annotated[Positive, label("Total flow")]
    source: Annotated[Name, label("The station's node")]
    source_level_m: Annotated[Level, label("Water level at the intake")]
    free_head_m: Annotated[NonNegative, label("Free head needed")]
    economic_factor: Annotated[Positive, Field(le=100), label("Economic factor E")] = 1
    law: Annotated[WaterMainLaw, label("Friction law")] = "shevelev"
    roughness_mm: Annotated[NonNegative | None, label("Roughness")] = None
    c: Annotated[Annotated[Number, Field(ge=10, le=200)] | None, label("Hazen–Williams C")] = None
    n: Annotated[Annotated[Positive, Field(le=0.2)] | None, label("Roughness coefficient n")] = None
    local_loss_percent: Annotated[NonNegative, Field(le=100), label("Local losses, on top of friction")] = 0
    temperature_c: Annotated[Number, Field(ge=0, le=100), label("Water temperature")] = 20
    sizes_mm: Annotated[
        tuple[DiameterMm, ...], Field(min_length=1, max_length=100), label("Inner diameters to choose from")
    ] = SIZES_MM
    nodes: Annotated[tuple[Node, ...], ROWS, label("Nodes")]
    pipes: Annotated[tuple[NetworkPipe, ...], ROWS, label("Pipes")]

    @property
    def wall_key(self) -> str | None:
        """The one that the law uses."""
        return "roughness_mm" if LAWS[self.law].needs_roughness else LAWS[self.law].coefficient

    @property
    def feeds(self) -> dict[str, Link]:
        ends = [(pipe.start, pipe.end) for pipe in self.pipes]
        return grow(self.source, [node.node for node in self.nodes], ends, "pipes")

    @model_validator(mode="after")
    def _is_a_tree(self) -> Self:
        names = [node.node for node in self.nodes]
        faults = list(repeated_names(names, "nodes", "node"))
        if self.source not in names:
            faults.append(unknown_name(self.source, names).under("source"))
        for index, pipe in enumerate(self.pipes):
            ends = (("from", pipe.start), ("to", pipe.end))
            faults += [
                unknown_name(name, names).under("pipes", index, key)
                for key, name in ends
                if name not in names
            ]
        if (needed := self.wall_key) and getattr(self, needed) is None:
            faults.append(
                msg("pipe.coefficient", "the {law} law needs this key.", law=self.law).under(needed)
            )
        refuse(faults)
        _links = self.feeds
        return self


@dataclass(frozen=True)
class _NetworkRows:
    """The working, with one row for each node and each pipe."""

    work: Working
    network: Network

    def node(self, index: int) -> AbstractContextManager[None]:
        return self.work.row(
            "nodes", label("Nodes"), index, label("Node {name}", name=self.network.nodes[index].node)
        )

    def pipe(self, link: Link) -> AbstractContextManager[None]:
        return self.work.row("pipes", label("Pipes"), link.index, _pipe_name(link))


def _pipe_name(link: Link) -> Message:
    return label("Pipe {name}", name=str(link))


def calculate(network: Network) -> Solution:
    work = Working({"Q": network.total_flow_ls, "E": network.economic_factor, "z₀": network.source_level_m})
    rows, feeds = _NetworkRows(work, network), network.feeds
    for key in WALL_KEYS:
        if key != network.wall_key and getattr(network, key) is not None:
            work.warn(
                msg("network.unused", "the {law} law does not use this value.", law=network.law).under(key)
            )
    draws = _draws(rows)
    flows = _flows(rows, feeds, draws)
    pipe_steps.viscosity_step(work, network.temperature_c)
    lost = {network.source: 0.0}
    losses = {node: _loss(rows, link, flows[node]) for node, link in feeds.items()}
    for node, link in feeds.items():
        lost[node] = lost[link.start] + losses[node]
    needs = _needs(rows, feeds, draws, losses)
    critical = max(needs, key=needs.__getitem__)
    work.state("total_flow_ls", label("Total flow"), network.total_flow_ls)
    work.state("critical_node", label("Critical node"), critical)
    level = work.step(
        "station_level_m", label("Piezometric level at the station"), "Z", needs[critical], HEAD
    )
    head = work.step(
        "head_m", label("Head of the station"), "H = Z − z₀", level - network.source_level_m, HEAD
    )
    _free_heads(rows, level, lost)
    if head <= 0:
        work.warn(msg("network.gravity", "The intake lies high enough to feed the network without a pump."))
    answer = label(
        "The station must give {flow:.5g} L/s at {head:.2f} m of head. The critical node is {node}.",
        flow=network.total_flow_ls,
        head=max(head, 0),
        node=critical,
    )
    profile = _profile(network, feeds, critical, {node: level - loss for node, loss in lost.items()}, draws)
    return work.solution(answer, {"path": profile}, _duty(network, level) if head > 0 else None)


def _draws(rows: _NetworkRows) -> dict[str, float]:
    work, network = rows.work, rows.network
    points = work.total(
        "_ls", label("Point draws"), "Qp = Σqp", [node.draw_ls for node in network.nodes if node.draw_ls]
    )
    length = work.total(
        "_m", label("Length with spread draw"), "L = Σl", [pipe.served for pipe in network.pipes]
    )
    spread = 0 if math.isclose(points, network.total_flow_ls) else network.total_flow_ls - points
    if spread < 0:
        fault = msg(
            "network.draws", "is less than the point draws, which add up to {points:g} L/s.", points=points
        )
        raise InputError(fault.under("total_flow_ls"))
    if spread and not length:
        fault = msg(
            "network.unserved",
            "is more than the point draws, {points:g} L/s, but no pipe has a spread draw.",
            points=points,
        )
        raise InputError(fault.under("total_flow_ls"))
    formula = "q₀ = (Q − Qp)/L" if length else "q₀"
    per_metre = work.step("spread_draw_ls_m", label("Spread draw"), formula, spread and spread / length)
    draws = {}
    for index, node in enumerate(network.nodes):
        lengths = [pipe.served for pipe in network.pipes if node.node in (pipe.start, pipe.end)]
        work.let({"Σl": Sum.of(lengths, bracketed=True), "qp": node.draw_ls})
        with rows.node(index):
            work.state("node", label("Node"), node.node)
            work.state("ground_m", label("Ground level"), node.ground_m, ".2f")
            draw = per_metre * sum(lengths) / 2 + node.draw_ls
            draws[node.node] = work.step("draw_ls", label("Node draw"), "qn = q₀·Σl/2 + qp", draw)
    work.total("_ls", label("Check: the node draws add up to the total"), "Q = Σqn", draws.values())
    return draws


def _flows(rows: _NetworkRows, feeds: dict[str, Link], draws: dict[str, float]) -> dict[str, float]:
    """The flow, L/s, in the pipe that feeds each node: from the dead ends back to the station."""
    flows: dict[str, float] = {}
    for node, link in reversed(feeds.items()):
        with rows.pipe(link):
            rows.work.state("from", label("From node"), link.start)
            rows.work.state("to", label("To node"), link.end)
            rows.work.state("length_m", label("Length"), rows.network.pipes[link.index].length_m, ".10g")
            beyond = [draws[node], *(flows[onward.end] for onward in leaving(feeds, node))]
            flows[node] = rows.work.total("flow_ls", label("Flow"), "q = qn + Σq", beyond)
    return flows


def _loss(rows: _NetworkRows, link: Link, flow_ls: float) -> float:
    work, network, flow = rows.work, rows.network, flow_ls / 1000
    pipe, extra = network.pipes[link.index], 1 + network.local_loss_percent / 100
    work.let({"q": flow_ls, "l": pipe.length_m, "k": extra})
    with rows.pipe(link):
        economic = 1000 * short_formula_diameter(network.economic_factor, flow)
        work.step(
            "economic_diameter_mm",
            label("Economic diameter"),
            "de = 1000·E^0.15·(q/1000)^0.43",
            economic,
            ".1f",
        )
        chosen = pipe.diameter_mm or min(network.sizes_mm, key=lambda size: abs(size - economic))
        diameter = work.step("diameter_mm", label("Diameter taken"), "D", chosen) / 1000
        work.let({"d": diameter})
        speed = work.step(
            "velocity_ms", label("Velocity"), "v = 4·q/(1000·π·d²)", mean_velocity(flow, diameter)
        )
        if not flow:
            return work.step("loss_m", label("Head loss"), "h", 0, HEAD)
        for warning in velocity_warnings(speed):
            work.warn(warning)
        laws = network.model_dump(include={"law", *WALL_KEYS})
        bore = pipe_steps.checked_bore(_pipe_name(link), length_m=pipe.length_m, diameter_m=diameter, **laws)
        factor = pipe_steps.friction_factor_step(work, bore, flow, network.temperature_c, "friction_factor")
        loss = extra * darcy_loss(factor, pipe.length_m, diameter, speed)
        return work.step("loss_m", label("Head loss"), "h = k·λ·(l/d)·v²/(2·g)", loss, HEAD)


def _free_head(network: Network, node: Node, draws: dict[str, float]) -> float:
    """The station's own node needs none, unless water is drawn there."""
    if node.free_head_m is not None:
        return node.free_head_m
    return 0 if node.node == network.source and not draws[node.node] else network.free_head_m


def _needs(
    rows: _NetworkRows, feeds: dict[str, Link], draws: dict[str, float], losses: dict[str, float]
) -> dict[str, float]:
    """The piezometric level at the station that gives each node its free head."""
    needs = {}
    for index, node in enumerate(rows.network.nodes):
        on_the_way = [losses[each] for each in path_to(feeds, node.node)[1:]]
        terms = [node.ground_m, _free_head(rows.network, node, draws), *on_the_way]
        with rows.node(index):
            title = label("Level needed at the station")
            needs[node.node] = rows.work.total("needed_level_m", title, "Zn = z + Hf + Σh", terms, HEAD)
    return needs


def _free_heads(rows: _NetworkRows, level: float, lost: dict[str, float]) -> None:
    for index, node in enumerate(rows.network.nodes):
        rows.work.let({"Σh": lost[node.node], "z": node.ground_m})
        with rows.node(index):
            here = rows.work.step(
                "level_m", label("Piezometric level"), "P = Z − Σh", level - lost[node.node], HEAD
            )
            rows.work.step("free_head_m", label("Free head"), "Hf = P − z", here - node.ground_m, HEAD)


def _profile(
    network: Network, feeds: dict[str, Link], critical: str, levels: dict[str, float], draws: dict[str, float]
) -> Points:
    # Where the station's own node is critical there is no path to it, so the one that loses most is drawn.
    last = critical if critical in feeds else min(feeds, key=levels.__getitem__)
    nodes, distance, points = {node.node: node for node in network.nodes}, 0.0, []
    for name in path_to(feeds, last):
        distance += network.pipes[feeds[name].index].length_m if name in feeds else 0
        ground = nodes[name].ground_m
        needed = ground + _free_head(network, nodes[name], draws)
        points.append(
            {
                "name": name,
                "distance_m": distance,
                "ground_m": ground,
                "needed_m": needed,
                "level_m": levels[name],
            }
        )
    return points


def _duty(network: Network, level: float) -> Season:
    period = {"name": "Design duty", "days": 365, "flow_m3s": network.total_flow_ls / 1000}
    levels = {
        "upper_level_m": math.ceil(round(1000 * level, 6)) / 1000,
        "lower_level_m": network.source_level_m,
    }
    return Season.checked({"periods": [period | levels]})


def _chart(solution: Solution) -> Drawing:
    """Heads along the critical path."""
    path = pd.DataFrame(solution.curves["path"])
    along, diagram = path["distance_m"], Diagram(_("Distance, m"), _("Level, m"))
    diagram.line(_("Piezometric line"), BLUE, along, path["level_m"])
    diagram.points(_("Free head needed"), ORANGE, along, path["needed_m"])
    diagram.line(_("Ground level"), GREY, along, path["ground_m"])
    diagram.names(along, path["name"])
    return diagram.chart()


CALCULATOR = Calculator(
    "branched-network",
    label("Branched network"),
    label(
        "Flows, diameters and losses in a branched water network, and the head that its station must give."
    ),
    Network,
    calculate,
    headline=("total_flow_ls", "head_m"),
    chart=_chart,
    example={
        "total_flow_ls": 60,
        "source": "PS",
        "source_level_m": 96,
        "free_head_m": 14,
        "economic_factor": 0.75,
        "local_loss_percent": 10,
        "nodes": """\
node,ground_m,draw_ls
PS,100,0
1,102,0
2,104.5,8
3,106,0
4,109,6
5,103,10
6,107.5,4
""",
        "pipes": """\
from,to,length_m,served_length_m
PS,1,600,0
1,2,400,400
2,3,350,350
3,4,300,300
2,5,250,250
3,6,300,300
""",
    },
)
