"""The pumps on offer."""

from dataclasses import dataclass

from planner.station.pumps import Kind, Pump
from planner.text.messages import Message, msg

ASSUMED_EFFICIENCY = 0.8
"""Illustrative, for a rated point that comes without one. It is the same for all, so that it favours none."""


@dataclass(frozen=True)
class Entry:
    pump: Pump
    """One unit, with no pipes."""
    kind: Kind = "centrifugal"
    price: float | None = None
    """Of one unit with its motor."""
    efficiency_assumed: bool = False
    mid_range: bool = False
    """The rated point is the middle of a working range."""

    @property
    def doubts(self) -> tuple[Message, ...]:
        """What is assumed of this pump, beyond its curve."""
        name = self.pump.name
        efficiency = msg(
            "catalogue.efficiency",
            "Pump {pump}: the catalogue gives no efficiency, so an illustrative {value:g} is assumed.",
            pump=name,
            value=ASSUMED_EFFICIENCY,
        )
        middle = msg(
            "catalogue.mid_range",
            "Pump {pump}: the middle of its working range is taken as its rated point.",
            pump=name,
        )
        return (efficiency,) * self.efficiency_assumed + (middle,) * self.mid_range


@dataclass(frozen=True)
class Catalogue:
    entries: tuple[Entry, ...]
    warnings: tuple[Message, ...] = ()
    """What the reader noticed."""

    def extended(self, other: "Catalogue") -> "Catalogue":
        """Both catalogues. Where a name stands in both, the other's entry holds."""
        by_name = {entry.pump.name: entry for entry in self.entries + other.entries}
        return Catalogue(tuple(by_name.values()), self.warnings + other.warnings)
