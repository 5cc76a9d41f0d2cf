"""The note's sections on heads, by the method of the irrigation courses."""

from collections.abc import Iterator

import numpy as np

from planner.documents.grid import Grid
from planner.documents.note.blocks import Block, Section, Subheading
from planner.documents.note.working import Term, worked
from planner.formulas.arrays import Array
from planner.formulas.constants import SECONDS_A_DAY
from planner.hydraulics.heads import FirstEstimate, Heads, station_estimate
from planner.station.station import LossEstimate, Station
from planner.studies.plan.charts import heads_chart, levels_chart
from planner.text.messages import _, label

METRES, FLOW, RESISTANCE = label("m"), label("m³/s"), label("s²/m⁵")


def three_lifts(heads: Heads) -> dict[str, float]:
    return {"Hg,min": heads.min_m, "H0": heads.weighted_mean_m, "Hg,max": heads.max_m}


def heads_sections(station: Station, heads: Heads) -> list[Section]:
    estimate = station_estimate(station, heads)
    sections = [Section(label("Geometric heads"), list(_geometric(heads, estimate)))]
    if estimate and station.loss_estimate:
        blocks = list(_first_estimate(heads, station.loss_estimate, estimate))
        sections.append(Section(label("First estimate of losses"), blocks))
    elif len(station.pumps) == 1 and station.pumps[0].count:
        sections[0] = Section(
            sections[0].title, [*sections[0].blocks, _unit_flow(heads, station.pumps[0].count)]
        )
    return sections


def _geometric(heads: Heads, estimate: FirstEstimate | None) -> Iterator[Block]:
    table = heads.periods
    flowing = table[table["flow_m3s"] > 0]
    levels = flowing.dropna(subset=["upper_level_m", "lower_level_m"])
    peak = flowing.iloc[int(flowing["flow_m3s"].argmax())]
    yield label(
        "A period lasts t days and has the flow Q. Its geometric head Hg is the upper water level Z₂ "
        "less the lower Z₁. One row of the table is worked here."
    )
    if peak.name in levels.index:
        yield worked(
            label("Geometric head").at(peak["period"]),
            "Hg = Z₂ − Z₁",
            Term.of(peak["upper_level_m"]) - peak["lower_level_m"],
            peak["geometric_head_m"],
            METRES,
        )
    yield worked(
        label("Its weight in the mean").at(peak["period"]),
        "Q·Hg·t",
        Term.of(peak["flow_m3s"]) * peak["geometric_head_m"] * peak["days"],
        peak["qht"],
        spec=",.3f",
    )
    yield heads_grid(heads, estimate)
    qt, qht = table["qt"].sum(), table["qht"].sum()
    yield worked(
        label("Weighted mean geometric head"),
        "H0 = ΣQ·Hg·t / ΣQ·t",
        Term.of(qht, decimals=3) / Term.of(qt, decimals=3),
        heads.weighted_mean_m,
        METRES,
        ".4f",
    )
    yield worked(
        label("Volume of the season"),
        "W = 86400 · ΣQ·t",
        SECONDS_A_DAY * Term.of(qt),
        heads.volume_m3,
        label("m³"),
    )
    yield label(
        "Over the periods with a flow, the geometric head runs from Hg,min = {least:g} m to Hg,max = {most:g} m.",
        least=heads.min_m,
        most=heads.max_m,
    )
    if len(levels):
        yield levels_chart(heads)
    yield heads_chart(heads)


def _unit_flow(heads: Heads, units: int) -> Block:
    greatest = heads.periods["flow_m3s"].max()
    title = label("Flow of one unit, with n working units")
    return worked(title, "q = Qmax / n", Term.of(greatest) / units, greatest / units, FLOW)


def _first_estimate(heads: Heads, pipe: LossEstimate, estimate: FirstEstimate) -> Iterator[Block]:
    yield label(
        "Before the pipes are chosen, their losses are estimated from the local losses hl, the friction loss f "
        "in m per km, and the length L in km. The plan does not use this estimate: it uses the station's own pipes."
    )
    yield _unit_flow(heads, estimate.units)
    losses = Term.of(pipe.local_m) + Term.of(estimate.friction_m_per_km) * (pipe.length_m / 1000)
    yield worked(label("Head losses"), "Σh = hl + f·L", losses, estimate.losses_m, METRES)
    totals = (
        (label("Least total head"), "Hmin", estimate.total_min_m),
        (label("Mean total head"), "Hmean", estimate.total_mean_m),
        (label("Greatest total head"), "Hmax", estimate.total_max_m),
    )
    for (title, symbol, head), (name, lift) in zip(totals, three_lifts(heads).items(), strict=True):
        term = Term.of(lift, decimals=4) + estimate.losses_m
        yield worked(title, f"{symbol} = {name} + Σh", term, head, METRES)
    term = Term.of(estimate.losses_m) / Term.of(estimate.unit_flow_m3s) ** 2
    yield worked(label("Resistance of one unit's pipe"), "K = Σh / q²", term, estimate.k, RESISTANCE)

    yield Subheading(label("System curves of one unit"))
    flows = round_flows(1.2 * estimate.unit_flow_m3s)
    curves = {name: lift + estimate.k * flows**2 for name, lift in three_lifts(heads).items()}
    yield worked(
        label("One point of the curve at the weighted mean lift"),
        "H = H0 + K·q²",
        Term.of(heads.weighted_mean_m, decimals=4) + estimate.k * Term.of(flows[-2]) ** 2,
        curves["H0"][-2],
        METRES,
        ".3f",
    )
    yield Grid.of(
        (_("Flow of one unit, m³/s"), flows, "g"),
        *((f"{name} + K·q², {METRES}", curve, ".3f") for name, curve in curves.items()),
    )


def round_flows(greatest: float) -> Array:
    """From zero to past `greatest`, in round steps.

    >>> round_flows(4.08).tolist()
    [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]
    """
    decade = 10 ** np.floor(np.log10(greatest / 8))
    step = next(size * decade for size in (1, 2, 5, 10) if size * decade >= greatest / 8)
    return np.asarray(np.arange(np.ceil(greatest / step) + 1) * step, dtype=float)


def heads_grid(heads: Heads, estimate: FirstEstimate | None = None) -> Grid:
    """The course's table, with its sums in the last row."""
    table = heads.periods

    def column(name: str, summed: bool = False) -> list[float]:
        return [*table[name], table[name].sum() if summed else np.nan]

    levels = [
        (_("Upper level, m"), column("upper_level_m"), ".2f"),
        (_("Lower level, m"), column("lower_level_m"), ".2f"),
    ]
    lifts = np.array(column("geometric_head_m"))
    return Grid.of(
        (_("Period"), [*table["period"], "Σ"], ""),
        (_("Days"), column("days", summed=True), "g"),
        (_("Flow, m³/s"), column("flow_m3s"), ".5g"),
        *(levels if table["upper_level_m"].notna().any() else []),
        (_("Geometric head, m"), lifts, ".2f"),
        ("Q·t", column("qt", summed=True), ",.7g"),
        ("Q·H·t", column("qht", summed=True), ",.3f"),
        *([(_("Total head, m"), lifts + estimate.losses_m, ".2f")] if estimate else []),
    )
