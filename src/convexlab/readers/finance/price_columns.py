"""Which columns of a table are prices, and of which assets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.finance.timeline import find_timeline
from convexlab.readers.names import (
    SUMMARIES,
    SYMBOLS,
    Vocabulary,
    is_currency,
    name_key,
    tidy_name,
    value_key,
    words_of,
)
from convexlab.readers.reading import (
    MAX_CELLS,
    DataError,
    Notify,
    PriceRoles,
    listed,
    too_many_cells,
)
from convexlab.readers.tabular.dates import is_date, parse_dates
from convexlab.readers.tabular.identifiers import counts_rows
from convexlab.readers.tabular.numbers import is_number
from convexlab.readers.tabular.table import Table

# The kinds of column in a table of quotes. The first of them that is present is the price.
_PRICES = {
    "adjusted close": "adjclose adjustedclose adjusted closeadj closeadjusted adjprice "
    "adjustedprice adjustedclosingprice 調整後終値 終値調整値 調整済み終値 修正後終値",
    "close": "close closelast closing closeprice closingprice pxlast schluss schlusskurs 終値",
    "price": "price prc last lastprice nav settle kurs 基準価額",
    "return": "return returns ret dailyreturn monthlyreturn totalreturn",
}
_OTHERS = {
    "range": "open high low openprice highprice lowprice pxopen pxhigh pxlow adjopen adjhigh "
    "adjlow bid ask vol prevclose previousclose trades 始値 高値 安値",
    "other": "volume adjvolume pxvolume totalvolume change change% %change chg chg% %chg pctchange "
    "dividend dividends dividendamount stocksplits splitcoefficient splitratio capitalgains "
    "turnover "
    "openint openinterest vwap marketcap weekday dayofweek 出来高 売買高 売買代金 前日比",
}
_KINDS = {word: kind for kind, words in (_PRICES | _OTHERS).items() for word in words.split()}
_CALENDAR = Vocabulary("year month week quarter day time per")
_ADVICE = ", and --ignore leaves a column out"

# The kind of quote that a header names, and what is left of it to name the asset.
Quote = tuple[str | None, str]


@dataclass
class Panel:
    """A row for each time and a column for each asset. `lines` is each value's line in the file."""

    name: str
    times: pd.Index
    assets: list[str]
    values: Array
    lines: NDArray[np.int64]
    roles: dict[str, str]
    rows: int
    form: str
    headings: str = ""
    per_cent_signs: bool = False


def read_panel(table: Table, roles: PriceRoles, several: bool, notify: Notify) -> Panel:
    """With `several` files, a lone column of closing prices is named after its file."""
    if roles.layout is None and _has_dates_across(table):
        return _transposed(table)
    table, times, found = find_timeline(table, roles.date_column, notify)
    ignored = {name_key(name) for name in roles.ignore}
    rest = [c for c in table.columns if c not in found and name_key(c) not in ignored]
    by_asset = next(filter(None, map(table.lookup, roles.asset_columns)), None)
    repeats = len(times) - times.nunique()
    if roles.layout == "long" or (roles.layout is None and (by_asset or repeats > len(times) / 4)):
        by_asset = by_asset or _asset_column(table, times, rest)
    if by_asset is None and repeats:
        row = int(np.argmax(times.duplicated()))
        raise DataError(
            f"{table.name}, line {table.lines[row]}: {_written(times[row])} occurs twice; give one "
            "row per date, or set --asset-column to the column that names each row's asset"
        )
    numeric = [c for c in rest if c != by_asset and table.holds_numbers(c)]
    numeric = (
        [c for c in numeric if not _CALENDAR.is_all_of(c) and not counts_rows(table, c)]
        if roles.layout != "wide"
        else numeric
    )
    if not numeric:
        raise DataError(f"{table.name} has no column of prices; see --header-line and --delimiter")
    chosen = _price_columns(table, numeric, roles, by_asset is not None, several)
    table.refuse_repeated(list(chosen))
    found |= {c: "price" if by_asset or chosen[c] != c else "asset" for c in chosen}
    found |= {by_asset: "asset's name"} if by_asset else {}
    if left_out := [c for c in rest if c not in found]:
        notify(
            f"{table.name}: left out {listed(map(repr, left_out), 4)}: not prices (see "
            "--price-column and --layout)."
        )

    if by_asset is not None:
        (column,) = chosen
        times, assets, values, lines = _pivoted(table, times, by_asset, column)
    else:
        assets, values = list(chosen.values()), table.release_numbers(list(chosen), _ADVICE)
        lines = np.broadcast_to(table.lines[:, None], values.shape)
    return Panel(
        table.name,
        times,
        assets,
        values,
        lines,
        {column: found.get(column, "left out") for column in table.columns},
        len(table),
        ", ".join(filter(None, (table.place, by_asset and "long"))),
        " ".join([table.above, *(part for c in chosen for part in table.titles[c])]),
        all(map(table.has_per_cent_signs, chosen)),
    )


def _written(time: object) -> str:
    return f"{time:%Y-%m-%d}" if isinstance(time, pd.Timestamp) else f"period {time:g}"


