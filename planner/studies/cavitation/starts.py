"""The warning that a lone unit, as at a start or after a trip, runs off its curve."""

from collections.abc import Iterator

import numpy as np

from planner.hydraulics.pump_kind import is_axial
from planner.operation.season.plan_warnings import in_periods
from planner.operation.season.start_cases import StartCases
from planner.station.station import Station
from planner.text.messages import Message, label, urgent


def off_curve_warnings(station: Station, mixes: StartCases) -> Iterator[Message]:
    for index, pump in enumerate(station.pumps):
        state, off_curve = mixes.unit(station, index)
        if not off_curve.any():
            continue
        cure = label("Get the rest of its curve from the maker, or start it at a lower speed or blade angle.")
        if not is_axial(pump):
            cure = label(
                "Its discharge valve must keep it on the curve, which ends at {flow}. Or get the rest of "
                "the curve from the maker.",
                flow=station.display.of_pump.words(state.flow[off_curve].min(), 3),
            )
        yield urgent(
            "start.off_curve",
            "Alone, as at a start or after a trip, pump {pump} runs off the end of its curve, where its NPSH and "
            "its power are not known. {cure}",
            pump=pump.name,
            cure=cure,
        ).at(in_periods(station, np.unique(mixes.period[off_curve])))
