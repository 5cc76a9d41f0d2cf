"""The yearly cost at the economic diameter and the short formula, worked."""

from collections.abc import Iterator

from planner.documents import Step, worked
from planner.documents.amounts import fitting_format
from planner.documents.working import METRES
from planner.studies.diameter.sizing import EconomicDiameter, capital_share
from planner.text.messages import label


def diameter_working(found: EconomicDiameter) -> Iterator[Step]:
    if found.diameter_m is not None:
        yield from _yearly_cost(found)
    symbols = {"E": found.line.station.economics.value("economic_factor"), "q": found.line.design_flow}
    title = label("The course's short formula")
    yield worked(title, "d = E^0.15·q^0.43", symbols, found.short_formula_m, METRES, ".3f")


def _yearly_cost(found: EconomicDiameter) -> Iterator[Step]:
    best, station, length = found.best, found.line.station, found.line.laid_m
    currency, spec = station.tariff.currency, fitting_format([best["yearly_cost"]])
    symbols = {
        "T": station.economics.value("payback_years"),
        "B": station.economics.value("upkeep_share"),
        "p": capital_share(station),
        "c": best["capital"] / length,
        "L": length,
        "C": best["capital"],
        "S": best["energy_cost"],
    }
    yield worked(label("Yearly share of the capital"), "p = 1/T + B", symbols, symbols["p"])
    title = label("Capital at {size:,.0f} mm", size=1000 * best["diameter_m"])
    yield worked(title, "C = c·L", symbols, best["capital"], currency, spec)
    title = label("Yearly cost, with the planned energy bill S")
    yield worked(title, "Z = p·C + S", symbols, best["yearly_cost"], currency, spec)
