"""The codes of the main currencies, which tell cash and units from the names of assets."""

CURRENCIES = frozenset(
    {"USD", "EUR", "GBP", "GBX", "JPY", "CHF", "CAD", "AUD", "HKD"}
    | {"SEK", "NOK", "DKK", "CNY", "SGD", "NZD", "INR", "KRW", "PLN"}
)


def is_currency(name: str) -> bool:
    return name.upper() in CURRENCIES
