"""Units, as the ends of key names give them."""

from functools import cache

from planner.text.messages import Message, label

UNITS: dict[str, Message | str] = {
    "m": label("m"),
    "mm": label("mm"),
    "m2": label("m²"),
    "ms": label("m/s"),
    "m2s": label("m²/s"),
    "m3s": label("m³/s"),
    "ls": label("L/s"),
    "ls_m": label("L/(s·m)"),
    "l": label("L"),
    "s": label("s"),
    "t_h": label("t/h"),
    "kg_s": label("kg/s"),
    "kg_m3": label("kg/m³"),
    "c": "°C",
    "k": "K",
    "kw": label("kW"),
    "w_m": label("W/m"),
    "w_mk": label("W/(m·K)"),
    "w_m2k": label("W/(m²·K)"),
    "kcal_m2hk": label("kcal/(m²·h·K)"),
    "mk_w": label("m·K/W"),
    "pa": label("Pa"),
    "pa_m": label("Pa/m"),
    "sqrtm_s": label("√m/s"),
    "rad": label("rad"),
    "percent": "%",
}


@cache
def unit_code(key: str) -> str:
    """
    >>> unit_code("loss_w_m"), unit_code("loss_m"), unit_code("slope")
    ('w_m', 'm', '')
    """
    return max((code for code in UNITS if key.endswith(f"_{code}")), key=len, default="")


def unit_of(key: str) -> Message | str:
    return UNITS.get(unit_code(key), "")


def with_unit(title: Message, key: str) -> str:
    return f"{title}, {unit}" if (unit := unit_of(key)) else str(title)
