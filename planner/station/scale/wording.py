"""A slip, told in the user's terms: the figure, why it is odd, and the value that was likely meant."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from planner.formulas.rounding import significant
from planner.station.keys import unit_of
from planner.station.likely_values import amount, offer
from planner.station.scale.inputs import SEASON, TABLES, StationFigures
from planner.station.scale.misreadings import Misreading
from planner.station.scale.proportions import Proportion
from planner.station.series import PRICES_KEY, SERIES_KEY
from planner.tables.kinds import LIFT, LOWER, UPPER
from planner.text.messages import Key, Message, Text, key_text, label, msg, sentences

STOP, DOUBT = "scale.slip", "table.scale"
WAY_ON = msg(
    STOP,
    "If the figures are true as they stand, write allow_unusual = true under [plan]. In the app, tick "
    '"Allow unusual figures" among the station\'s limits.',
)
_IN_A_FILE = label("The whole column is alike: in a file, head it {header}.")
_COLUMNS = {
    "flow_m3s": label("Flow"),
    "demand_m3s": label("Demand"),
    "days": label("Days"),
    "npsh_m": label("NPSH"),
    "head_m": label("Head"),
    "efficiency": label("Efficiency"),
    "power_kw": label("Shaft power"),
    "price": label("Price"),
    "level_m": label("Level"),
    UPPER: label("Upper level"),
    LOWER: label("Lower level"),
    LIFT: label("Geometric head"),
}
_MOST_ROWS_NAMED = 6


def offered(likely: Misreading, rivals: Sequence[Misreading]) -> list[Misreading]:
    """The likely one, the next best unit for the same figures, and the next best figure."""
    units = [each for each in rivals if each.keys == likely.keys and _differs(each, likely)]
    figures = [each for each in rivals if set(each.keys).isdisjoint(likely.keys)]
    return [likely, *units[:1], *figures[:1]]


def choice_title(inputs: StationFigures, misreading: Misreading) -> Message:
    """What a user says who takes this offer."""
    key, unit, rows = misreading.keys[0], misreading.unit, misreading.rows
    one_cell = key[-2] not in TABLES or (rows is not None and rows.sum() == 1)
    if one_cell and len(misreading.keys) == 1:
        return label("It is {likely}", likely=_likely(inputs, misreading, key))
    if unit.name and not unit.converted:
        return label("They are {unit}", unit=unit.name)
    return label("Multiply them by {factor:,.6g}", factor=unit.size)


def slip_messages(
    inputs: StationFigures, odd: Proportion, likely: Misreading, rivals: Sequence[Misreading], stops: bool
) -> tuple[Message, ...]:
    """One for each figure. The first also has the evidence, and the next best reading."""
    messages: list[Message] = []
    choices = offered(likely, rivals)
    for key in likely.keys:
        reasons = [_offer(inputs, each, key) for each in choices if each.keys == likely.keys]
        if key[-2] in TABLES and likely.rows is None and likely.unit.names_a_column:
            header = Message("", "{name} ({unit})", (("name", key[-1]), ("unit", likely.unit.name)))
            reasons.append(replace(_IN_A_FILE, values=(("header", header),)))
        if not messages:
            reasons.insert(0, odd.evidence)
            reasons += [_other_suspect(inputs, each) for each in choices if each.keys != likely.keys]
        fault = msg(
            STOP if stops else DOUBT,
            "{figure} is out of scale. {reasons}",
            figure=_figure(inputs, likely, key),
            reasons=sentences(reasons),
        )
        messages.append(fault.under(*field_key(key)))
    return tuple(messages)


def without_file_advice(message: Message, titles: Mapping[str, str]) -> Message:
    """For a page, where a button does what a file's header would, and a key has one of these `titles`.

    >>> advice = Message("", "Look at {key}.", (("key", "tariff.price"),))
    >>> str(without_file_advice(sentences([advice, advice]), {"tariff.price": "Price"}))
    'Look at Price. Look at Price.'
    """
    values = dict(message.values)
    if isinstance(last := values.get("second"), Message) and last.template == _IN_A_FILE.template:
        return without_file_advice(values["first"], titles)
    if (key := values.get("key")) in titles:
        values["key"] = titles[str(key)]
    inner = {
        name: without_file_advice(each, titles) for name, each in values.items() if isinstance(each, Message)
    }
    return replace(message, values=tuple((values | inner).items()))


def unexplained(odd: Proportion, stops: bool) -> Message:
    fault = msg(
        STOP if stops else DOUBT,
        "a figure is out of scale. {reasons} Check its unit.",
        reasons=odd.evidence,
    )
    return fault.under(*field_key(odd.keys[0]))


def _differs(one: Misreading, other: Misreading) -> bool:
    return not math.isclose(one.unit.size, other.unit.size, rel_tol=0.05)


def _other_suspect(inputs: StationFigures, misreading: Misreading) -> Message:
    key = misreading.keys[0]
    return label(
        "If it is right, look at {key}, {figure}. {offer}",
        key=key_text(field_key(key)),
        figure=_figure(inputs, misreading, key),
        offer=_offer(inputs, misreading, key),
    )


def field_key(key: Key) -> Key:
    """The key in the file: a column's is its table's."""
    return key[:-1] if key[-2] in TABLES else key


def _own_unit(inputs: StationFigures, key: Key) -> Text:
    name = str(key[-1])
    currency = inputs.station.tariff.currency
    if name == "days":
        return label("days")
    if name == "demand_charge":
        return label("{currency} per kW", currency=currency) if currency else label("per kW")
    if name == "price":
        return label("{currency} per kWh", currency=currency) if currency else label("per kWh")
    return label("s²/m⁵") if name.endswith("_k") else label("m³") if name.endswith("_m3") else unit_of(name)


def _figure(inputs: StationFigures, misreading: Misreading, key: Key) -> Message:
    given, row = misreading.example(inputs, key)
    quoted = amount(significant(given, 7), _own_unit(inputs, key))
    if key[-2] not in TABLES:
        return quoted
    rows = (
        [row]
        if misreading.rows is None
        else [row, *(at for at in misreading.rows.nonzero()[0].tolist() if at != row)]
    )
    names, series = (
        list[str](),
        inputs.station.tariff.prices if key[:-1] == PRICES_KEY else inputs.station.schedule.series,
    )
    for at in rows[:_MOST_ROWS_NAMED]:
        if key[:-1] == SEASON:
            names.append(inputs.period_names[at])
        elif key[:-1] in (SERIES_KEY, PRICES_KEY) and series:
            names.append(f"{series.time[at]:%Y-%m-%d %H:%M}" if series.dated else f"{series.time[at]:%H:%M}")
    names += ["…"] * (len(rows) > _MOST_ROWS_NAMED)
    figure = label('"{column}" of {amount}', column=_COLUMNS[str(key[-1])], amount=quoted)
    return Message("", "{figure} ({rows})", (("figure", figure), ("rows", tuple(names)))) if names else figure


def _likely(inputs: StationFigures, misreading: Misreading, key: Key) -> Message:
    given, unit = misreading.example(inputs, key)[0], misreading.unit
    # A shift of the decimal point keeps every digit, as a level needs.
    digits = 7 if math.log10(unit.size) % 1 == 0 or "level" in str(key[-1]) else 4
    return amount(significant(given * unit.size + unit.offset, digits), _own_unit(inputs, key))


def _offer(inputs: StationFigures, misreading: Misreading, key: Key) -> Message:
    given, unit = misreading.example(inputs, key)[0], misreading.unit
    likely = _likely(inputs, misreading, key)
    if unit.converted:
        return label("Is it {likely}, taken for {unit} by mistake?", likely=likely, unit=unit.name)
    if not unit.name:
        return label("Is it {likely}?", likely=likely)
    return offer(amount(significant(given, 7), unit.name), likely)
