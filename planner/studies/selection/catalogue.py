"""The pump catalogue: a row for a rated point, or several rows of one name for a curve."""

import math
import statistics
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import pandas as pd

from planner.formulas.pump_laws import TYPICAL_SHAPES, pump_efficiency, water_power
from planner.hydraulics.pump_kind import pump_kind
from planner.station.examples import DATA
from planner.station.likely_values import amount
from planner.station.pumps import CurvePoint, Pump, PumpKind
from planner.station.scale.inputs import best_point
from planner.station.tables.curve_sense import doubt_of_best, warn_of_bare_power
from planner.studies.marking.families import Marking, recognised
from planner.tables import Reading, TableSource
from planner.tables.choosing import are_variants, labels_in, variant_columns
from planner.tables.draft import Draft
from planner.tables.grid import carried
from planner.tables.kinds import CATALOGUE
from planner.tables.table import frame_of, read_draft
from planner.text.messages import InputError, Message, assumed, label, msg, refuse, unknown_name
from planner.text.readings import noting_readings

SHIPPED = DATA / "catalogue.csv"
MAX_PUMPS = 2_000
ASSUMED_EFFICIENCY = 0.8
"""Illustrative, for a rated point that comes without one. It is the same for all, so that it favours none."""

_PRICES_APART = 100
"""A price for each kW that is this many times above or below the others' is doubted. The bound is our own."""

_KINDS: dict[PumpKind, tuple[str, ...]] = {
    "centrifugal": ("centrif", "центробеж", "markazdan", "марказдан"),
    "mixed-flow": ("mixed", "диагонал", "diagonal"),
    "axial": ("axial", "осев", "o'q", "o‘q", "oʻq", "o’q", "ўқ"),
}
"""How each kind's name begins, in the three languages."""

_Row = dict[Any, Any]


@dataclass(frozen=True)
class CatalogueEntry:
    pump: Pump
    """One unit, with no pipes."""
    kind: PumpKind = "centrifugal"
    price: float | None = None
    """Of one unit with its motor."""
    efficiency_assumed: bool = False
    mid_range: bool = False
    """The rated point is the middle of a working range."""
    by_ends: bool = False
    """The rated point is that of a typical curve between the greatest head and the greatest flow."""

    @property
    def doubts(self) -> tuple[Message, ...]:
        """What is assumed of this pump, beyond its curve."""
        name = self.pump.name
        efficiency = assumed(
            "catalogue.efficiency",
            "Pump {pump}: the catalogue gives no efficiency, so an illustrative {value:g} is assumed.",
            pump=name,
            value=ASSUMED_EFFICIENCY,
        )
        middle = assumed(
            "catalogue.mid_range",
            "Pump {pump}: the middle of its working range is taken as its rated point.",
            pump=name,
        )
        ends = msg(
            "catalogue.by_ends",
            "Pump {pump}: its greatest flow and its greatest head are the two ends of its curve, and a typical curve "
            "is drawn between them. Ask the maker for the real one.",
            pump=name,
        )
        return (efficiency,) * self.efficiency_assumed + (middle,) * self.mid_range + (ends,) * self.by_ends


@dataclass(frozen=True)
class Catalogue:
    entries: tuple[CatalogueEntry, ...]
    warnings: tuple[Message, ...] = ()
    """What the reader noticed."""

    def extended(self, other: "Catalogue") -> "Catalogue":
        """Both catalogues. Where a name stands in both, the other's entry holds."""
        by_name = {entry.pump.name: entry for entry in self.entries + other.entries}
        return Catalogue(tuple(by_name.values()), self.warnings + other.warnings)

    def markings(self) -> Iterator[Marking]:
        """Of the pumps that are named by one, each with its listed point and motor."""
        middle = assumed(
            "marking.mid_range",
            "The flow and head are the middle of this pump's working range, not a rated point.",
        )
        for entry in self.entries:
            if (rated := entry.pump.rated) and (marking := recognised(entry.pump.name)):
                yield replace(
                    marking,
                    flow_m3s=rated.flow_m3s,
                    head_m=rated.head_m,
                    motor_kw=entry.pump.motor_kw,
                    warnings=(middle,) * entry.mid_range,
                )


@dataclass(frozen=True)
class _Listing:
    name: str
    place: Message | str
    rows: list[_Row]


@cache
def shipped_catalogue() -> Catalogue:
    with noting_readings():
        return read_catalogue(TableSource.from_path(SHIPPED))[0]


