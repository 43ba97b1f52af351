"""Which of a table's columns of numbers are read as prices, and of which assets.

A table has either a column for each asset, or several quotes for each (Open, High, Low, Close),
of which one kind is read.
"""

import re
from pathlib import Path

import numpy as np

from convexlab.readers.finance.quotes import (
    MEASURE,
    OTHER,
    PRICE_KINDS,
    RANGE,
    RETURN,
    Quote,
    could_be_a_ticker,
    read_quotes,
)
from convexlab.readers.finance.selection import Selection
from convexlab.readers.names import SUMMARIES, SYMBOLS, name_key
from convexlab.readers.reading import DataError, PriceRoles, quoted
from convexlab.readers.tabular.table import Table

# Up to this many headings of quotes could as well be tickers, as LOW and OPEN are.
_MAX_CHANCE_QUOTES = 2
# A saved total may be that of rounded values. One per cent allows for that.
_TOTAL_TOLERANCE = 1e-2

OR_LAYOUT_WIDE = ", or --layout wide if each column is an asset"
_COMPRESSION_SUFFIX = re.compile(r"\.(gz|bz2|xz)$")


def choose_price_columns(
    table: Table, numeric: list[str], roles: PriceRoles, *, is_long: bool, among_several: bool
) -> dict[str, str]:
    """Return the columns that are read, each with the name of its asset.

    A long table has its assets' names in a column, so it needs one column and no name here. In a
    file `among_several`, a lone column of prices is named after the file.
    """
    quotes = read_quotes(table, numeric)
    if roles.price_column is not None:
        chosen = _columns_named(table, roles.price_column, quotes)
        return _assets_of_quotes(table, chosen, quotes, roles, is_long=is_long)
    if roles.layout == "wide":
        return {column: column for column in numeric}

    kind = _preferred_kind(quotes, roles.values)
    if kind is not None and (is_long or _is_table_of_quotes(quotes, kind)):
        chosen = [column for column in numeric if quotes[column].kind == kind]
        return _assets_of_quotes(table, chosen, quotes, roles, is_long=is_long)
    if not is_long and not roles.only and _is_mostly_ranges(quotes):
        raise unclear_price(table.name, numeric, OR_LAYOUT_WIDE)
    return _columns_as_assets(table, quotes, is_long=is_long, among_several=among_several)


def _columns_as_assets(
    table: Table, quotes: dict[str, Quote], *, is_long: bool, among_several: bool
) -> dict[str, str]:
    """Take each column for an asset, but for a plain "Volume" or the like, and for a total."""
    numeric = list(quotes)
    chosen = [column for column in numeric if quotes[column] != Quote(OTHER, "")] or numeric
    if len(chosen) > 1 and is_long:
        raise unclear_price(table.name, chosen)
    is_unnamed = quotes[numeric[0]].kind or chosen[0] in table.unnamed
    if len(chosen) == 1 and among_several and is_unnamed:
        return {chosen[0]: _lone_asset(table)}
    return {column: column for column in _without_total(table, chosen)}


def unclear_price(file: str, columns: list[str], advice: str = "") -> DataError:
    """Return the question which of these columns is the price."""
    return DataError(
        f"{file}: any of {quoted(columns)} could be the price; set --price-column{advice}"
    )


def _columns_named(table: Table, wanted: str, quotes: dict[str, Quote]) -> list[str]:
    """Return the columns that --price-column names: "Open" names that of every asset."""
    key = name_key(wanted)
    chosen = []
    for column, quote in quotes.items():
        label = name_key(column)
        without_asset = label.replace(name_key(quote.asset), "", 1)
        if key in (label, without_asset) or key in map(name_key, table.titles[column]):
            chosen.append(column)
    return chosen or [table.find(wanted, "--price-column")]


