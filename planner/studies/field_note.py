"""The calculation note's sections on a pump test and on an audit."""

from collections.abc import Iterator, Sequence

import numpy as np

from planner.documents.note import Block, Bullets, Section, Subheading, Warnings, render_note
from planner.documents.working import Step
from planner.station.station import Station
from planner.studies.audit import Audit
from planner.studies.audit import charts as audit_charts
from planner.studies.audit import document as audit_grids
from planner.studies.pump_test import charts as test_charts
from planner.studies.pump_test import document as pump_test_grids
from planner.studies.pump_test.result import PumpTest
from planner.text.language import current_language
from planner.text.messages import Message, _, label


def pump_test_sections(test: PumpTest, remarks: Sequence[Message] = ()) -> list[Section]:
    """`remarks` are about the readings' source."""
    blocks: list[Block] = [pump_test_grids.summary(test), Warnings([*remarks, *test.warnings])]
    if test.steps:
        blocks += [Subheading(_("One reading, worked")), *test.steps]
    blocks += [
        pump_test_grids.points_grid(test),
        test_charts.head_chart(test),
        test_charts.residual_chart(test),
    ]
    if test.tested.shaft:
        blocks += [test_charts.efficiency_chart(test), test_charts.power_chart(test)]
    blocks.append(Subheading(_("Equations")))
    for name, curve in pump_test_grids.curves(test):
        cells = pump_test_grids.formulas(curve, decimal_comma=current_language() != "en")
        blocks += [pump_test_grids.validity(name, curve), Bullets(pump_test_grids.equations(curve))]
        blocks += [
            _("For a spreadsheet, with Q in cell A2:"),
            Bullets([f"{k}: {text}" for k, text in cells.items()]),
        ]
    return [Section(_("Pump test"), blocks)]


def audit_sections(station: Station, audit: Audit, remarks: Sequence[Message] = ()) -> list[Section]:
    """`station` is the one audited."""
    ranked = len(audit.units) and audit.units["loss"].notna().any()
    blocks: list[Block] = [
        audit_grids.summary(audit),
        Warnings([*remarks, *audit.warnings]),
        Bullets(audit_grids.basis_lines(audit)),
        Subheading(_("The log")),
        audit_grids.rows_grid(audit),
        audit_charts.history_chart(audit),
        Subheading(_("Metered, over the rows used")),
        audit_grids.metered_grid(audit),
        *audit_steps(audit),
        Subheading(_("Losses against the curves")),
        audit_grids.losses_grid(audit),
        *([audit_charts.loss_chart(station, audit)] if ranked else []),
        *audit_charts.duty_charts(station, audit),
        Subheading(_("The updated station")),
        audit_grids.pipe_sentence(audit),
        audit_grids.blocks_grid(audit),
    ]
    return [Section(_("Audit"), blocks)]


def audit_steps(audit: Audit) -> Iterator[Step]:
    total = audit.total
    energy, volume, lost = total["energy_kwh"], total["volume_m3"], total["yearly_loss_kwh"]
    yield Step(
        label("Energy per 1,000 m³"),
        "e = 1000·E / V",
        f"1000 × {energy:.7g} / {volume:.7g}",
        total["kwh_per_1000_m3"],
        label("kWh"),
    )
    yield Step(
        label("Wire-to-water efficiency"),
        "η = 100·9.81·V·H / (3600·E)",
        f"100 × 9.81 × {volume:.7g} × {total['head_m']:.5g} / (3600 × {energy:.7g})",
        100 * total["wire_to_water"],
        "%",
        ".1f",
    )
    if not np.isnan(audit.price):
        numbers = f"{lost:.7g} × {audit.price:.6g}"
        currency = audit.station.tariff.currency
        yield Step(label("Loss a year"), "C = ΔE·c", numbers, total["yearly_loss_cost"], currency, ",.0f")


def field_note(station: Station | None, sections: Sequence[Section]) -> str:
    """These sections as a note of their own, under the station's name if there is one."""
    return render_note((station.name if station else "") or str(sections[0].title), sections)
