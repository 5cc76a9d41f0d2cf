"""The order of magnitude of a currency. It is no exchange rate, and no cost is worked out from it."""

_NAMES = {
    1: "usd $ eur € euro gbp £ chf cad aud azn dollar доллар долл евро",
    10: "tjs somoni сомони cny sek nok dkk",
    100: "rub ₽ руб рубль рублей rubl kgs inr сом сомов som",
    1_000: "kzt ₸ тенге tenge",
    10_000: "uzs сум сумов сўм сом сомов sum sums soum soums so'm som",
    1_000_000: "tiyin тийин",
}
"""The Uzbek soum is often written as the Kyrgyz som is, so those names stand twice."""
_APOSTROPHES = str.maketrans("‘’ʻʼ`´", "''''''")


def units_to_a_dollar(currency: str) -> list[int]:
    """To the nearest power of ten, for each whole currency of this name.

    >>> [units_to_a_dollar(name) for name in ("UZS/kWh", "so‘m", "сом", "тыс. сум")]
    [[10000], [10000], [100, 10000], []]
    """
    name = currency.casefold().translate(_APOSTROPHES).partition("/")[0].strip(" .")
    return [rate for rate, names in _NAMES.items() if name in names.split()]