def _assets_of_quotes(
    table: Table, chosen: list[str], quotes: dict[str, Quote], roles: PriceRoles, *, is_long: bool
) -> dict[str, str]:
    """Name the asset of each chosen quote, and ask if two are of the same one."""
    assets = {}
    for column in chosen:
        quote = quotes.get(column)
        assets[column] = quote.asset if quote and quote.kind else ""
    selection = Selection(roles)
    used = [
        asset for column, asset in assets.items() if not asset or selection.keeps(asset, column)
    ]
    has_repeats = len(set(map(name_key, used))) < len(used)
    if has_repeats or (is_long and len(chosen) > 1):
        raise unclear_price(table.name, chosen)
    if is_long:
        return assets
    return {column: asset or _lone_asset(table) for column, asset in assets.items()}


def _preferred_kind(quotes: dict[str, Quote], values: str | None) -> str | None:
    """Return the best kind of price among the headings. If returns were announced, they lead."""
    present = {quote.kind for quote in quotes.values()}
    preferred = PRICE_KINDS if values in (None, "prices") else PRICE_KINDS[::-1]
    return next((kind for kind in preferred if kind in present), None)


def _is_table_of_quotes(quotes: dict[str, Quote], kind: str) -> bool:
    """Decide whether the other columns are further quotes of the assets that have this kind."""
    if len({quote.kind for quote in quotes.values()}) == 1:
        return False  # as in "Gold price, Oil price": these are the assets' names

    assets = {name_key(quote.asset) for quote in quotes.values() if quote.kind == kind}
    without_kind = [column for column, quote in quotes.items() if quote.kind is None]
    if kind == RETURN and without_kind and assets.issuperset(map(name_key, without_kind)):
        return True  # as in "A, A return, B, B return"

    affixes = tuple(asset for asset in assets if asset)
    unrelated = [
        key
        for key, quote in zip(map(name_key, quotes), quotes.values(), strict=True)
        if name_key(quote.asset) not in assets
        and not (key.startswith(affixes) or key.endswith(affixes))
    ]
    return not unrelated or (assets == {""} and _has_enough_known_headings(quotes, kind))


def _has_enough_known_headings(quotes: dict[str, Quote], kind: str) -> bool:
    """Tell whether headings such as Open, High, Low and Close outweigh those that are unknown."""
    kinds = [quote.kind for quote in quotes.values() if quote.kind and not _names_a_price(quote)]
    if all(could_be_a_ticker(column) for column in quotes if quotes[column].kind == kind):
        # Among many tickers, a few spell such headings by chance.
        known = len(kinds) - kinds.count(MEASURE)
        return known > max(_MAX_CHANCE_QUOTES, len(quotes) / 2)
    return len(kinds) > _MAX_CHANCE_QUOTES


def _names_a_price(quote: Quote) -> bool:
    """Tell whether a heading is such as "Gold price", which is an asset of its own."""
    return quote.kind in PRICE_KINDS and bool(quote.asset)


def _is_mostly_ranges(quotes: dict[str, Quote]) -> bool:
    """Tell whether most headings are such as Open, High and Low, although none is a close."""
    ranges = sum(quote.kind == RANGE for quote in quotes.values())
    return ranges > max(_MAX_CHANCE_QUOTES, len(quotes) / 2)


def _without_total(table: Table, columns: list[str]) -> list[str]:
    """Leave out a column named Total or the like, if it is the sum or mean of several others."""
    if len(columns) < 3:
        return columns
    for total in filter(SUMMARIES.is_all_of, columns):
        others = [column for column in columns if column != total]
        parts = [table.numbers_or_none(column) for column in columns]
        if any(part is None for part in parts):
            break  # reading the column names the cell, if it is used
        totals = parts.pop(columns.index(total))
        for combine in (np.sum, np.mean):
            combined = combine(np.array(parts), axis=0)
            if np.allclose(np.array(totals), combined, rtol=_TOTAL_TOLERANCE, equal_nan=True):
                return others
    return columns


def _lone_asset(table: Table) -> str:
    """Name a file's only asset by a column that repeats its symbol, or else by the file."""
    for column in filter(SYMBOLS.occurs_in, table.columns):
        symbols = set(table.text(column))
        if len(symbols) == 1:
            return symbols.pop()
    return Path(_COMPRESSION_SUFFIX.sub("", table.name)).stem
