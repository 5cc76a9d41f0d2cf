"""The rules on the flow and the volume, each beside what the schedule comes to."""

from collections.abc import Iterator

from planner.documents import Column, Section, Table
from planner.operation.hourly import Schedule
from planner.operation.hourly.rules import has_sump_or_rules
from planner.station.station import Station
from planner.studies.schedule.tables import day_names
from planner.text.messages import _, number

_MOST_LISTED = 14
"""More emptyings than this are not listed."""


def rules_section(station: Station, found: Schedule) -> Iterator[Section]:
    if has_sump_or_rules(station):
        rules, limits, reached = zip(*_rows(station, found), strict=True)
        table = Table(
            Column(_("Rule"), rules), Column(_("Limit"), limits), Column(_("In the schedule"), reached)
        )
        yield Section(_("Rules"), [table, *_emptyings(found)])


def _rows(station: Station, found: Schedule) -> Iterator[tuple[str, str, str]]:
    rules, shown, basin = station.schedule, station.display.of_station, station.basin
    if rules.min_units:
        running = found.rota.sum(axis=1)[found.steps["lift_m"].notna()]
        yield _("Least running units"), str(rules.min_units), str(running.min())
    for title, limit, reached in (
        (_("Greatest flow, m³/s"), rules.max_flow_m3s, found.peak_flow_m3s),
        (_("Greatest change of flow in 2 h, m³/s"), rules.max_flow_change_m3s, found.flow_change_m3s),
    ):
        if limit:
            figures = (number(each * shown.factor, shown.spec) for each in (limit, reached))
            yield shown.heading(title), next(figures), next(figures)
    if basin and basin.empty_daily and found.emptied:
        most = found.steps["volume_m3"].iloc[list(found.emptied)].max()
        yield _("Daily emptying to, m³"), _volume(basin.empty_daily.to_m3), _volume(most)
    title = _("Greatest volume at the end, m³") if found.sump else _("Least volume at the end, m³")
    middle = 0 if basin else found.initial_m3
    yield title, _volume(found.final_m3 - middle), _volume(found.steps["volume_m3"].iloc[-1] - middle)


def _volume(m3: float) -> str:
    return number(m3, ",.0f")


def _emptyings(found: Schedule) -> Iterator[Table]:
    if 0 < len(found.emptied) <= _MOST_LISTED:
        steps = found.steps.iloc[list(found.emptied)]
        yield Table.of_known(
            Column(_("Day"), day_names(found, steps["time"])),
            Column(_("Emptied at"), emptied_clocks(found).values()),
            Column(_("Volume, m³"), steps["volume_m3"], ",.0f"),
            Column(_("Water level, m"), steps["level_m"], ".2f"),
        )


def emptied_clocks(found: Schedule) -> dict[int, str]:
    """The time of day at which each step of `emptied` ends."""
    times = found.steps["time"]
    minutes = {
        step: round(60 * times[step].hour + times[step].minute + found.step_minutes) for step in found.emptied
    }
    return {step: f"{total // 60:02d}:{total % 60:02d}" for step, total in minutes.items()}
