"""The order of magnitude of a currency. It is no exchange rate, and no cost is worked out from it."""

from planner.tables.money import money_named
from planner.tables.vocabulary import vocabulary


def units_to_a_dollar(currency: str) -> list[float]:
    """To the nearest power of ten, for each currency that this name may stand for.

    >>> [units_to_a_dollar(name) for name in ("UZS/kWh", "so‘m", "сом", "тыс. сум", "crowns")]
    [[10000.0], [10000.0], [100.0, 10000.0], [10.0], []]
    """
    if (money := money_named(currency)) is None:
        return []
    entries = (vocabulary()["currencies"].get(code, {}) for code in money.codes)
    return sorted({float(entry["to_a_dollar"] / money.size) for entry in entries if "to_a_dollar" in entry})
