"""The drawing's labels, in lines short enough for a phone."""

import textwrap
from collections.abc import Iterator

from planner.documents.amounts import short
from planner.station.pipes import Line, Pipeline
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.studies.sketch.situation import UnitService
from planner.text.messages import _, number, printable

_NAME_WIDTH, _MOST_NAME_LINES = 30, 3


def metres(*levels: float) -> str:
    """
    >>> metres(380.94), metres(383, 381.5)
    ('380.94 m', '381.50–383.00 m')
    """
    return f"{_span(levels, 'z.2f')} {_('m')}"


def name_lines(name: str) -> list[str]:
    """A very long one loses its middle, since like pumps differ at the end.

    >>> name_lines("Д1600-90")
    ['Д1600-90']
    """
    lines = textwrap.wrap(printable(name), _NAME_WIDTH)
    return lines if len(lines) <= _MOST_NAME_LINES else [f"{lines[0]} …", *lines[1 - _MOST_NAME_LINES :]]


def pump_lines(pump: Pump) -> list[str]:
    lines = []
    if (stages := pump.in_series + (pump.booster is not None)) > 1:
        lines.append(_("Pumps in series: {count}", count=stages))
    if pump.axis_level_m is not None:
        lines.append(f"{_('Pump axis')}: {metres(pump.axis_level_m)}")
    if pump.suction:
        lines.append(_("Suction: {pipe}", pipe=_pipes(pump.suction)))
    if pump.discharge:
        lines.append(_("Discharge: {pipe}", pipe=_pipes(pump.discharge)))
    if pump.branch_k:
        lines.append(_("Own pipe: {pipe}", pipe=_resistance(pump.branch_k)))
    return lines


def main_lines(pipeline: Pipeline) -> list[str]:
    """None where the units share no main."""
    parts = [_pipes(pipeline.main)] if pipeline.main else []
    parts += [_resistance(pipeline.main_k)] if pipeline.main_k else []
    return [_("Main"), *parts] if parts else []


def storage_lines(station: Station) -> Iterator[tuple[str, bool]]:
    """Each with whether it is a figure, and not a title."""
    if storage := station.basin:
        volumes = (storage.min_m3, storage.max_m3)
        yield _("Sump") if station.sump else _("Storage"), False
        yield f"{_span(volumes, ',.10g')} {_('m³')}", True
        if storage.sets_level:
            yield metres(*storage.level_at(volumes)), True
    elif buffer := station.schedule.canal_buffer_m3:
        yield _("Canal buffer, m³"), False
        yield number(buffer, ",.10g"), True


def state_lines(unit: UnitService) -> list[str]:
    states = [_("standby")] if unit.standby else []
    if unit.is_out:
        states.append(_("out of service"))
    elif hours := unit.hours_a_day:
        states.append(_("runs {hours} h a day", hours=number(hours, ".3g" if hours >= 10 else ".2g")))
    elif not unit.standby:
        states.append(_("working unit") if hours is None else _("stopped"))
    if unit.days_out and not unit.is_out:
        return [
            ", ".join(states),
            _("out of service on {out} of {days} days", out=unit.days_out, days=unit.days),
        ]
    return [", ".join(states)]


def _pipes(line: Line) -> str:
    """Its whole length and its bores, with how many pipes lie side by side."""
    bores = [1000 * bore.diameter_m for pipe in line for bore in (pipe, *pipe.beside)]
    abreast = tuple(sum(bore.parallel for bore in (pipe, *pipe.beside)) for pipe in line)
    count = f"{_span(abreast, 'd')} × " if max(abreast) > 1 else ""
    length = number(sum(pipe.length_m for pipe in line), ",.6g")
    return f"{length} {_('m')}, {count}Ø{_span(tuple(bores), '.5g')} {_('mm')}"


def _resistance(k: float) -> str:
    return f"K = {short(k)} {_('s²/m⁵')}"


def _span(values: tuple[float, ...], spec: str) -> str:
    ends = dict.fromkeys(number(end, spec) for end in (min(values), max(values)))
    return (" … " if min(values) < 0 else "–").join(ends)