def read_catalogue(source: TableSource) -> tuple[Catalogue, Reading]:
    draft = read_draft(source, CATALOGUE)
    draft.check()
    variants = _variants(draft)
    warn_of_bare_power(draft)
    reading = draft.reading()
    listings = _listings(frame_of(draft), variants, reading)
    if not 0 < len(listings) <= MAX_PUMPS:
        fault = msg(
            "catalogue.size",
            "a catalogue holds from 1 to {most:,} pumps, not {count:,}.",
            most=MAX_PUMPS,
            count=len(listings),
        )
        raise InputError(fault.at(source.name))
    entries, faults = [], list[Message]()
    for listing in listings:
        try:
            entries.append(_entry(listing))
        except InputError as error:
            faults += [fault.at(listing.name).at(listing.place) for fault in error.messages]
    refuse(faults)
    return Catalogue(
        tuple(entries),
        (*reading.warnings, *_odd_prices(entries, listings), *_odd_efficiencies(entries, listings)),
    ), reading


def _odd_prices(entries: list[CatalogueEntry], listings: list[_Listing]) -> Iterator[Message]:
    """Those that seem written in thousands or millions where the others are not, or the other way."""
    priced = [
        (listing, entry.price, entry.price / water_power(point.flow_m3s, point.head_m or 0))
        for entry, listing in zip(entries, listings, strict=True)
        if entry.price and (point := best_point(entry.pump.curve) if entry.pump.curve else entry.pump.rated)
    ]
    usual = statistics.median_high([per_kw for *_pump, per_kw in priced] or [0])
    for listing, price, per_kw in priced:
        if not 1 / _PRICES_APART < per_kw / usual < _PRICES_APART:
            warning = msg(
                "catalogue.price",
                "a price of {price} is out of scale with those of the other pumps. Is it {likely}?",
                price=amount(price, ""),
                likely=amount(price * 1000.0 ** round(math.log(usual / per_kw, 1000)), ""),
            )
            yield warning.at(listing.name).at(listing.place)


def _odd_efficiencies(entries: list[CatalogueEntry], listings: list[_Listing]) -> Iterator[Message]:
    for entry, listing in zip(entries, listings, strict=True):
        if point := best_point(entry.pump.curve) if entry.pump.curve else entry.pump.rated:
            best = point.efficiency or pump_efficiency(
                point.flow_m3s, point.head_m or 0, getattr(point, "power_kw", 1)
            )
            yield from (each.at(listing.name).at(listing.place) for each in doubt_of_best(best))


def _variants(draft: Draft) -> list[str]:
    """What to add to each row's name, where a pump is listed with several impellers or at several speeds."""
    names, added = carried(draft.values["name"]), [""] * len(draft.rows)
    for column in variant_columns(draft):
        labels, title = labels_in(draft, column), draft.columns.header.parts[column][-1][:40]
        of_name: dict[str, set[str]] = defaultdict(set)
        for name, text in zip(names, labels, strict=True):
            of_name[name].add(text)
        several = {name for name, rows in of_name.items() if are_variants(rows, title)}
        if several:
            draft.note_telling(column)
            draft.notes.append(label('Each "{title}" of a pump is taken as a pump of its own.', title=title))
            added = [
                f"{before}, {title} {text}" if name in several else before
                for before, name, text in zip(added, names, labels, strict=True)
            ]
    return added


def _listings(frame: pd.DataFrame, variants: list[str], reading: Reading) -> list[_Listing]:
    """A row with no name goes on with the pump above it, as under a merged cell. Case and spaces do not count."""
    listings: dict[str, _Listing] = {}
    name = ""
    for index, record in enumerate(frame.to_dict("records")):
        if not (name := record["name"].strip() or name):
            raise InputError(msg("catalogue.name", "the pump has no name.").at(reading.place(index)))
        row = {key: value for key, value in record.items() if value != "" and not pd.isna(value)}
        folded = "".join(unicodedata.normalize("NFKC", name + variants[index]).casefold().split()).rstrip(".")
        listings.setdefault(folded, _Listing(name + variants[index], reading.place(index), [])).rows.append(
            row
        )
    return list(listings.values())


