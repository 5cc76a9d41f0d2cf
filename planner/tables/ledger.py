"""The ledger's table: what an operator records by day, by ten days or by month."""

from dataclasses import replace

from planner.tables.spec import ColumnKind, ColumnSpec, TableSpec, optional_column, rare
from planner.tables.vocabulary import listed
from planner.text.messages import Message, label

MOST_ENTRIES = 5000


def _of_a_meter(name: str, title: Message, kind: ColumnKind, like: str = "", words: str = "") -> ColumnSpec:
    return replace(optional_column(name, title, kind, like, words=listed(words)), per_unit=True)


def _phrases(*choices: str) -> str:
    """
    >>> _phrases("a, b", "c")
    'a c, b c'
    """
    first, *others = choices
    endings = listed(_phrases(*others)) if others else [""]
    return ", ".join(f"{word} {ending}".strip() for word in listed(first) for ending in endings)


_ACTUAL = "actual, факт*, amalda, haqiqiy, амалда, ҳақиқий"
_READING = "reading*, meter, показани*, ko'rsatkich*, кўрсаткич*"
_OF_METER = "meter reading*, показани* счетчик*, hisoblagich* ko'rsatkich*, ҳисоблагич* кўрсаткич*"
_AT_START = (
    "start, previous, opening, initial, начал*, предыдущ*, "
    "boshi*, boshlang'ich, oldingi, боши*, бошланғич, олдинги"
)
_AT_END = "end, current, closing, final, конец, конечн*, текущ*, oxiri*, oxirgi, joriy, охири*, охирги, жорий"
_STARTS, _ENDS = (_phrases(f"{_READING}, {_OF_METER}", when) for when in (_AT_START, _AT_END))
_WATER_METER = "water meter, водомер*, расходомер*, suv hisoblagich*, сув ҳисоблагич*"
_PUMPED = _phrases("chiqarilgan, ko'tarilgan, berilgan, чиқарилган, кўтарилган, берилган", "suv, сув")
_VOLUME = f"volume, объем*, подано, перекачано, водоподач*, hajm*, ҳажм*, {_PUMPED}"
_RATIO = "коэф* трансформаци*, к т трансформаци*, трансформация коэффициент*"

LEDGER = TableSpec(
    "ledger",
    label("Ledger"),
    (
        optional_column("period", label("Period"), "text", "period"),
        _of_a_meter(
            "volume_m3",
            label("Volume"),
            "volume",
            "metered_volume",
            f"{_VOLUME}, {_phrases(_ACTUAL, _VOLUME)}",
        ),
        _of_a_meter(
            "energy_kwh",
            label("Energy"),
            "energy",
            "energy",
            _phrases(_ACTUAL, "energy, электроэнерги*, elektr energiya*, электр энергия*"),
        ),
        rare(_of_a_meter("flow_m3s", label("Mean flow"), "flow", "flow")),
        rare(_of_a_meter("energy_start", label("Energy meter at the start"), "energy", words=_STARTS)),
        rare(
            _of_a_meter(
                "energy_reading", label("Energy meter at the end"), "energy", words=f"{_ENDS}, {_OF_METER}"
            )
        ),
        replace(
            rare(
                _of_a_meter(
                    "multiplier", label("Multiplier of the energy meter"), "number", "multiplier", _RATIO
                )
            ),
            given_once=True,
        ),
        rare(
            _of_a_meter(
                "volume_start",
                label("Water meter at the start"),
                "volume",
                words=f"{_STARTS}, {_phrases(_WATER_METER, _AT_START)}",
            )
        ),
        rare(
            _of_a_meter(
                "volume_reading",
                label("Water meter at the end"),
                "volume",
                words=f"{_ENDS}, {_phrases(_WATER_METER, _AT_END)}",
            )
        ),
        replace(
            rare(
                _of_a_meter(
                    "volume_multiplier", label("Multiplier of the water meter"), "number", "volume_multiplier"
                )
            ),
            given_once=True,
        ),
        replace(_of_a_meter("hours", label("Running hours"), "duration", "hours"), unit="h"),
        replace(rare(_of_a_meter("hours_reading", label("Hour meter at the end"), "duration")), unit="h"),
        optional_column("upper_level_m", label("Upper level"), "head", "upper_level"),
        optional_column("lower_level_m", label("Lower level"), "head", "lower_level"),
        rare(optional_column("geometric_head_m", label("Geometric head"), "head", "lift")),
        rare(
            optional_column(
                "note", label("Note"), "text", words=listed("remark*, comment*, примечани*, izoh*, изоҳ*")
            )
        ),
        rare(
            optional_column(
                "date",
                label("Date"),
                "text",
                "date",
                words=listed("date time, timestamp, дата время, sana vaqt*"),
            )
        ),
        rare(optional_column("month", label("Month"), "text", "month")),
        rare(optional_column("ten_days", label("Ten-day period"), "text", "ten_days")),
        rare(optional_column("from", label("First day"), "text", "start")),
        rare(optional_column("to", label("Last day"), "text", "end")),
        rare(optional_column("year", label("Year"), "text", "year")),
        replace(rare(optional_column("days", label("Days"), "duration", "days")), unit="day"),
        rare(optional_column("unit", label("Pumping unit"), "text", "pump")),
        replace(
            rare(optional_column("meters", label("Kind of meter readings"), "text", "meters")),
            given_once=True,
        ),
    ),
    gaps=True,
    one_of=(
        ("period", "date", "month", "ten_days", "from"),
        ("energy_kwh", "volume_m3", "flow_m3s", "hours", "energy_reading", "volume_reading", "hours_reading"),
    ),
    most_rows=MOST_ENTRIES,
)
