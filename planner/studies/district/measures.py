"""What could be done at a station, what it would save, and what it would cost."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.formulas.pump_laws import lifting_kwh, shaft_power
from planner.formulas.rounding import significant
from planner.station.economics import ILLUSTRATIVE
from planner.studies.district.fit import FittedPumps, Refit, loss_spread
from planner.studies.district.records import MeteredStation, PumpGroup
from planner.studies.district.terms import DistrictTerms
from planner.studies.selection.catalogue import ASSUMED_EFFICIENCY
from planner.studies.selection.screening import WORTHWHILE
from planner.supply.costing import MeanSupply
from planner.text.messages import Message, label

REMEDIES = {"trim": label("trimming"), "drive": label("speed drives"), "new_pumps": label("new pumps")}
NEW_PUMPS_MAY_MISS = 0.05
"""By how much new pumps may fall below the attainable efficiency. It is our own."""


@dataclass(frozen=True)
class Remedy:
    """One measure. Those of one station exclude each other. Savings are a year's, and all are estimated."""

    kind: str
    """One of `REMEDIES`."""
    low_kwh: float
    high_kwh: float
    cost: float | None
    price: float | None
    """Of a kWh."""
    settings: tuple[float, ...] = ()
    """For each group of pumps that it changes: the trim, or the lowest speed."""

    @property
    def saving_kwh(self) -> float:
        """The middle of the range."""
        return (self.low_kwh + self.high_kwh) / 2

    @property
    def title(self) -> Message:
        if self.kind == "trim":
            return label(
                "trim to {shares:.0f} %", shares=tuple(100 * each for each in dict.fromkeys(self.settings))
            )
        return REMEDIES[self.kind]

    def payback(self, saved_kwh: float) -> float | None:
        """Years, with no interest. Infinite where nothing is saved."""
        if self.cost is None or self.price is None:
            return None
        return self.cost / MeanSupply(self.price).energy_cost(saved_kwh) if saved_kwh else float("inf")


def remedies(
    station: MeteredStation, losses: float, waste_kwh: float, fit: FittedPumps | None, terms: DistrictTerms
) -> Iterator[Remedy]:
    """None saves more than the waste, and none is surer of its saving than new pumps are."""
    head = station.lift_m + losses * (1 + loss_spread(station))
    sure = max(
        station.energy_kwh - lifting_kwh(station.volume_m3, head) / (terms.attainable - NEW_PUMPS_MAY_MISS), 0
    )
    believed = not (fit and fit.verdict.contradicts_the_meters)
    found = []
    for kind, refits in fit.refits.items() if fit and believed else ():
        if refits:
            saved = np.sum([refit.saved_kwh for refit in refits], axis=0).tolist()
            unsaved = sum(refit.unsaved_kwh for refit in refits) * (1 - waste_kwh / station.energy_kwh)
            low, high = max(min(*saved, sure - unsaved), 0), min(max(saved), waste_kwh - unsaved)
            found.append(
                (kind, low, high, _refit_cost(kind, refits, terms), tuple(each.setting for each in refits))
            )
    found.append(
        ("new_pumps", sure, waste_kwh, _renewal_cost(station, losses, terms) if believed else None, ())
    )
    for kind, low, high, cost, settings in found:
        if (low + high) / 2 >= WORTHWHILE * station.energy_kwh:
            cost = station.quotes.get(kind, cost)
            yield Remedy(kind, low / station.years, high / station.years, cost, terms.price, settings)


def _motor_for(flow_m3s: float, head_m: float) -> float:
    """To three digits, so that an outlay shows no more than is known."""
    return significant(
        shaft_power(flow_m3s, head_m, ASSUMED_EFFICIENCY) * (1 + ILLUSTRATIVE["motor_reserve"]), 3
    )


def _motor(group: PumpGroup) -> float:
    return group.motor_kw or _motor_for(group.flow_m3s or 0, group.head_m or 0)


def _refit_cost(kind: str, refits: list[Refit], terms: DistrictTerms) -> float | None:
    price, groups = terms.trim_price if kind == "trim" else terms.drive_price, [each.group for each in refits]
    if price is None or not all(group.count for group in groups):
        return None
    return price * sum((group.count or 0) * (1 if kind == "trim" else _motor(group)) for group in groups)


def _renewal_cost(station: MeteredStation, losses: float, terms: DistrictTerms) -> float | None:
    """As many units with the same flow, and motors for the head that is needed."""
    if terms.pump_price is None or not station.is_counted:
        return None
    head = max(period.lift_m for period in station.periods) + losses
    motors = [
        _motor_for(group.flow_m3s, head) if group.flow_m3s else group.motor_kw for group in station.pumps
    ]
    if not all(motors):
        return None
    sizes = ((group.count or 0) * (motor or 0) for group, motor in zip(station.pumps, motors, strict=True))
    return terms.pump_price * sum(sizes)
