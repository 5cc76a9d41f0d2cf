"""The check by η = ρgQH/P, and which unit, tick or mix of impellers would explain its failing. The bounds are ours."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
from scipy.interpolate import PchipInterpolator

from planner.formulas.arrays import Array
from planner.formulas.pump_laws import (
    USUAL_BEST_EFFICIENCY,
    affinity_flow,
    affinity_head,
    affinity_power,
    pump_efficiency,
)
from planner.studies.tracing.known import KnownDuty
from planner.studies.tracing.lines import TracedSheet
from planner.studies.tracing.marks import TITLES
from planner.studies.tracing.scales import UNITS, SheetScale, sheet_unit
from planner.text.messages import Message, label

AGREE = 0.04
"""The root mean square of the relative gap between the two efficiencies."""
_DIAMETERS = np.geomspace(0.7, 1 / 0.7, 48)
"""Of one impeller on a sheet, as a share of another."""
_MOST_NAMED = 3

SheetScales = dict[str, SheetScale]


@dataclass(frozen=True)
class PowerBalance:
    """The places of the lines at flows that they share, from which any choice of scales is judged."""

    places: dict[str, Array]
    """By quantity. The efficiency or the power may be absent."""
    blades: Array
    known: KnownDuty | None

    def traced(self, scales: SheetScales) -> Array:
        if "efficiency" not in self.places:
            return self.implied(scales)
        return scales["efficiency"].read(self.places["efficiency"])

    def implied(self, scales: SheetScales) -> Array:
        flow, head, power = (scales[each].read(self.places[each]) for each in ("flow", "head", "power"))
        return pump_efficiency(flow, head, np.maximum(power, 1e-9))

    @property
    def is_closed(self) -> bool:
        return "efficiency" in self.places and "power" in self.places

    def gaps(self, scales: SheetScales) -> Array:
        """Logarithms of the ratio of the two efficiencies."""
        if not self.is_closed:
            return np.zeros(1)
        return np.log(np.maximum(self.implied(scales), 1e-9) / np.maximum(self.traced(scales), 1e-9))

    def misfit(self, scales: SheetScales) -> float:
        return float(np.sqrt(np.mean(self.gaps(scales) ** 2)))

    def is_possible(self, scales: SheetScales) -> bool:
        least, most = USUAL_BEST_EFFICIENCY
        return bool(least <= self.traced(scales).max() <= most)

    def off_the_known(self, scales: SheetScales) -> float:
        """1 is as far as the curve may lie from what is known of the pump."""
        if self.known is None:
            return 0
        flows, heads = (scales[each].read(self.places[each]) for each in ("flow", "head"))
        return self.known.distance(flows, heads, int(self.traced(scales).argmax()))


def power_balance(sheet: TracedSheet, known: KnownDuty | None) -> PowerBalance | None:
    """Of all three lines where they overlap, or else of the head and one other."""
    for names in (("head", "efficiency", "power"), ("head", "efficiency"), ("head", "power")):
        if rows := [row for blade in sheet.tracing.angles for row in _shared(sheet, blade, names)]:
            blades, *places = np.array(rows).T
            return PowerBalance(dict(zip(("flow", *names), places, strict=True)), blades, known)
    return None


def _shared(sheet: TracedSheet, blade: int, names: tuple[str, ...]) -> list[tuple[float, ...]]:
    lines = [sheet.line(blade, name) for name in names]
    if any(line.shape[1] < 2 for line in lines):
        return []
    first, last = max(line[0, 0] for line in lines), min(line[0, -1] for line in lines)
    # Near no flow both efficiencies are nearly nothing, and their ratio is noise.
    zero = float(sheet.scales["flow"].place_of(np.zeros(1))[0])
    first = max(first, zero + 0.25 * (last - zero))
    if first >= last:
        return []
    across = np.linspace(first, last, 15)
    return list(
        zip([blade] * len(across), across, *(PchipInterpolator(*line)(across) for line in lines), strict=True)
    )


def may_mix_impellers(sheet: TracedSheet) -> bool:
    """Whether the three lines would agree if one of them were brought to another diameter, by the affinity laws."""
    laws: dict[str, Callable[[Array, Array], Array]] = {
        "head": affinity_head,
        "power": affinity_power,
        "efficiency": lambda value, _: value,
    }
    blades, of_flow = sheet.tracing.traced_blades, sheet.scales["flow"]
    if len(blades) > 1:
        return False
    for quantity, law in laws.items():
        (across, up), scale = sheet.lines[blades[0], quantity], sheet.scales[quantity]
        for ratio in _DIAMETERS:
            flows, values = affinity_flow(of_flow.read(across), ratio), law(scale.read(up), ratio)
            line = np.array([of_flow.place_of(flows), scale.place_of(values)])
            trimmed = replace(sheet, lines=sheet.lines | {(blades[0], quantity): line}, peaks={})
            balance = power_balance(trimmed, None)
            if balance and balance.is_closed and balance.misfit(sheet.scales) <= AGREE:
                return True
    return False


def likely_slips(sheet: TracedSheet, balance: PowerBalance) -> list[Message]:
    """The single changes that would set all right, the likeliest first, and at most one for each scale."""
    ranked = []
    for quantity in balance.places.keys() - set(sheet.tracing.contours):
        fitting = []
        for rarity, scale, wording in _changes(quantity, sheet.scales[quantity], fine=balance.is_closed):
            scales = sheet.scales | {quantity: scale}
            if scale.rises and (misfit := balance.misfit(scales)) <= AGREE and balance.is_possible(scales):
                away = balance.off_the_known(scales)
                if away <= 1 or balance.is_closed:
                    fitting.append((rarity + (misfit / 0.012) ** 2 + min(3 * away, 6), quantity, wording))
        ranked += sorted(fitting, key=lambda each: each[0])[:1]
    ranked.sort(key=lambda each: each[:2])
    return [wording for cost, _, wording in ranked[:_MOST_NAMED] if cost <= ranked[0][0] + 3]


def _changes(quantity: str, scale: SheetScale, fine: bool) -> Iterator[tuple[float, SheetScale, Message]]:
    """Each with how rare a slip it would be. Unless `fine`, only units and misplaced decimal marks."""
    title = TITLES[quantity]
    for unit in UNITS.get(quantity, ()):
        if unit != scale.unit:
            wording = label(
                "the unit of “{scale}” is {right}, not {given}",
                scale=title,
                right=sheet_unit(unit),
                given=sheet_unit(scale.unit),
            )
            yield 0 if quantity == "flow" or unit == "PS" else 1, replace(scale, unit=unit), wording
    for factor in (0.001, 0.01, 0.1, 10, 100, 1000):
        wording = label(
            "every value of “{scale}” is to be multiplied by {factor:g}", scale=title, factor=factor
        )
        yield 2.5, replace(scale, values=tuple(factor * value for value in scale.values)), wording
    # Three ticks that are evenly spaced have checked one another, and so have two and the grid.
    for index, given in enumerate(scale.values if len(scale.values) == 2 else ()):
        for right in _meant(given, fine) - set(scale.values):
            values = (*scale.values[:index], right, *scale.values[index + 1 :])
            wording = label(
                "the tick {given:g} of “{scale}” is {right:g}", scale=title, given=given, right=right
            )
            if (retyped := replace(scale, values=values)).fits_the_grid or not scale.fits_the_grid:
                yield 0.5 + 0.75 * len(_digits(right)), retyped, wording


def _digits(value: float) -> tuple[int, ...]:
    return Decimal(f"{value:.6g}").normalize().as_tuple().digits


def _meant(typed: float, fine: bool) -> set[float]:
    """With the decimal mark moved; if `fine`, also with a digit changed, added or dropped, or two swapped.

    >>> {160, 1600, 10, 61, 18, 116} <= _meant(16, fine=True)
    True
    """
    meant = {float(f"{typed * 10.0**power:.6g}") for power in (-3, -2, -1, 1, 2, 3)}
    text = f"{abs(typed):.6f}".rstrip("0").removesuffix(".")
    for place in range(len(text) if fine else 0):
        start, rest = text[:place], text[place + 1 :]
        others = [start + digit + ending for digit in "0123456789" for ending in (rest, text[place:])]
        others += [start + rest, start + rest[:1] + text[place] + rest[1:]]
        meant |= {float(other) for other in others if other.strip(".")}
    return meant
