"""The season's heads, laid out."""

from collections.abc import Iterator, Sequence
from typing import Any

from planner.documents import (
    Block,
    Chart,
    Column,
    Detail,
    Document,
    Figure,
    Plot,
    Remark,
    Section,
    Table,
    Verbatim,
)
from planner.documents.flows import flow_column
from planner.hydraulics.heads import FirstEstimate, Heads, station_estimate
from planner.station.display import IN_SI, ShownFlow
from planner.station.station import LossEstimate, Station
from planner.studies.heads.charts import heads_chart, levels_chart
from planner.studies.heads.working import estimate_working, mean_head_working, three_lifts, unit_flow_step
from planner.text.messages import Message, _, with_decimal_mark


def heads_json(heads: Heads, estimate: FirstEstimate | None, reading: Sequence[Message]) -> dict[str, Any]:
    return vars(heads) | {"first_estimate": estimate, "reading": reading}


def station_heads_document(station: Station, heads: Heads) -> Document:
    """With the estimate of losses that the station's own keys give."""
    units = station.pumps[0].count if len(station.pumps) == 1 else 0
    estimate = station_estimate(station, heads)
    return heads_document(
        heads, station.loss_estimate, estimate, units=units, shown=station.display.of_station
    )


def heads_document(
    heads: Heads,
    pipe: LossEstimate | None,
    estimate: FirstEstimate | None,
    reading: Sequence[Message] = (),
    units: int = 0,
    shown: ShownFlow = IN_SI,
) -> Document:
    """`reading` says how the table was read. `units` are the working ones, where no estimate counts them."""
    table = _table(heads, estimate, shown)
    working = [*mean_head_working(heads), *([unit_flow_step(heads, units)] if units and not estimate else [])]
    blocks: list[Block] = [
        table,
        *map(Remark, reading),
        *_charts(heads, table, shown),
        Detail(_("The working"), working),
    ]
    if pipe and estimate:
        blocks.append(Section(_("First estimate of losses"), list(_estimate(heads, pipe, estimate))))
    return Document(
        _("Geometric heads"),
        heads_sentence(heads),
        [
            Figure(_("Weighted mean head, m"), heads.weighted_mean_m, ".4f"),
            Figure(_("Least geometric head, m"), heads.min_m, ".2f"),
            Figure(_("Greatest geometric head, m"), heads.max_m, ".2f"),
            Figure(_("Volume, m³"), heads.volume_m3, ",.0f"),
        ],
        blocks,
        heads.warnings,
        tab=_("Heads"),
    )


def heads_sentence(heads: Heads) -> str:
    return _("Weighted mean geometric head: {mean:.4f} m.", mean=heads.weighted_mean_m)


def _table(heads: Heads, estimate: FirstEstimate | None, shown: ShownFlow) -> Table:
    """The course's table, with its sums. They are of flows in m³/s, so that column stands beside the user's."""
    periods = heads.periods
    lifts = periods["geometric_head_m"]
    return Table.of_known(
        Column(_("Period"), periods["period"], total="Σ"),
        Column(_("Days"), periods["days"], "g", periods["days"].sum()),
        *([] if shown == IN_SI else [flow_column(shown, _("Flow, m³/s"), periods["flow_m3s"])]),
        Column(_("Flow, m³/s"), periods["flow_m3s"], ".5g"),
        Column(_("Upper level, m"), periods["upper_level_m"], ".2f"),
        Column(_("Lower level, m"), periods["lower_level_m"], ".2f"),
        Column(_("Geometric head, m"), lifts, ".2f"),
        Column("Q·t", periods["qt"], ",.7g", periods["qt"].sum()),
        Column("Q·H·t", periods["qht"], ",.3f", periods["qht"].sum()),
        Column(_("Total head, m"), lifts + estimate.losses_m if estimate else [], ".2f"),
        download="heads.csv",
    )


def _charts(heads: Heads, table: Table, shown: ShownFlow) -> Iterator[Chart]:
    levels = [header for header in (_("Upper level, m"), _("Lower level, m")) if header in table.headers]
    if len(levels) == 2:
        editable = [Plot(table, "line", _("Period"), levels, _("Water level, m"))]
        yield Chart(lambda: levels_chart(heads), narrow=True, editable=editable)
    editable = [
        Plot(table, "line", _("Period"), [_("Geometric head, m")]),
        Plot(table, "column", _("Period"), [shown.heading(_("Flow, m³/s"))]),
    ]
    yield Chart(lambda: heads_chart(heads), narrow=True, editable=editable)


def _estimate(heads: Heads, pipe: LossEstimate, estimate: FirstEstimate) -> Iterator[Block]:
    yield _(
        "One unit: {flow:.4g} m³/s. Losses: {losses:.2f} m. Total head: {least:.2f} to {most:.2f} m.",
        flow=estimate.unit_flow_m3s,
        losses=estimate.losses_m,
        least=estimate.total_min_m,
        most=estimate.total_max_m,
    )
    yield _("System curves of one unit, at the least, mean and greatest lift:")
    yield from (
        Verbatim(with_decimal_mark(f"H = {lift:.3f} + {estimate.k:.5g}·q²"))
        for lift in three_lifts(heads).values()
    )
    yield Detail(_("The working"), list(estimate_working(heads, pipe, estimate)))
