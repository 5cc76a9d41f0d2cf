"""The tables by time: the demand, and a market's prices."""

from typing import Any

import numpy as np

from planner.station.series import Prices, Series
from planner.station.tables.building import built
from planner.station.tables.slips import levels_reversed
from planner.tables.column_faults import missing_column
from planner.tables.day_matrix import by_the_hour
from planner.tables.draft import Draft
from planner.tables.headings import Fit
from planner.tables.intervals import end_the_last_row, row_lengths
from planner.tables.kinds import PRICES, SERIES
from planner.tables.money import money_named
from planner.tables.price_units import price_unit
from planner.tables.reading import Reading
from planner.tables.source import TableSource
from planner.tables.table import read_draft
from planner.tables.time_order import check_steps, row_steps
from planner.tables.unit import Unit
from planner.tables.units import unit_written
from planner.tables.vocabulary import known
from planner.tables.wishes import unknown_unit
from planner.text.messages import label, msg


def read_series(source: TableSource) -> tuple[Series, Reading]:
    draft = read_draft(source, SERIES)
    check_steps(draft)
    flows = [name for name in ("demand_m3s", "inflow_m3s") if name in draft]
    if not flows:
        _check_no_demand(draft)
    for name in flows:
        if draft.units[name].kind == "volume":
            _volumes_to_flows(draft, name)
    if "upper_level_m" in draft and "lower_level_m" in draft:
        _check_level_order(draft)
    return built(Series, _fields(draft), draft)


def read_prices(source: TableSource) -> tuple[Prices, Reading]:
    draft = read_draft(source, PRICES, by_the_hour)
    check_steps(draft)
    return built(Prices, _fields(draft), draft)


def _fields(draft: Draft) -> dict[str, Any]:
    currency = _take_currency(draft)
    if not draft.faults and (lengths := row_lengths(draft)) is not None:
        end_the_last_row(draft, row_steps(draft), lengths)
    fields = {name: values.tolist() for name, values in draft.values.items()}
    return fields | {"currency": currency, "dated": draft.dated}


def _take_currency(draft: Draft) -> str:
    """A column of its own may say what the prices' header leaves unsaid."""
    texts = tuple(dict.fromkeys(filter(None, draft.values.pop("currency", ()))))
    if "price" not in draft:
        return ""
    if texts and _is_of_something_else(draft, texts):
        draft.drop("currency")
        texts = ()
    own = draft.units["price"]
    if len({money_named(text) or text for text in texts}) > 1:
        fault = msg("table.currencies", "the prices are in several currencies: {names}.", names=texts[:6])
        draft.fault(fault, None, "currency")
    elif texts and (beside := _unit_beside(texts[0])) is None:
        draft.fault(unknown_unit(texts[0], draft.spec.column("price")), None, "currency")
    elif texts and beside and (beside.per_energy or not own.money):
        # A bare "price" is per kWh only for want of anything said.
        is_bare = draft.match("price").fit == Fit.CLEAN and "price" not in draft.wishes.units
        per_energy = (is_bare and beside.per_energy) or own.per_energy or beside.per_energy
        unit = draft.units["price"] = price_unit(own.money or beside.money, per_energy)
        draft.values["price"] *= float(unit.size / own.size)
        draft.assumed -= {"price"} if unit.per_energy else set()
    money = draft.units["price"].money
    return money.currency if money else ""


def _is_of_something_else(draft: Draft, texts: tuple[str, ...]) -> bool:
    """A column headed only "Unit" may hold a pump's name, or the demand's unit."""
    header = draft.columns.header.words(draft.index["currency"])
    units = [_unit_beside(text) for text in texts]
    of_prices = any(
        unit and (unit.per_energy or (len(text) > 2 and text.isalpha()))
        for unit, text in zip(units, texts, strict=True)
    )
    return not of_prices and not known("currency").found(header) and "currency" not in draft.wishes.columns


def _unit_beside(text: str) -> Unit | None:
    money = money_named(text)
    return unit_written(text, ["price"]) or (price_unit(money, None) if money else None)


def _check_no_demand(draft: Draft) -> None:
    """It is then the season's, unless a column that was not understood may be meant for it."""
    columns, spare = draft.columns, draft.columns.spare_figures()
    if spare and "demand_m3s" not in draft.wishes.columns:
        fault = msg(
            "table.column",
            "{fault} — or take the demand from the season: {how}",
            fault=missing_column(columns, ("demand_m3s",), spare),
            how=columns.choosing("demand_m3s", None),
        )
        draft.fault(fault)


def _volumes_to_flows(draft: Draft, name: str) -> None:
    if not len(steps := row_steps(draft)):
        draft.fault(msg("table.one_row", "one row does not tell how long its volume takes. Give a flow."), 0)
    elif not draft.faults:
        draft.values[name] /= np.append(
            steps, steps[-1] if (lengths := row_lengths(draft)) is None else lengths[-1]
        )
        draft.notes.append(label("Each volume is spread over the time until the next row."))


def _check_level_order(draft: Draft) -> None:
    upper, lower = draft.values["upper_level_m"], draft.values["lower_level_m"]
    for row in np.flatnonzero(upper < lower).tolist():
        draft.fault(levels_reversed(upper[row], lower[row]), row)
