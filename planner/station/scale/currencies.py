"""The order of magnitude of a currency. It is no exchange rate, and no cost is worked out from it."""

_NAMES = {
    1: "usd $ eur € euro gbp £ chf cad aud azn dollar доллар долл евро",
    10: "tjs somoni сомони cny sek nok dkk",
    100: "rub ₽ руб рубль рублей rubl kgs inr",
    1_000: "kzt ₸ тенге tenge",
    10_000: "uzs сум сўм sum soum so'm",
}
_APOSTROPHES = str.maketrans("‘’ʻʼ`", "'''''")


def units_to_a_dollar(currency: str) -> int | None:
    """To the nearest power of ten. None for a name that is not known, or that is no whole currency.

    >>> units_to_a_dollar("UZS"), units_to_a_dollar("so‘m"), units_to_a_dollar("тыс. сум")
    (10000, 10000, None)
    """
    name = currency.casefold().translate(_APOSTROPHES).strip(" .")
    return next((rate for rate, names in _NAMES.items() if name in names.split()), None)
