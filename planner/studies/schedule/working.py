"""The note's section on the hourly schedule."""

from collections.abc import Iterator

from planner.documents.grid import fitting_format
from planner.documents.note.blocks import Block, Section, Subheading
from planner.documents.note.working import Term, total, worked
from planner.operation.hourly import Schedule
from planner.station.station import Station
from planner.studies.heads.document import METRES
from planner.studies.schedule import document as schedule_grids
from planner.studies.schedule.charts import days_around, schedule_chart, schedule_days
from planner.text.messages import label

_WEEK = 7
_MOST_DAYS = 31


def schedule_section(station: Station, schedule: Schedule) -> Section:
    currency, days = station.tariff.currency, schedule_days(schedule)
    blocks: list[Block] = [
        schedule_grids.schedule_sentence(schedule, currency),
        schedule_grids.saving_sentence(schedule, currency),
        schedule_chart(station, schedule),
    ]
    if len(days) > _MOST_DAYS:
        blocks += [
            label("The first week:"),
            schedule_chart(station, schedule, days_around(schedule, days[0], _WEEK)),
        ]
    blocks += [*_one_step(station, schedule), *_cost(station, schedule)]
    blocks += [Subheading(label("Running hours")), schedule_grids.rota_grid(schedule)]
    if len(days) > 1:
        accounts = schedule_grids.days_grid(schedule, currency, by_month=len(days) > _MOST_DAYS)
        blocks += [Subheading(label("Water, energy and cost")), accounts]
    blocks.append(Subheading(label("Day sheet")))
    if len(days) > 1:
        blocks.append(label("For the first day. The workbook has every day and every step."))
    return Section(label("Hourly schedule"), [*blocks, schedule_grids.day_sheet_grid(schedule, days[0])])


def _one_step(station: Station, schedule: Schedule) -> Iterator[Block]:
    index = int((schedule.steps["flow_m3s"] > 0).argmax())
    step, minutes = schedule.steps.iloc[index], schedule.step_minutes
    before = schedule.steps["volume_m3"].iloc[index - 1] if index else schedule.initial_m3
    yield Subheading(label("Step {number}, from {time}", number=index + 1, time=f"{step['time']:%H:%M}"))
    yield label(
        "The station's flow Q and power P come from the levels at the step's start. "
        "The demand is Qd, and the step lasts Δt minutes."
    )
    term = Term.of(before) + 60 * (Term.of(step["flow_m3s"]) - step["demand_m3s"]) * minutes
    volume = step["volume_m3"]
    spec = fitting_format([schedule.max_m3])
    yield worked(label("Volume at its end"), "V₂ = V₁ + 60·(Q − Qd)·Δt", term, volume, label("m³"), spec)
    if (storage := station.storage) and storage.bottom_m is not None and storage.area_m2:
        term = Term.of(storage.bottom_m) + Term.of(volume) / storage.area_m2
        title = label("Level at its end, over the bottom Z₀ and the area A")
        yield worked(title, "Z = Z₀ + V₂ / A", term, step["level_m"], METRES, ".3f")
    cost = step["price"] * step["power_kw"] * minutes / 60
    term = Term.of(step["price"]) * step["power_kw"] * minutes / 60
    title = label("Cost of the energy, at the price c")
    yield worked(title, "C = c·P·Δt / 60", term, cost, station.tariff.currency, fitting_format([cost]))


def _cost(station: Station, schedule: Schedule) -> Iterator[Block]:
    currency, spec = station.tariff.currency, fitting_format([schedule.cost])
    yield Subheading(label("All steps"))
    parts = total((schedule.energy_cost, schedule.start_cost, schedule.demand_charge))
    title = label("Cost of the energy, the starts and the demand charge")
    yield worked(title, "C = ΣC + S + D", parts, schedule.cost, currency, spec)
    if schedule.cost:
        term = 100 * (Term.of(schedule.cost) - schedule.lower_bound) / abs(schedule.cost)
        title = label("Gap to the lower bound B, which no schedule can beat")
        yield worked(title, "100·(C − B) / |C|", term, 100 * schedule.gap, "%", ".3f")
    if control := schedule.level_control:
        term = Term.of(control.cost) - schedule.cost
        yield worked(
            label("Saving against level control, which costs Cp"),
            "ΔC = Cp − C",
            term,
            control.saving,
            currency,
            spec,
        )
