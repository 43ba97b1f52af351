"""Which of a table's columns of numbers are read as prices, and of which assets.

A table has either a column for each asset, or several quotes for each (Open, High, Low, Close),
of which one kind is read.
"""

import re
from collections.abc import Sequence
from itertools import permutations
from pathlib import Path

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.finance.quotes import OTHER, PRICE_KINDS, RANGE, RETURN, Quote, read_quotes
from convexlab.readers.names import SUMMARIES, SYMBOLS, name_key
from convexlab.readers.reading import DataError, PriceRoles, quoted
from convexlab.readers.tabular.table import Table

# Up to this many headings of quotes could as well be tickers, as LOW and OPEN are.
_MAX_CHANCE_QUOTES = 2
# A saved total may be that of rounded values. One per cent allows for that.
_TOTAL_TOLERANCE = 1e-2

# The search for a low, a close and a high under unknown names tries every three columns.
_MAX_RANGE_COLUMNS = 8  # quotes of one asset are no more, and the triples grow as the cube
_MIN_RANGE_ROWS = 8  # on fewer rows, three assets keep one order by chance too often
_RANGE_SAMPLE_ROWS = 2000  # bounds the time
# A row's range is a few of its typical moves. Distinct assets that kept one order would be many
# moves apart. Both bounds are on log(high / low), and both are generous.
_MAX_RANGE_IN_MOVES = 10
_MAX_RANGE = 0.3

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
        return _assets_of_quotes(table, chosen, quotes, is_long=is_long)
    if roles.layout == "wide":
        return {column: column for column in numeric}

    kind = _preferred_kind(quotes, roles.values)
    if kind is not None and (is_long or _is_table_of_quotes(quotes, kind)):
        chosen = [column for column in numeric if quotes[column].kind == kind]
        return _assets_of_quotes(table, chosen, quotes, is_long=is_long)
    return _columns_as_assets(table, quotes, is_long=is_long, among_several=among_several)


def _columns_as_assets(
    table: Table, quotes: dict[str, Quote], *, is_long: bool, among_several: bool
) -> dict[str, str]:
    """Take each column for an asset, but for a plain "Volume" or the like, and for a total.

    Ask if the columns could instead be the quotes of one asset, under headings that we do not know.
    """
    numeric = list(quotes)
    chosen = [column for column in numeric if quotes[column] != Quote(OTHER, "")] or numeric
    if len(chosen) > 1:
        if is_long:
            raise _unclear_price(table, chosen)
        if _has_a_range(table, chosen) or _is_mostly_ranges(quotes):
            raise _unclear_price(table, chosen, ", or --layout wide if each is an asset")
    elif among_several and (quotes[numeric[0]].kind or chosen[0] in table.unnamed):
        return {chosen[0]: _lone_asset(table)}
    return {column: column for column in _without_total(table, chosen)}


def _unclear_price(table: Table, columns: list[str], advice: str = "") -> DataError:
    return DataError(
        f"{table.name}: any of {quoted(columns)} could be the price; set --price-column{advice}"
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
    table: Table, chosen: list[str], quotes: dict[str, Quote], *, is_long: bool
) -> dict[str, str]:
    """Name the asset of each chosen quote, and ask if two are of the same one."""
    assets = {}
    for column in chosen:
        quote = quotes.get(column)
        assets[column] = quote.asset if quote and quote.kind else ""
    has_repeats = len(set(map(name_key, assets.values()))) < len(chosen)
    if has_repeats or (is_long and len(chosen) > 1):
        raise _unclear_price(table, chosen)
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

    prefixes = tuple(asset for asset in assets if asset)
    unrelated = [
        column
        for column, quote in quotes.items()
        if name_key(quote.asset) not in assets and not name_key(column).startswith(prefixes)
    ]
    if not unrelated:
        return True
    # Enough bare headings, as in "Open, High, Low, Close", outweigh some that are unknown.
    return assets == {""} and len(quotes) - len(unrelated) > _MAX_CHANCE_QUOTES


def _is_mostly_ranges(quotes: dict[str, Quote]) -> bool:
    """Tell whether most headings are such as Open, High and Low, although none is a close."""
    ranges = sum(quote.kind == RANGE for quote in quotes.values())
    return ranges > max(_MAX_CHANCE_QUOTES, len(quotes) / 2)


def _has_a_range(table: Table, columns: Sequence[str]) -> bool:
    """Tell whether, under any names, one column is each row's high and another its low."""
    if not 3 <= len(columns) <= _MAX_RANGE_COLUMNS or len(table) < _MIN_RANGE_ROWS:
        return False
    numbers = (table.numbers_or_none(column) for column in columns)
    samples = [values[:_RANGE_SAMPLE_ROWS] for values in numbers if values is not None]
    return any(_are_low_close_high(np.array(triple)) for triple in permutations(samples, 3))


def _are_low_close_high(triple: Array) -> bool:
    """Tell whether three series always keep their order, and stay within a few moves."""
    low, close, high = triple[:, np.isfinite(triple).all(axis=0)]
    in_order = (low > 0) & (low <= close) & (close <= high)
    if low.size < _MIN_RANGE_ROWS or not in_order.all():
        return False
    typical_range = np.median(np.log(high / low))
    typical_move = np.median(np.abs(np.diff(np.log(close))))
    return bool(0 < typical_range < min(_MAX_RANGE_IN_MOVES * typical_move, _MAX_RANGE))


def _without_total(table: Table, columns: list[str]) -> list[str]:
    """Leave out a column named Total or the like, if it is the sum or mean of several others."""
    if len(columns) < 3:
        return columns
    for total in filter(SUMMARIES.is_all_of, columns):
        others = [column for column in columns if column != total]
        parts = [table.numbers(column) for column in others]
        for combine in (np.sum, np.mean):
            combined = combine(parts, axis=0)
            if np.allclose(table.numbers(total), combined, rtol=_TOTAL_TOLERANCE, equal_nan=True):
                return others
    return columns


def _lone_asset(table: Table) -> str:
    """Name a file's only asset by a column that repeats its symbol, or else by the file."""
    for column in filter(SYMBOLS.occurs_in, table.columns):
        symbols = set(table.text(column))
        if len(symbols) == 1:
            return symbols.pop()
    return Path(_COMPRESSION_SUFFIX.sub("", table.name)).stem
