"""Every kind of table that pumpplan reads. A calculator's tables follow from its input model."""

from dataclasses import replace

from planner.limits import MAX_CURVE_POINTS, MAX_LEVEL_ROWS, MAX_PERIODS
from planner.tables.district import DISTRICT
from planner.tables.ledger import LEDGER
from planner.tables.spec import ColumnKind, ColumnSpec, Sign, TableSpec, optional_column, rare
from planner.text.messages import Message, label

UPPER, LOWER, LIFT = "upper_level_m", "lower_level_m", "geometric_head_m"


def _of_each_unit(name: str, title: Message, kind: ColumnKind, like: str, unit: str = "") -> ColumnSpec:
    return replace(optional_column(name, title, kind, like, unit=unit), per_unit=True)


_PERIOD = optional_column("period", label("Period"), "text", "period")
_MONTH = rare(optional_column("month", label("Month"), "text", "month"))
_YEAR = rare(optional_column("year", label("Year"), "text", "year"))
_DATE = rare(optional_column("date", label("Date"), "text", "date"))
_TIME = ColumnSpec("time", label("Time"), "time", required=False, like="time")
_DAYS = replace(optional_column("days", label("Days"), "duration", "days", unit="day"), sign="positive")
_FLOW = ColumnSpec("flow_m3s", label("Flow"), "flow", sign="non-negative", like="flow")
_UPPER = optional_column(UPPER, label("Upper level"), "head", "upper_level")
_LOWER = optional_column(LOWER, label("Lower level"), "head", "lower_level")
_LIFT = optional_column(LIFT, label("Geometric head"), "head", "lift")
_VOLUME = ColumnSpec("volume_m3", label("Volume"), "volume", sign="non-negative", like="volume")
_SPARE_VOLUME = replace(_VOLUME, required=False, blanks=True, advanced=True)

SEASON = TableSpec(
    "season",
    label("Season"),
    (
        _PERIOD,
        _DAYS,
        replace(_FLOW, required=False, or_volume=True),
        _UPPER,
        _LOWER,
        replace(_LIFT, like="season_head"),
        _SPARE_VOLUME,
        replace(
            rare(optional_column("area_ha", label("Irrigated area"), "area", "area")),
            unit="ha",
            sign="positive",
            given_once=True,
        ),
        replace(
            rare(optional_column("water_limit_m3", label("Water limit"), "volume", "water_limit")),
            sign="non-negative",
            other_header="water_m3",
            stands_in_for="volume_m3",
        ),
        replace(
            rare(optional_column("energy_limit_kwh", label("Energy limit"), "energy", "energy_limit")),
            sign="non-negative",
            other_header="energy_kwh",
        ),
        replace(
            rare(optional_column("priority", label("Priority"), "number", "priority")),
            sign="non-negative",
            only_with_figures=True,
        ),
        _MONTH,
        rare(optional_column("ten_days", label("Ten-day period"), "text", "ten_days")),
        rare(optional_column("from", label("First day"), "text", "start")),
        rare(optional_column("to", label("Last day"), "text", "end")),
        _YEAR,
        rare(optional_column("qt", Message("", "Qt"), "text", "flow_days")),
        rare(optional_column("qht", Message("", "QHt"), "text", "flow_head_days")),
        rare(optional_column("start_month", label("Starts in month"), "number", "start_month")),
        rare(optional_column("start_day", label("Starts on day"), "number", "start_day")),
        rare(optional_column("start_year", label("Starts in year"), "number", "start_year")),
    ),
    one_of=(
        ("period", "month", "ten_days", "from"),
        ("flow_m3s", "volume_m3"),
        (UPPER, LIFT),
        (LOWER, LIFT),
    ),
    most_rows=MAX_PERIODS,
    in_vocabulary=True,
)

CURVE_QUANTITIES = ("head_m", "efficiency", "power_kw", "npsh_m")
CURVE = TableSpec(
    "curve",
    label("Pump curve"),
    (
        replace(_FLOW, blanks=True),
        ColumnSpec("head_m", label("Head"), "head", sign="non-negative", blanks=True, like="pump_head"),
        replace(
            optional_column("efficiency", label("Efficiency"), "fraction", "efficiency", unit=""),
            sign="non-negative",
            given_once=True,
        ),
        replace(optional_column("power_kw", label("Shaft power"), "power", "shaft_power"), sign="positive"),
        replace(optional_column("npsh_m", label("NPSH required"), "head", "npsh"), sign="non-negative"),
        optional_column("blade_angle_deg", label("Blade angle"), "angle", "blade_angle"),
        rare(optional_column("pump", label("Pump"), "text", "pump")),
        replace(rare(optional_column("curve", label("Curve"), "text", "curve")), given_once=True),
        rare(optional_column("input_power_kw", label("Electric power"), "power", "input_power")),
        rare(
            optional_column(
                "overall_efficiency", label("Overall efficiency"), "fraction", "overall_efficiency"
            )
        ),
    ),
    most_rows=MAX_CURVE_POINTS,
    in_vocabulary=True,
    own_flows=True,
)