@lru_cache(1024)
def _kind(name: str) -> str | None:
    """As in "4. close", "<CLOSE>" or "Close (USD)"."""
    return _KINDS.get("".join(words_of(re.sub(r"^\d\. |\s*[(\[（][^)\]）']*[)\]）]$", "", name))))


def _names_an_asset(part: str) -> bool:
    """A row of units does not."""
    return (part[0].isalnum() or part[0] in "^.") and not is_currency(part)


def _by_level(level: int, parts: Sequence[str]) -> Quote:
    others = [*filter(_names_an_asset, (*parts[:level], *parts[level + 1 :])), ""]
    kind = _kind(parts[level]) if level < len(parts) else None
    return (kind, others[0]) if kind else (None, (*parts, "")[0])


def _by_affix(at_end: bool, parts: Sequence[str]) -> Quote:
    pieces = re.split(r"([\s._,:/|-]+)", re.sub(r"[()']", "", (*parts, "")[0]))
    if (whole := _by_level(0, parts))[0]:
        return whole
    for count in range(min(len(pieces) - 2, 5), 0, -2):
        quote, asset = (
            (pieces[-count:], pieces[: -count - 1])
            if at_end
            else (pieces[:count], pieces[count + 1 :])
        )
        if asset and (kind := _kind("".join(quote))):
            return kind, "".join(asset)
    return whole


def _quotes(table: Table, columns: list[str]) -> dict[str, Quote]:
    """One rule for the whole header, since LOW and OPEN are tickers too."""

    def merit(quotes: dict[str, Quote]) -> tuple[bool, int]:
        kinds = [kind for kind, _ in quotes.values() if kind]
        return bool(_PRICES.keys() & kinds), len(kinds)

    levels = range(1, max(len(table.titles[column]) for column in columns))
    rules = [
        partial(_by_affix, True),
        partial(_by_affix, False),
        *(partial(_by_level, i) for i in levels),
    ]
    return max(({c: rule(table.titles[c]) for c in columns} for rule in rules), key=merit)


def _price_columns(
    table: Table, numeric: list[str], roles: PriceRoles, long: bool, several: bool
) -> dict[str, str]:
    """Return the asset of each column that is read."""
    quotes = _quotes(table, numeric)
    kinds = [kind for kind, _ in quotes.values()]
    if roles.price_column is not None:
        key = name_key(roles.price_column)
        chosen = [
            c
            for c in numeric
            if key
            in (
                *map(name_key, table.titles[c]),
                name_key(c),
                name_key(c).replace(name_key(quotes[c][1]), "", 1),
            )
        ]
        chosen = chosen or [table.find(roles.price_column, "--price-column")]
    elif roles.layout == "wide":
        return {column: column for column in numeric}
    elif (best := _best_kind(quotes, roles.values, long)) is not None:
        chosen = [column for column in numeric if quotes[column][0] == best]
    else:
        chosen = [c for c in numeric if quotes[c] != ("other", "")] or numeric
        if chosen[1:] and (
            long or _has_a_range(table, chosen) or kinds.count("range") > max(2, len(kinds) / 2)
        ):
            wide = "" if long else ", or --layout wide if each is an asset"
            raise DataError(
                f"{table.name}: any of {listed(map(repr, chosen))} could be the price; set "
                f"--price-column{wide}"
            )
        if several and len(chosen) == 1 and (kinds[0] or chosen[0] in table.unnamed):
            return {chosen[0]: _lone_name(table)}
        return {column: column for column in _without_total(table, chosen)}
    names = {c: quotes[c][1] if c in quotes and quotes[c][0] else "" for c in chosen}
    if len({name_key(name) for name in names.values()}) < len(chosen) or (long and chosen[1:]):
        raise DataError(
            f"{table.name}: any of {listed(map(repr, chosen))} could be the price; set "
            "--price-column"
        )
    return {column: name or ("" if long else _lone_name(table)) for column, name in names.items()}


def _best_kind(quotes: dict[str, Quote], values: str | None, long: bool) -> str | None:
    """A table is one of quotes if most of its columns are."""
    kinds = [kind for kind, _ in quotes.values()]
    preferred = list(_PRICES)[:: 1 if values in (None, "prices") else -1]
    best = next((kind for kind in preferred if kind in kinds), None)
    if best is None or long:
        return best
    if len(set(kinds)) == 1:
        return None  # as in "Gold price, Oil price": these are the assets' names
    owners = {name_key(asset) for kind, asset in quotes.values() if kind == best}
    if (
        best == "return"
        and all(name_key(c) in owners for c in quotes if quotes[c][0] is None)
        and None in kinds
    ):
        return best
    strangers = [c for c, (kind, asset) in quotes.items() if name_key(asset) not in owners]
    unknown = [
        c for c in strangers if not any(name_key(c).startswith(owner) for owner in owners if owner)
    ]
    return best if not unknown or (owners == {""} and len(quotes) - len(unknown) > 2) else None


