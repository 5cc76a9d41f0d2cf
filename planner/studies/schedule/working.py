"""One step of the schedule, and its cost, worked."""

from collections.abc import Iterator

from planner.documents import Block, Section, Step, worked
from planner.documents.amounts import fitting_format
from planner.documents.working import METRES, VOLUME
from planner.operation.hourly import Schedule
from planner.station.station import Station
from planner.text.messages import label


def schedule_working(station: Station, schedule: Schedule) -> list[Block]:
    index = int((schedule.steps["flow_m3s"] > 0).argmax())
    title = label(
        "Step {number}, from {time}", number=index + 1, time=f"{schedule.steps['time'].iloc[index]:%H:%M}"
    )
    return [
        Section(title, list(_one_step(station, schedule, index))),
        Section(label("All steps"), list(_cost(schedule, station.tariff.currency))),
    ]


def _one_step(station: Station, schedule: Schedule, index: int) -> Iterator[Block]:
    step = schedule.steps.iloc[index]
    symbols = {
        "V₁": schedule.steps["volume_m3"].iloc[index - 1] if index else schedule.initial_m3,
        "V₂": step["volume_m3"],
        "Q": step["flow_m3s"],
        "Qin" if schedule.sump else "Qd": step["demand_m3s"],
        "Δt": schedule.step_minutes,
        "P": step["power_kw"],
        "c": step["price"],
    }
    if schedule.sump:
        yield label("The station's flow is Q, its power P and the inflow Qin. The step lasts Δt minutes.")
    elif station.schedule.stepping == "continuous":
        yield label(
            "The station's flow and power follow the levels through the step, and Q and P are their means. "
            "The mean demand is Qd, and the step lasts Δt minutes."
        )
    else:
        yield label(
            "The station's flow Q and power P come from the levels at the step's start. "
            "The demand is Qd, and the step lasts Δt minutes."
        )
    spec = fitting_format([schedule.max_m3])
    balance = "V₂ = V₁ + 60·(Qin − Q)·Δt" if schedule.sump else "V₂ = V₁ + 60·(Q − Qd)·Δt"
    yield worked(label("Volume at its end"), balance, symbols, step["volume_m3"], VOLUME, spec)
    if (storage := station.basin) and storage.bottom_m is not None and storage.area_m2:
        symbols |= {"Z₀": storage.bottom_m, "A": storage.area_m2}
        title = label("Level at its end, over the bottom Z₀ and the area A")
        yield worked(title, "Z = Z₀ + V₂ / A", symbols, step["level_m"], METRES, ".3f")
    cost = schedule._bill.step_energy_cost[index]
    title = label("Cost of the energy, at the price c")
    yield worked(title, "C = c·P·Δt / 60", symbols, cost, station.tariff.currency, fitting_format([cost]))


def _cost(schedule: Schedule, currency: str) -> Iterator[Step]:
    spec = fitting_format([schedule.cost])
    symbols = {
        "ΣCi": schedule.energy_cost,
        "S": schedule.start_cost,
        "D": schedule.demand_charge,
        "C": schedule.cost,
        "B": schedule.lower_bound,
    }
    title = label("Cost of the energy, the starts and the demand charge")
    yield worked(title, "C = ΣCi + S + D", symbols, schedule.cost, currency, spec)
    if schedule.cost:
        title = label("Gap to the lower bound B, which no schedule can beat")
        yield worked(title, "δ = 100·(C − B) / |C|", symbols, 100 * schedule.gap, "%", ".3f")
    if control := schedule.level_control:
        title = label("Saving against level control, which costs Cp")
        yield worked(title, "ΔC = Cp − C", symbols | {"Cp": control.cost}, control.saving, currency, spec)
