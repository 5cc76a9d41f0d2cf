"""Each of a station's pipes under its one name, and what is doubtful about the flow in it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.formulas.pipe_flow import USUAL_VELOCITY
from planner.hydraulics.pipes import full_pipe, law_warning, split_flow
from planner.station.pipes import Bore
from planner.station.station import Station
from planner.text.messages import Message, label, msg


@dataclass(frozen=True)
class LaidPipe:
    line: str
    """One of suction, discharge and main."""
    pump: str | None
    number: str
    """Along its line. Pipes side by side are "2.1" and "2.2"."""
    bore: Bore

    @property
    def title(self) -> Message:
        return {
            "suction": label("Suction of {pump}, pipe {number}", pump=self.pump, number=self.number),
            "discharge": label("Discharge of {pump}, pipe {number}", pump=self.pump, number=self.number),
            "main": label("Main, pipe {number}", number=self.number),
        }[self.line]


def pipe_flows(station: Station, flow: Array, unit_flow: Array) -> Iterator[tuple[LaidPipe, Array]]:
    """Every pipe, with the flow in it and its like ones together: 0 where its pump type does not run.

    `flow` is the station's, and `unit_flow` has a column for each pump type.
    """
    own = [
        (line, pump.name, pipes, through)
        for pump, through in zip(station.pumps, unit_flow.T, strict=True)
        for line, pipes in (("suction", pump.suction), ("discharge", pump.discharge))
    ]
    for line, name, pipes, through in [*own, ("main", None, station.pipeline.main, flow)]:
        for number, pipe in enumerate(pipes, 1):
            parts = split_flow(pipe, np.nan_to_num(through), station.site.water_temperature_c)
            for place, (bore, part) in enumerate(zip((pipe, *pipe.beside), parts, strict=True), 1):
                yield LaidPipe(line, name, f"{number}.{place}" if pipe.beside else str(number), bore), part


def bore_doubts(bore: Bore, flows: Array, temperature: float) -> Iterator[tuple[Message, Flags]]:
    """Unusual velocities, and a law outside its range, each with the flows of which it is true."""
    if not (flowing := flows > 0).any():
        return
    pipe, (least, most) = full_pipe(bore, flows, temperature), USUAL_VELOCITY
    speed, reynolds = np.asarray(pipe.velocity), np.asarray(pipe.reynolds)
    if (slow := flowing & (speed < least)).any():
        text = msg(
            "pipe.velocity",
            "the velocity is as low as {speed:.2f} m/s, below the usual 0.5–3 m/s.",
            speed=min(speed[slow].min(), least - 0.01),
        )
        yield text, slow
    if (fast := speed > most).any():
        text = msg(
            "pipe.velocity",
            "the velocity is up to {speed:.2f} m/s, above the usual 0.5–3 m/s.",
            speed=max(speed.max(), most + 0.01),
        )
        yield text, fast
    # A law's range is one interval, so a law that holds at both extremes holds between them.
    extremes = (reynolds[flowing].min(), reynolds[flowing].max())
    if missed := next(filter(None, (law_warning(bore, each) for each in extremes)), None):
        outside = flowing & np.array([law_warning(bore, each) is not None for each in reynolds])
        text = msg(
            "pipe.law",
            "the {law} law holds for {holds}. Here it is outside its range, with Re as far out as {reynolds:,.0f}.",
            **dict(missed.values),
        )
        yield text, outside
