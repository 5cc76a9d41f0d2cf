"""A pump test, laid out."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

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
from planner.documents.flows import flow_column, flow_figure
from planner.station.display import IN_SI, ShownFlow
from planner.station.station import Station
from planner.studies.measured import Measured
from planner.studies.pump_test.charts import efficiency_chart, head_chart, power_chart, residual_chart
from planner.studies.pump_test.fit import Characteristic
from planner.studies.pump_test.result import PumpTest
from planner.text.messages import Message, _, with_decimal_mark


def pump_test_json(readings: Measured, test: PumpTest, changes: Sequence[Message]) -> dict[str, Any]:
    curves = {
        name: {
            "least_flow_m3s": curve.least,
            "greatest_flow_m3s": curve.greatest,
            "head_coefficients": curve.head.coefficients,
            "shaft_coefficients": curve.shaft.coefficients if curve.shaft else None,
            "formulas": curve.formulas,
        }
        for name, curve in (("tested", test.tested), ("one_pump", test.one_pump))
    }
    warnings = (*readings.warnings, *changes, *test.warnings)
    return {**test.figures, **curves, "points": test.points, "warnings": warnings}


def pump_test_document(
    station: Station | None,
    readings: Measured,
    test: PumpTest,
    decimal_comma: bool,
    changes: Sequence[Message] = (),
    shown: ShownFlow | None = None,
) -> Document:
    """`changes` are the warnings on giving the station this curve. `decimal_comma` is for the formulas.

    Flows are `shown` as the station's pumps are, unless told. The equations are in m³/s.
    """
    shown = shown or (station.display.of_pump if station else IN_SI)
    figures, points = test.figures, _points_table(test, shown)
    return Document(
        _("Pump test"),
        _sentence(test, shown),
        [
            Figure(_("Best efficiency"), figures["best_efficiency"], ".1%"),
            flow_figure(shown, _("At a flow of, m³/s"), figures["best_flow_m3s"]),
            Figure(_("At a head of, m"), figures["best_head_m"], ".2f"),
            Figure(_("Scatter of the heads, m"), figures["head_scatter_m"], "#.2g"),
        ],
        [
            *_charts(test, points, shown),
            Section(_("Readings and residuals"), [points, Detail(_("One reading, worked"), test.steps)]),
            Section(_("Equations"), list(_equation_blocks(test, decimal_comma))),
        ],
        (*readings.warnings, *changes, *test.warnings),
        readings.caveats,
        subtitle=station.name if station and not readings.is_sample else "",
    )


def _sentence(test: PumpTest, shown: ShownFlow) -> str:
    figures, parts = test.figures, []
    if not np.isnan(figures["best_efficiency"]):
        parts.append(
            _(
                "The best efficiency is {efficiency:.1%}, at {flow} and {head:.4g} m.",
                efficiency=figures["best_efficiency"],
                flow=shown.words(figures["best_flow_m3s"]),
                head=figures["best_head_m"],
            )
        )
    else:
        ends = test.tested.trace(2)["head_m"]
        parts.append(_("The head goes from {first:.4g} m to {last:.4g} m.", first=ends[0], last=ends[1]))
    head, efficiency = figures["head_change"], figures["efficiency_change"]
    if test.pump and not np.isnan(head):
        changes = [_("head {change:+z.1%}", change=head)]
        changes += [] if np.isnan(efficiency) else [_("efficiency {change:+z.1%}", change=efficiency)]
        parts.append(_("Against the curve of pump {pump}: {changes}.", pump=test.pump.name, changes=changes))
    return " ".join(parts)


def _charts(test: PumpTest, points: Table, shown: ShownFlow) -> list[Chart]:
    head, efficiency, power = (
        Chart(partial(draw, test, shown), narrow=True) for draw in (head_chart, efficiency_chart, power_chart)
    )
    plot = Plot(points, "column", shown.heading(_("Flow, m³/s")), [_("Head residual, m")])
    residuals = Chart(partial(residual_chart, test, shown), narrow=True, editable=[plot])
    return [head, efficiency, residuals, power] if test.tested.shaft else [head, residuals]


def _points_table(test: PumpTest, shown: ShownFlow) -> Table:
    points = test.points
    return Table.of_known(
        flow_column(shown, _("Flow, m³/s"), points["flow_m3s"]),
        Column(_("Head, m"), points["head_m"], ".3f"),
        Column(_("Head residual, m"), points["head_residual_m"], "+z.3f"),
        Column.of_amounts(_("Shaft power, kW"), points["shaft_kw"]),
        Column(_("Power residual, kW"), points["shaft_residual_kw"], "+z,.3f"),
        Column(_("Efficiency, %"), 100 * points["efficiency"], ".1f"),
        Column(_("Efficiency residual, points"), 100 * points["efficiency_residual"], "+z.1f"),
        download="pump-test-points.csv",
    )


def _equation_blocks(test: PumpTest, decimal_comma: bool) -> Iterator[Block]:
    for name, curve in _curves(test):
        yield _(
            "{name}: for Q from {least:.4g} to {greatest:.4g} m³/s. H is in m, and the shaft power P in kW.",
            name=name,
            least=curve.least,
            greatest=curve.greatest,
        )
        yield from (Verbatim(with_decimal_mark(equation)) for equation in equations(curve))
        yield Remark(_("For a spreadsheet, with Q in cell A2:"))
        yield from (Verbatim(formula, symbol) for symbol, formula in formulas(curve, decimal_comma).items())


def _curves(test: PumpTest) -> list[tuple[str, Characteristic]]:
    """The tested set and, where that is several pumps, one of them."""
    one = (_("One pump"), test.one_pump)
    if test.rig.arrangement == "single":
        return [one]
    if test.rig.arrangement == "series":
        return [(_("{count} in series", count=test.rig.pumps), test.tested), one]
    return [(_("{count} in parallel", count=test.rig.pumps), test.tested), one]


def equations(curve: Characteristic) -> list[str]:
    powered = [f"P = {curve.shaft.text}", "η = 9.81·Q·H / P"] if curve.shaft else []
    return [f"H = {curve.head.text}", *powered]


def formulas(curve: Characteristic, decimal_comma: bool) -> dict[str, str]:
    """Symbol -> the text for a spreadsheet's cell."""
    return {
        symbol: formula.replace(".", ",") if decimal_comma else formula
        for symbol, formula in zip("HPη", curve.formulas.values(), strict=False)
    }
