"""Which asset of the prices a broker's name for it means."""

import re
from collections import defaultdict
from collections.abc import Iterable

from convexlab.readers.finance.currencies import is_currency
from convexlab.readers.names import name_key

_EXCHANGE = re.compile(
    r"""
    ^[a-z]+:                    # NYSE:ALDR
    | (?<=\d)\.[a-z]$           # 7203.T; one letter after letters is a class of shares, as in BRK.B
    | \.[a-z]{2,3}$             # ALDR.DE
    | [ ][a-z]{2}[ ]equity$     # ALDR US Equity
    """,
    re.IGNORECASE | re.VERBOSE,
)
_SYMBOL_IN_A_NAME = re.compile(
    r"""
    [(（] ([^()（）]+) [)）]           # Alder Inc. (ALDR)
    | ^(\d{4}[\dA-Z]?) [ ]+ \D      # 7203 Toyota
    """,
    re.VERBOSE,
)
_CLASS_SEPARATOR = re.compile(r"[./-]")
_NUMERIC_CODE = re.compile(r"\d+(\.|$)")


class Spellings:
    """The assets of the prices, under the looser spellings in which holdings may name them."""

    def __init__(self, assets: Iterable[str]) -> None:
        self.assets = set(assets)
        self._by_key = {name_key(asset): asset for asset in self.assets}
        self._by_loose_key: dict[str, set[str]] = defaultdict(set)
        self._by_key_without_exchange: dict[str, set[str]] = defaultdict(set)
        for asset in self._by_key.values():
            self._by_loose_key[_loose_key(asset)].add(asset)
            self._by_key_without_exchange[_key_without_exchange(asset)].add(asset)

    def find(self, cell: str) -> str | None:
        """Return the one asset that a cell names, or None.

        A cell may name it as it stands, as BRK.B does BRK-B, with or without an exchange, or by a
        symbol inside a longer name.
        """
        if not cell:
            return None
        if exact := self._by_key.get(name_key(cell)):
            return exact
        for name in [cell, *_symbols_inside(cell)]:
            matches = (
                self._by_loose_key.get(_loose_key(name))
                or self._by_key_without_exchange.get(_loose_key(name))
                or self._by_loose_key.get(_key_without_exchange(name))
            )
            if matches and len(matches) == 1:
                return next(iter(matches))
        return None


def _loose_key(name: str) -> str:
    """Return a key that also ignores a footnote's stars, and what a spreadsheet does to a code."""
    key = _CLASS_SEPARATOR.sub(".", name_key(name).strip("*")).removesuffix(".0")
    return key.lstrip("0") if _NUMERIC_CODE.match(key) else key


def _key_without_exchange(name: str) -> str:
    return _loose_key(_EXCHANGE.sub("", name))


def _symbols_inside(cell: str) -> list[str]:
    found = _SYMBOL_IN_A_NAME.findall(cell)
    return [bracketed or code for bracketed, code in found if not is_currency(bracketed)]
