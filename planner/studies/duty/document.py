"""One duty point, laid out."""

import pandas as pd

from planner.documents import Column, Document, Table
from planner.documents.flows import flow_column
from planner.hydraulics.duty_point import DutyPoint
from planner.station.station import Station
from planner.text.messages import _


def duty_document(station: Station, point: DutyPoint) -> Document:
    answer = _(
        "The station gives {flow:.4g} m³/s and draws {power:,.1f} kW. The main's K is {k:.4g} s²/m⁵.",
        flow=point.flow_m3s,
        power=point.power_kw,
        k=point.main_k,
    )
    own_pipe = Column(_("Own pipe's K, s²/m⁵"), point.pumps["branch_k"], ".4g")
    return Document(
        _("Duty points"),
        answer,
        blocks=[Table(*unit_columns(station, point.pumps), own_pipe)],
        warnings=point.warnings,
        subtitle=station.name,
    )


def unit_columns(station: Station, duties: pd.DataFrame) -> list[Column]:
    return [
        Column(_("Pump"), duties["pump"]),
        Column(_("Units"), duties["units"], "d"),
        flow_column(station.display.of_pump, _("Flow of one unit, m³/s"), duties["flow_m3s"]),
        Column(_("Head, m"), duties["head_m"], ".2f"),
        Column(_("Efficiency, %"), 100 * duties["efficiency"], ".1f"),
        Column(_("Shaft power, kW"), duties["shaft_kw"], ",.1f"),
    ]