_STEP = replace(_TIME, like="step_time")
_PRICE = ColumnSpec("price", label("Price"), "price", like="price")
_OFFSET = replace(
    rare(optional_column("utc_offset_h", label("Offset from UTC"), "number", "utc_offset")), blanks=False
)
_OF_TIMED = (
    _DATE,
    rare(optional_column("currency", label("Currency"), "text", "currency")),
    _OFFSET,
    replace(
        rare(optional_column("clock_shift_h", label("Summer time"), "number", "clock_shift")), blanks=False
    ),
)

SERIES = TableSpec(
    "series",
    label("Demand by the hour"),
    (
        _STEP,
        replace(
            _FLOW, name="demand_m3s", title=label("Demand"), required=False, like="demand", or_volume=True
        ),
        ColumnSpec(
            "inflow_m3s",
            label("Inflow"),
            "flow",
            required=False,
            like="inflow",
            or_volume=True,
            advanced=True,
        ),
        replace(_PRICE, required=False),
        replace(_LOWER, blanks=False),
        replace(_UPPER, blanks=False),
        *_OF_TIMED,
    ),
    one_of=(("time", "date"), ("demand_m3s", "inflow_m3s", "price")),
    in_vocabulary=True,
    in_time_order=True,
)

PRICES = TableSpec(
    "prices",
    label("Prices by the hour"),
    (_STEP, _PRICE, *_OF_TIMED),
    one_of=(("time", "date"),),
    in_vocabulary=True,
    in_time_order=True,
)

LEVELS = TableSpec(
    "levels",
    label("Storage levels"),
    (ColumnSpec("level_m", label("Level"), "length", like="level"), replace(_VOLUME, like="stored_volume")),
    most_rows=MAX_LEVEL_ROWS,
    in_vocabulary=True,
)


def _multiplier(name: str, title: Message) -> ColumnSpec:
    return replace(_of_each_unit(name, title, "number", name), advanced=True, given_once=True)


LOG = TableSpec(
    "log",
    label("Operating log"),
    (
        _TIME,
        replace(_PERIOD, advanced=True),
        replace(_DAYS, advanced=True),
        _LOWER,
        _UPPER,
        _LIFT,
        _of_each_unit("flow_m3s", label("Flow"), "flow", "flow"),
        _of_each_unit("power_kw", label("Electric power"), "power", "power"),
        _of_each_unit("speed", label("Relative speed"), "fraction", "speed"),
        _of_each_unit("frequency_hz", label("Frequency"), "frequency", "frequency"),
        _of_each_unit("rpm", label("Speed of rotation"), "rotation", "rpm"),
        _of_each_unit("energy_kwh", label("Energy"), "energy", "energy"),
        _of_each_unit("volume_m3", label("Volume"), "volume", "metered_volume"),
        _of_each_unit("hours", label("Running hours"), "duration", "hours", "h"),
        replace(_PRICE, required=False, blanks=True, advanced=True),
        _DATE,
        _MONTH,
        _YEAR,
        rare(optional_column("unit", label("Pumping unit"), "text", "pump")),
        _OFFSET,
        _multiplier("multiplier", label("Multiplier of the energy meter")),
        _multiplier("volume_multiplier", label("Multiplier of the water meter")),
        replace(
            rare(optional_column("meters", label("Kind of meter readings"), "text", "meters")),
            given_once=True,
        ),
    ),
    gaps=True,
    one_of=(
        ("time", "date", "period", "month"),
        ("power_kw", "flow_m3s", "energy_kwh", "volume_m3", "frequency_hz", "speed", "rpm"),
    ),
    in_vocabulary=True,
)

LONG_LOG = TableSpec(
    "log",
    label("Operating log"),
    (
        _TIME,
        _DATE,
        ColumnSpec("tag", label("Tag"), "text", like="tag"),
        ColumnSpec("value", label("Value"), like="value"),
        optional_column("quality", label("Quality"), "text", "quality"),
    ),
    one_of=(("time", "date"),),
    in_vocabulary=True,
)
"""A form of the log, with a row for each tag at each time."""


def _gauge(name: str, title: Message, kind: ColumnKind, unit: str, words: str) -> ColumnSpec:
    return ColumnSpec(name, title, kind, unit, required=False, blanks=True, words=tuple(words.split(", ")))