def _entry(listing: _Listing) -> CatalogueEntry:
    rows = listing.rows
    keys = {"name": listing.name} | {key: _once(rows, key) for key in ("motor_kw", "motor_efficiency")}
    price, marking = _once(rows, "price"), recognised(listing.name)
    named = _once(rows, "kind") or (marking and marking.kind)
    kind = _kind(named or "centrifugal")
    if len(rows) == 2:
        raise InputError(
            msg(
                "catalogue.two_rows",
                "this name has two rows. Give one for a rated point, or at least three for a curve. "
                "Another speed or impeller needs a name of its own.",
            )
        )
    if len(rows) > 2:
        points = [{key: row[key] for key in CurvePoint.model_fields if key in row} for row in rows]
        pump = Pump.checked(keys | {"curve": {"points": points}} | ({"kind": kind} if named else {}))
        return CatalogueEntry(pump, pump_kind(pump), price)
    row, by_ends = _with_duty(rows[0], kind)
    no_efficiency = "efficiency" not in row and "power_kw" not in row
    pump = Pump.checked(keys | {"rated": _rated_point(marking, row) | {"kind": kind}})
    return CatalogueEntry(
        pump, kind, price, no_efficiency, "flow_to_m3s" in row or "head_to_m" in row, by_ends
    )


def _with_duty(row: _Row, kind: PumpKind) -> tuple[_Row, bool]:
    """A least and a greatest figure are a working range. The two greatest alone are the curve's ends, as it tells.

    >>> row, by_ends = _with_duty({"max_flow_m3s": 0.02, "max_head_m": 16}, "centrifugal")
    >>> row["flow_m3s"], row["head_m"], by_ends
    (0.01, 12.0, True)
    """
    row = dict(row)
    if not row.keys() & {"flow_m3s", "head_m"} and row.keys() >= {"flow_to_m3s", "head_to_m"}:
        row |= {"max_flow_m3s": row.pop("flow_to_m3s"), "max_head_m": row.pop("head_to_m")}
    for own, upper in (("flow_m3s", "flow_to_m3s"), ("head_m", "head_to_m")):
        if own not in row and f"min_{own}" in row and f"max_{own}" in row:
            row |= {own: row.pop(f"min_{own}"), upper: row.pop(f"max_{own}")}
    ends = [name for name in ("flow_m3s", "head_m") if name not in row and f"max_{name}" in row]
    if len(ends) == 1:
        fault = msg(
            "catalogue.ends",
            "a pump gives its greatest flow at no head, and its greatest head at no flow. Give both of them, or the "
            "flow and the head of one duty.",
        )
        raise InputError(fault)
    if not ends:
        return row, False
    # Beside the curve's ends, a power is the motor's, and that of no duty.
    row.pop("power_kw", None)
    shutoff = TYPICAL_SHAPES[kind].shutoff
    duty = {
        "flow_m3s": row["max_flow_m3s"] * math.sqrt(1 - 1 / shutoff),
        "head_m": row["max_head_m"] / shutoff,
    }
    return row | {name: float(f"{value:.12g}") for name, value in duty.items()}, True


def _once(rows: list[_Row], key: str) -> Any:
    """A figure of the whole pump. It may stand in any of its rows."""
    if len(values := {row[key] for row in rows if key in row}) > 1:
        raise InputError(msg("catalogue.differs", "differs between this pump's rows.").under(key))
    return values.pop() if values else None


def _rated_point(marking: Marking | None, row: _Row) -> _Row:
    """The marking stands in for a blank flow or head."""
    if marking and marking.kind is None:
        raise InputError(*marking.warnings)
    given = (marking.pump_keys()["rated"] if marking else {}) | row
    if "flow_m3s" not in given or "head_m" not in given:
        raise InputError(msg("catalogue.point", "give the pump's flow and head."))
    flow = (given["flow_m3s"] + row.get("flow_to_m3s", given["flow_m3s"])) / 2
    head = (given["head_m"] + row.get("head_to_m", given["head_m"])) / 2
    water_kw = water_power(flow, head)
    if water_kw > (power := min(row.get("power_kw", water_kw), row.get("motor_kw", water_kw))):
        raise InputError(
            msg(
                "catalogue.power",
                "{flow:.4g} m³/s at {head:.4g} m takes {water:,.1f} kW, more than the {power:,.1f} kW given. "
                "Check the units.",
                flow=flow,
                head=head,
                water=water_kw,
                power=power,
            )
        )
    efficiency = pump_efficiency(flow, head, row["power_kw"]) if "power_kw" in row else ASSUMED_EFFICIENCY
    return {
        "flow_m3s": flow,
        "head_m": head,
        "efficiency": row.get("efficiency", efficiency),
        "npsh_m": row.get("npsh_m"),
    }


def _kind(text: str) -> PumpKind:
    for kind, beginnings in _KINDS.items():
        if text.strip().casefold().startswith(beginnings):
            return kind
    raise InputError(unknown_name(text, list(_KINDS)).under("kind"))
