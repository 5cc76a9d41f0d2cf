"""A district's table: a row for each station, or for each station and month."""

from functools import cache, lru_cache

from planner.tables.grid import Cell, text_of
from planner.tables.numerals import is_blank
from planner.tables.spec import TableSpec, optional_column, rare
from planner.tables.vocabulary import Phrases, listed
from planner.text.messages import label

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


def _of_a_pump(words: str) -> str:
    """Alone, these words may as well head a figure of the whole station."""
    return ", ".join(f"{word} {pump}" for word in words.split(", ") for pump in _PUMP)


DISTRICT = TableSpec(
    "district",
    label("District"),
    (
        optional_column(
            "name",
            label("Station"),
            "text",
            words=listed(
                "pumping station*, pump* station*, stations, site, plant, наименование, название, станци*, нс, н с, "
                "насосн* станци*, объект*, nomi, nomlari, stansiya*, stantsiya*, nasos stan*, ns, obyekt*, номи, "
                "номлари, насос станци*, стансия*"
            ),
        ),
        optional_column(
            "month",
            label("Month"),
            "text",
            words=listed("period, date, период*, дата, davr*, sana*, давр*, сана*, oyi, ойи"),
            like="month",
        ),
        optional_column(
            "geometric_head_m",
            label("Geometric head"),
            "head",
            words=listed(
                "height, высота, подъем*, высота качания, высота подачи, baland*, баланд*, ko'tarish, кўтариш"
            ),
            like="season_head",
        ),
        optional_column(
            "volume_m3",
            label("Volume"),
            "volume",
            words=listed(
                "water pumped, water lifted, water delivered, перекачано, перекачанн*, подано, поднято, водоподача, "
                "chiqarilgan suv*, ko'tarilgan suv*, berilgan suv*, haydalgan suv*, чиқарилган сув*, кўтарилган сув*, "
                "берилган сув*, ҳайдалган сув*, water, вода, suv, сув"
            ),
            like="volume",
        ),
        optional_column(
            "energy_kwh",
            label("Energy"),
            "energy",
            words=listed("эл энерги*, э э, elektroenergiya*"),
            like="energy",
        ),
        optional_column(
            "marking",
            label("Pump marking"),
            "text",
            words=listed(
                "pump, pumps, model, pump type, марка, марки, насос, насосы, тип насос*, тип агрегат*, "
                "марка насос*, марка агрегат*, наименование насоса, nasos* marka*, nasos* rusum*, "
                "marka*, rusum*, nasos, nasoslar, nasos* tur*, agregat* tur*, маркаси, русум*, "
                "насос* тури, агрегат* тури"
            ),
        ),
        optional_column(
            "count",
            label("Number of units"),
            "number",
            words=listed(
                "units, qty, quantity, number of pumps, number pumps, no pumps, pump count, агрегатов, кол во, "
                "количество, число агрегатов, число насосов, количество насосов, кол во насосов, шт, soni, dona, "
                "agregatlar, nasoslar soni, сони, дона, агрегатлар, насослар сони"
            ),
        ),
        optional_column(
            "length_m",
            label("Length of the discharge line"),
            "length",
            words=listed(
                "pipe* length, main length, длина, протяженност*, длина трубопровод*, длина напорн* трубопровод*, "
                "uzunli*, quvur* uzunli*, bosim* quvur* uzunli*, узунли*, қувур* узунли*, босим* қувур* узунли*"
            ),
        ),
        rare(
            optional_column(
                "district",
                label("District"),
                "text",
                words=listed(
                    "region, district name, район*, наименование район*, tuman*, tuman* nomi, туман*, туман* номи"
                ),
            )
        ),
        rare(optional_column("year", label("Year"), "text", "year")),
        rare(optional_column("ten_days", label("Ten-day period"), "text", "ten_days")),
        rare(optional_column("upper_level_m", label("Upper level"), "head", "upper_level")),
        rare(optional_column("lower_level_m", label("Lower level"), "head", "lower_level")),
        rare(
            optional_column(
                "losses_m",
                label("Pipe losses"),
                "head",
                words=listed(
                    "loss, head loss*, потери, потери напора, napor yo'qot*, напор йўқот*, bosim yo'qot*, босим йўқот*"
                ),
            )
        ),
        rare(
            optional_column(
                "total_head_m",
                label("Total head"),
                "head",
                words=listed(
                    "tdh, total dynamic head, manometric head, полный напор, манометрич* напор, манометрич* высота, "
                    "to'la napor*, to'liq napor*, manometrik napor*, manometrik baland*, тўла напор*, тўлиқ напор*, "
                    "манометрик напор*, манометрик баланд*"
                ),
            )
        ),
        rare(
            optional_column(
                "rated_flow_m3s",
                label("Rated flow"),
                "flow",
                words=listed(
                    "номинальн* подача, паспортн* подача, nominal sarf*, номинал сарф*, "
                    + _of_a_pump("flow, подача, производительность, unumdorli*, унумдорли*")
                ),
            )
        ),
        rare(
            optional_column(
                "rated_head_m",
                label("Rated head"),
                "head",
                words=listed(
                    "pump head, номинальн* напор, паспортн* напор, напор насоса, nominal napor*, nasos napori, "
                    "номинал напор*, насос напори"
                ),
            )
        ),
        rare(
            optional_column(
                "motor_kw",
                label("Motor rating"),
                "power",
                words=listed(
                    "motor, motor power, двигател*, мощность двигател*, мощность электродвигател*, dvigatel*, "
                    "dvigatel* quvvat*, двигател* қувват*"
                ),
            )
        ),
        rare(optional_column("trim_cost", label("Cost of trimming"), "money")),
        rare(optional_column("drive_cost", label("Cost of drives"), "money")),
        rare(optional_column("new_pumps_cost", label("Cost of new pumps"), "money")),
        # These two keep a plan or a limit from being taken for what was metered.
        rare(
            optional_column(
                "planned_m3", label("Planned volume"), "volume", words=listed(PLANNED), like="volume"
            )
        ),
        rare(
            optional_column(
                "planned_kwh", label("Planned energy"), "energy", words=listed(PLANNED), like="energy"
            )
        ),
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