READINGS = TableSpec(
    "pump-test",
    label("Test readings"),
    (
        ColumnSpec("flow_m3s", label("Flow"), "flow", sign="non-negative", like="flow"),
        _gauge(
            "discharge_kpa",
            label("Discharge pressure"),
            "pressure",
            "kPa",
            "discharge pressure, p discharge, outlet pressure, delivery pressure, manometer, pd, p out, манометр*, "
            "давлени* нагнетан*, давлени* выход*, pм, рм, pман, рман, manometr*, chiqish* bosim*, haydash* bosim*",
        ),
        _gauge(
            "suction_kpa",
            label("Suction pressure"),
            "pressure",
            "kPa",
            "suction, inlet pressure, ps, p in, давлени* всасыван*, давлени* вход*, kirish* bosim*, so'rish* bosim*",
        ),
        _gauge(
            "vacuum_kpa",
            label("Vacuum"),
            "pressure",
            "kPa",
            "vacuum*, pv, вакуум*, pв, рв, pвак, рвак, vakuum*",
        ),
        ColumnSpec(
            "head_m", label("Head"), "head", required=False, sign="non-negative", blanks=True, like="head"
        ),
        ColumnSpec(
            "power_kw",
            label("Electric power"),
            "power",
            required=False,
            sign="positive",
            blanks=True,
            like="input_power",
            words=("power", "p", "мощност*", "quvvat*", "wattmeter", "ваттметр*", "vattmetr*"),
        ),
        ColumnSpec(
            "shaft_kw",
            label("Shaft power"),
            "power",
            required=False,
            sign="positive",
            blanks=True,
            words=("shaft", "shaft power", "brake power", "мощност* вал*", "val* quvvat*"),
        ),
        ColumnSpec(
            "rpm",
            label("Speed of rotation"),
            "rotation",
            required=False,
            sign="positive",
            blanks=True,
            like="rpm",
        ),
    ),
    one_of=(("discharge_kpa", "head_m"),),
    most_rows=MAX_CURVE_POINTS,
)


def _of_a_pump(
    name: str, title: Message, kind: ColumnKind, sign: Sign, *words: str, like: str = ""
) -> ColumnSpec:
    return ColumnSpec(name, title, kind, required=False, sign=sign, blanks=True, words=words, like=like)


CATALOGUE = TableSpec(
    "catalogue",
    label("Pump catalogue"),
    (
        ColumnSpec(
            "name",
            label("Pump"),
            "text",
            blanks=True,
            words=(
                "model",
                "marking",
                "pump name",
                "марка*",
                "модель",
                "наименование",
                "marka*",
                "rusum*",
                "nomi",
            ),
        ),
        _of_a_pump("kind", label("Kind"), "text", "any", "type", "тип*", "вид", "tur*"),
        _of_a_pump("flow_m3s", label("Flow"), "flow", "non-negative", like="duty_flow"),
        _of_a_pump("head_m", label("Head"), "head", "non-negative", like="duty_head"),
        _of_a_pump("efficiency", label("Efficiency"), "fraction", "non-negative", like="efficiency"),
        _of_a_pump(
            "motor_kw",
            label("Motor rating"),
            "power",
            "positive",
            "motor",
            "motor power",
            "двигател*",
            "мощность двигателя",
            "dvigatel*",
        ),
        _of_a_pump("price", label("Price"), "money", "non-negative", "cost", "цена", "стоимость", "narx*"),
        _of_a_pump(
            "npsh_m", label("Required NPSH"), "head", "non-negative", "npsh", "npshr", "кавитационный запас"
        ),
        _of_a_pump("power_kw", label("Shaft power"), "power", "positive", "мощность на валу"),
        _of_a_pump("motor_efficiency", label("Motor efficiency"), "fraction", "positive", "кпд двигателя"),
        _of_a_pump("blade_angle_deg", label("Blade angle"), "angle", "any", "angle", "угол*", "burchak*"),
        replace(
            _of_a_pump(
                "flow_to_m3s",
                label("Flow up to"),
                "flow",
                "positive",
                "sarfning yuqori chegarasi",
                "подача до",
                "производительность до",
            ),
            advanced=True,
        ),
        replace(_of_a_pump("head_to_m", label("Head up to"), "head", "positive"), advanced=True),
        rare(optional_column("max_flow_m3s", label("Greatest flow"), "flow", "max_flow")),
        rare(optional_column("max_head_m", label("Greatest head"), "head", "max_head")),
        rare(optional_column("min_flow_m3s", label("Least flow"), "flow", "min_flow")),
        rare(optional_column("min_head_m", label("Least head"), "head", "min_head")),
    ),
)

KINDS = {
    kind.name: kind
    for kind in (SEASON, CURVE, SERIES, PRICES, LEVELS, LOG, READINGS, CATALOGUE, DISTRICT, LEDGER)
}
