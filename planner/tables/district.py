"""A district's table: a row for each station, or for each station and month."""

from dataclasses import replace
from functools import cache, lru_cache

from planner.tables.grid import Cell, text_of
from planner.tables.numerals import is_blank
from planner.tables.spec import ColumnKind, ColumnSpec, TableSpec
from planner.tables.vocabulary import Phrases, listed
from planner.text.messages import Message, label

AMOUNTS = ("volume_m3", "energy_kwh")
LIFTS = ("geometric_head_m", "upper_level_m")
PLANNED = "plan*, limit*, план*, лимит*, reja*, режа*"
_PUMP = ("pump*", "unit", "насоса", "насосов", "агрегат*", "nasos*", "agregat*", "насос", "насосларнинг")


@cache
def phrases(words: str) -> Phrases:
    return Phrases(listed(words))


@lru_cache(maxsize=4096)
def cell_text(cell: Cell) -> str:
    """A dash is no text. Names and months recur in many rows."""
    return "" if is_blank(cell) else text_of(cell)


def _column(
    name: str, title: Message, kind: ColumnKind, words: str = "", like: str = "", unit: str = ""
) -> ColumnSpec:
    listed = tuple(filter(None, words.split(", ")))
    return ColumnSpec(name, title, kind, unit, required=False, blanks=True, words=listed, like=like)


def _rare(
    name: str, title: Message, kind: ColumnKind, words: str = "", like: str = "", unit: str = ""
) -> ColumnSpec:
    return replace(_column(name, title, kind, words, like, unit), advanced=True)


def _of_a_pump(words: str) -> str:
    """Alone, these words may as well head a figure of the whole station."""
    return ", ".join(f"{word} {pump}" for word in words.split(", ") for pump in _PUMP)


DISTRICT = TableSpec(
    "district",
    label("District"),
    (
        _column(
            "name",
            label("Station"),
            "text",
            "pumping station*, pump* station*, stations, site, plant, наименование, название, станци*, нс, н с, "
            "насосн* станци*, объект*, nomi, nomlari, stansiya*, stantsiya*, nasos stan*, ns, obyekt*, номи, "
            "номлари, насос станци*, стансия*",
        ),
        _column(
            "month",
            label("Month"),
            "text",
            "period, date, период*, дата, davr*, sana*, давр*, сана*, oyi, ойи",
            like="month",
        ),
        _column(
            "geometric_head_m",
            label("Geometric head"),
            "head",
            "height, высота, подъем*, высота качания, высота подачи, baland*, баланд*, ko'tarish, кўтариш",
            like="season_head",
        ),
        _column(
            "volume_m3",
            label("Volume"),
            "volume",
            "water pumped, water lifted, water delivered, перекачано, перекачанн*, подано, поднято, водоподача, "
            "chiqarilgan suv*, ko'tarilgan suv*, berilgan suv*, haydalgan suv*, чиқарилган сув*, кўтарилган сув*, "
            "берилган сув*, ҳайдалган сув*, water, вода, suv, сув",
            like="volume",
        ),
        _column("energy_kwh", label("Energy"), "energy", "эл энерги*, э э, elektroenergiya*", like="energy"),
        _column(
            "marking",
            label("Pump marking"),
            "text",
            "pump, pumps, model, pump type, марка, марки, насос, насосы, тип насос*, тип агрегат*, "
            "марка насос*, марка агрегат*, наименование насоса, nasos* marka*, nasos* rusum*, "
            "marka*, rusum*, nasos, nasoslar, nasos* tur*, agregat* tur*, маркаси, русум*, "
            "насос* тури, агрегат* тури",
        ),
        _column(
            "count",
            label("Number of units"),
            "number",
            "units, qty, quantity, number of pumps, number pumps, no pumps, pump count, агрегатов, кол во, "
            "количество, число агрегатов, число насосов, количество насосов, кол во насосов, шт, soni, dona, "
            "agregatlar, nasoslar soni, сони, дона, агрегатлар, насослар сони",
        ),
        _column(
            "length_m",
            label("Length of the discharge line"),
            "length",
            "pipe* length, main length, длина, протяженност*, длина трубопровод*, длина напорн* трубопровод*, "
            "uzunli*, quvur* uzunli*, bosim* quvur* uzunli*, узунли*, қувур* узунли*, босим* қувур* узунли*",
        ),
        _rare(
            "district",
            label("District"),
            "text",
            "region, district name, район*, наименование район*, tuman*, tuman* nomi, туман*, туман* номи",
        ),
        _rare("year", label("Year"), "text", like="year"),
        _rare("ten_days", label("Ten-day period"), "text", like="ten_days"),
        _rare("upper_level_m", label("Upper level"), "head", like="upper_level"),
        _rare("lower_level_m", label("Lower level"), "head", like="lower_level"),
        _rare(
            "losses_m",
            label("Pipe losses"),
            "head",
            "loss, head loss*, потери, потери напора, napor yo'qot*, напор йўқот*, bosim yo'qot*, босим йўқот*",
        ),
        _rare(
            "total_head_m",
            label("Total head"),
            "head",
            "tdh, total dynamic head, manometric head, полный напор, манометрич* напор, манометрич* высота, "
            "to'la napor*, to'liq napor*, manometrik napor*, manometrik baland*, тўла напор*, тўлиқ напор*, "
            "манометрик напор*, манометрик баланд*",
        ),
        _rare(
            "rated_flow_m3s",
            label("Rated flow"),
            "flow",
            "номинальн* подача, паспортн* подача, nominal sarf*, номинал сарф*, "
            + _of_a_pump("flow, подача, производительность, unumdorli*, унумдорли*"),
        ),
        _rare(
            "rated_head_m",
            label("Rated head"),
            "head",
            "pump head, номинальн* напор, паспортн* напор, напор насоса, nominal napor*, nasos napori, "
            "номинал напор*, насос напори",
        ),
        _rare(
            "motor_kw",
            label("Motor rating"),
            "power",
            "motor, motor power, двигател*, мощность двигател*, мощность электродвигател*, dvigatel*, "
            "dvigatel* quvvat*, двигател* қувват*",
        ),
        _rare("trim_cost", label("Cost of trimming"), "money"),
        _rare("drive_cost", label("Cost of drives"), "money"),
        _rare("new_pumps_cost", label("Cost of new pumps"), "money"),
        # These two keep a plan or a limit from being taken for what was metered.
        _rare("planned_m3", label("Planned volume"), "volume", PLANNED, like="volume"),
        _rare("planned_kwh", label("Planned energy"), "energy", PLANNED, like="energy"),
    ),
    gaps=True,
    one_of=(
        ("name",),
        ("geometric_head_m", "upper_level_m"),
        ("geometric_head_m", "lower_level_m"),
        ("volume_m3",),
        ("energy_kwh",),
    ),
)
