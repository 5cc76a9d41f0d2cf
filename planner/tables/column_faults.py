"""What is wrong or unsure about a table's columns, with the way to put each right."""

from dataclasses import replace

from planner.tables.column_map import ColumnMap
from planner.tables.headings import Fit, Match, best_match, chosen_match, is_unit
from planner.tables.price_units import price_unit
from planner.tables.units import usual_units
from planner.tables.vocabulary import tidy
from planner.tables.wishes import Wishes, field_name, unknown_unit
from planner.text.messages import Message, msg

_STAND_INS = (("flow", "volume"), ("power", "energy"))


def with_given_unit(match: Match, wishes: Wishes) -> Match:
    unit = wishes.units.get(match.name) or wishes.units.get(match.column.name)
    if unit and unit.kind == "price" and match.unit:
        # What the user leaves unsaid, such as the pence, is still the header's.
        unit = price_unit(unit.money or match.unit.money, unit.per_energy or match.unit.per_energy)
    if unit is None:
        return match
    # A unit that was saved for an earlier table must not overrule this one's header unnoticed.
    overruled = (
        match.unit
        and match.unit.size != unit.size
        and not wishes.saved_units.isdisjoint((match.name, match.column.name))
    )
    rivals = (match.unit, unit) if match.unit and overruled else ()
    return replace(match, unit=unit, odd_unit="", rival_units=rivals, fit=max(match.fit, Fit.PART))


def review(columns: ColumnMap, wishes: Wishes) -> None:
    """Put in the user's units, and speak of the columns that are unsure."""
    if not any(
        (unit := with_given_unit(match, wishes).unit) and unit.per_area for match in columns.found.values()
    ):
        columns.found = {index: match for index, match in columns.found.items() if match.name != "area_ha"}
    for index, found in list(columns.found.items()):
        match = columns.found[index] = with_given_unit(found, wishes)
        others = {
            other.column.name for at, other in columns.found.items() if at != index and not other.odd_unit
        }
        needed = any(match.column.name in need and others.isdisjoint(need) for need in columns.spec.needs)
        if match.unit and match.unit.per_area and not columns.spec.has("area_ha"):
            match = replace(match, odd_unit=str(match.unit), unit=None)
        if match.odd_unit:
            _refuse_unit(columns, index, match, needed, others)
            continue
        if match.rival_units:
            columns.warnings.append(_unit_doubt(match).at(columns.quoted([index])[0]))
        if (found.fit == Fit.UNIT and match.name == "price" and not (match.unit and match.unit.money)) or (
            found.fit <= Fit.PART
            and not (match.tag or (match.column.advanced and match.column.kind != "text"))
            and not (needed and (found.unit or match.column.kind in ("text", "time")))
        ):
            columns.warnings.append(
                msg(
                    "table.guess",
                    '{column} was taken as "{title}". If it is not, choose the column yourself.',
                    column=columns.quoted([index]),
                    title=match.column.title,
                )
            )


def _refuse_unit(columns: ColumnMap, index: int, match: Match, needed: bool, others: set[str]) -> None:
    """It stops the run, unless the column is only loosely named, or another gives the same."""
    column, doubt = match.column, _unit_doubt(match)
    del columns.found[index]
    if not (needed or match.words or match.rival_units or match.fit == Fit.CHOSEN) and is_unit(
        match.odd_unit
    ):
        # A letter with another quantity's unit is that quantity's symbol: "n, rpm" is no power.
        return
    columns.explained.add(index)
    kinds = next((each for each in _STAND_INS if column.kind in each), (column.kind,))
    alike = {name for name in others if columns.spec.column(name).kind in kinds}
    stood_in = any(column.name in need and not alike.isdisjoint(need) for need in columns.spec.needs)
    surely_it = match.fit >= Fit.FULL or (match.fit == Fit.MISFIT and match.words and not column.advanced)
    if units := match.rival_units or usual_units(column.kind):
        how = columns.wishes.direction(
            "units", field_name(columns.spec, match.name), tidy(units[0].symbols[0])
        )
        doubt = msg(doubt.code, "{fault} Or say which it is, as in: {how}", fault=doubt, how=how)
    stops = (
        needed or match.fit == Fit.CHOSEN or (surely_it and (match.rival_units or not stood_in or match.tag))
    )
    if not stops:
        columns.warnings.append(doubt.at(columns.quoted([index])[0]))
        return
    if not needed:
        how = columns.choosing(match.name, None)
        doubt = msg(doubt.code, "{fault} — or leave the column out: {how}", fault=doubt, how=how)
    columns.faults.append(doubt.at(columns.quoted([index])[0]))
    columns.disputed.add(column.name)


def _unit_doubt(match: Match) -> Message:
    if not match.rival_units:
        return unknown_unit(match.odd_unit, match.column)
    if match.unit:
        return msg(
            "table.two_units",
            "the header gives two units. The figures are read in {unit}, and not in {other}.",
            unit=match.unit,
            other=match.rival_units[0],
        )
    return msg(
        "table.unit", "the header gives more than one unit: {units}. Leave only one.", units=match.rival_units
    )


def suits_field(columns: ColumnMap, place: int, name: str) -> bool:
    """Whether nothing in a column's header speaks against its being this field."""
    column, parts = columns.spec.column(name), columns.header.parts[place]
    other, own = best_match(parts, columns.spec), chosen_match(parts, column, "")
    # "Consumption, kWh" has the energy of a price's unit, and no money.
    only_energy = column.kind == "price" and own.unit is not None and own.unit.money is None
    return not (
        (other and other.fit and other.column.name != name)
        or (own.odd_unit and is_unit(own.odd_unit))
        or only_energy
    )


def missing_column(columns: ColumnMap, need: tuple[str, ...], spare: list[int]) -> Message:
    """`need` are the fields of which one must be there. Of the `spare` columns, one that may be it is taken out."""
    column, *others = (columns.spec.column(name) for name in need)
    fault = msg(
        "table.column",
        'no column was found for "{title}". Head it {name}.',
        title=column.title,
        name=column.name,
    )
    if stand_ins := tuple(other.name for other in others if not other.advanced):
        fault = msg("table.column", "{fault} It may be replaced by: {names}.", fault=fault, names=stand_ins)
    offers = ((name, at) for at in spare for name in need[:2] if suits_field(columns, at, name))
    if (offer := next(offers, None)) is None:
        return fault
    spare.remove(offer[1])
    if column.per_unit:
        return msg(
            "table.column",
            "{fault} Or choose the flow and the power of each unit among the columns, as in: {how}",
            fault=fault,
            how=columns.choosing("flow_m3s:1", offer[1]),
        )
    return msg(
        "table.column", "{fault} Or choose it, as in: {how}", fault=fault, how=columns.choosing(*offer)
    )


def missing_faults(columns: ColumnMap) -> list[Message]:
    header, figures = columns.header, columns.spare_figures()
    words = [at for at in columns.spare() if at not in figures]
    faults = []
    for need in columns.missing:
        suited = words if columns.spec.column(need[0]).kind in ("text", "time") and words else figures
        faults.append(missing_column(columns, need, suited))
    headers = columns.quoted(index for index, parts in enumerate(header.parts[:12]) if parts)
    if faults and headers:
        faults.append(msg("table.headers", "the headers found are: {headers}.", headers=headers))
    return faults