def _has_a_range(table: Table, columns: Sequence[str]) -> bool:
    """Whether, under any names, one column is each row's high and another its low."""
    if not 3 <= len(columns) <= 8 or len(table) < 8:
        return False
    found = [values[:2000] for values in map(table.numbers_or_none, columns) if values is not None]
    for trio in permutations(found, 3):
        low, close, high = np.array(trio)[:, np.isfinite(trio).all(axis=0)]
        if low.size < 8 or not ((low > 0) & (low <= close) & (close <= high)).all():
            continue
        # Distinct assets that kept one order would be many moves apart.
        span, move = np.median(np.log(high / low)), np.median(np.abs(np.diff(np.log(close))))
        if 0 < span < min(10 * move, 0.3):
            return True
    return False


def _without_total(table: Table, columns: list[str]) -> list[str]:
    for total in filter(SUMMARIES.is_all_of, columns if columns[2:] else ()):
        others = [table.numbers(column) for column in columns if column != total]
        for combine in (np.sum, np.mean):
            if np.allclose(table.numbers(total), combine(others, axis=0), 1e-2, equal_nan=True):
                return [column for column in columns if column != total]
    return columns


def _lone_name(table: Table) -> str:
    """From a column that repeats the symbol, or else from the file's name."""
    for column in filter(SYMBOLS.occurs_in, table.columns):
        if len(names := set(table.text(column))) == 1:
            return names.pop()
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", table.name)).stem


def _asset_column(table: Table, times: pd.Index, columns: Sequence[str]) -> str | None:
    """The column that, with the date, tells the rows apart."""
    moments, fitting = pd.factorize(times)[0], {}
    for column in columns:
        values = table.numbers_or_none(column)
        if (
            values is not None
            and not SYMBOLS.occurs_in(column)
            and (np.nan_to_num(values) % 1).any()
        ):
            continue
        codes, distinct = table.coded(column)
        if (
            len(distinct) <= len(table) / 3
            and not pd.Index(moments * len(distinct) + codes).has_duplicates
        ):
            fitting[column] = codes
    named = [column for column in fitting if SYMBOLS.occurs_in(column)] or list(fitting)
    if any((fitting[column] != fitting[named[0]]).any() for column in named):
        raise DataError(
            f"{table.name}: any of {listed(map(repr, named))} could name the assets; set "
            "--asset-column"
        )
    return min(named, key=table.holds_numbers, default=None)


def _pivoted(
    table: Table, times: pd.Index, by_asset: str, column: str
) -> tuple[pd.Index, list[str], Array, NDArray[np.int64]]:
    codes, distinct = table.coded(by_asset)
    merged, keys = pd.factorize(np.array([value_key(cell) for cell in distinct], object))
    places, (rows, moments) = merged[codes], pd.factorize(times)
    if "" in keys:
        raise DataError(
            f"{table.name}, line {table.lines[np.argmax(keys[places] == '')]}: the asset is missing"
        )
    assets = [tidy_name(distinct[index]) for index in np.unique(merged, return_index=True)[1]]
    if len(moments) * len(assets) > MAX_CELLS:
        raise too_many_cells(f"{table.name}, with a column for each asset,")
    if (twice := pd.Index(rows * len(assets) + places).duplicated()).any():
        row = int(np.argmax(twice))
        raise DataError(
            f"{table.name}, line {table.lines[row]}: {assets[places[row]]} has "
            f"{_written(times[row])} "
            "twice; see --asset-column and --date-column"
        )
    values, lines = (
        np.full((len(moments), len(assets)), np.nan),
        np.zeros((len(moments), len(assets)), np.int64),
    )
    lines[rows] = table.lines[:, None]
    values[rows, places], lines[rows, places] = table.numbers(column, _ADVICE), table.lines
    return moments, assets, values, lines


def _has_dates_across(table: Table) -> bool:
    names = table.columns[-3:]
    return (
        len(table.columns) > 3
        and all(is_date(name) and (len(name) == 8 or not is_number(name)) for name in names)
        and not is_date(table.text(table.columns[0])[0])
    )


def _transposed(table: Table) -> Panel:
    """A row for each asset, and a column for each date."""
    dated, others = (
        [c for c in table.columns if is_date(c)],
        [c for c in table.columns if not is_date(c)],
    )
    by_asset = next(filter(SYMBOLS.occurs_in, others), others[0] if others else None)
    assets = table.text(by_asset) if by_asset else []
    if len({name_key(asset) for asset in assets if asset}) < len(table):
        raise DataError(
            f"{table.name} has dates across, but no column that names each row's asset once"
        )
    table.refuse_repeated(dated)
    times = parse_dates(
        dated, [table.lines[0] - 1] * len(dated), table.name, table.options.date_order
    )
    values = np.array([table.numbers(column) for column in dated])
    roles = (
        dict.fromkeys(others, "left out")
        | {str(by_asset): "asset's name"}
        | dict.fromkeys(dated, "date")
    )
    lines = np.broadcast_to(table.lines, values.shape)
    return Panel(
        table.name,
        times,
        assets,
        values,
        lines,
        roles,
        len(table),
        "dates across",
        table.above,
        all(map(table.has_per_cent_signs, dated)),
    )
