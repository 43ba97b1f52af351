"""From a table of prices, in any of three shapes, to a `Panel`.

wide          a row for each date, and one or more columns for each asset
long          a row for each date and asset, with the asset's name in a column
transposed    a row for each asset, and a column for each date
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.finance.panel import Panel
from convexlab.readers.finance.price_columns import choose_price_columns
from convexlab.readers.finance.timeline import find_timeline
from convexlab.readers.names import SYMBOLS, Vocabulary, name_key, tidy_name, value_key
from convexlab.readers.reading import (
    MAX_CELLS,
    DataError,
    Notify,
    PriceRoles,
    comma_joined,
    quoted,
    too_many_cells,
)
from convexlab.readers.tabular.counters import counts_rows
from convexlab.readers.tabular.date_columns import parse_dates
from convexlab.readers.tabular.dates import is_date
from convexlab.readers.tabular.numbers import is_number
from convexlab.readers.tabular.table import Table

# Columns of numbers under these names are parts of the date.
_CALENDAR = Vocabulary("year month week quarter day time per")
_ADVICE = ", and --ignore leaves a column out"

# With two assets, half the rows of a long table repeat a date. A wide one repeats a few by mistake.
_LONG_REPEAT_SHARE = 0.25
# A column of names repeats each of them. With fewer rows for each, it is rather a column of values.
_MIN_ROWS_PER_ASSET = 3
# The last headings are tested for dates, as the first may describe the asset.
_PROBED_HEADINGS = 3
# A table of quotes leaves out many columns, of which a few show the kind.
_LISTED_COLUMNS = 4


class _Grid(NamedTuple):
    """The fields of a `Panel` that depend on the table's shape."""

    times: pd.Index
    assets: list[str]
    values: Array
    lines: NDArray[np.int64]


def read_panel(table: Table, roles: PriceRoles, notify: Notify, *, among_several: bool) -> Panel:
    """Return a table's prices or returns. `among_several` says that other files are read too."""
    if roles.layout is None and _has_dates_across(table):
        return _transposed(table)

    # Find the times, the assets' names if the table is long, and the prices.
    table, times, used = find_timeline(table, roles.date_column, notify)
    ignored = {name_key(name) for name in roles.ignore}
    rest = [column for column in table.columns if column not in used]
    rest = [column for column in rest if name_key(column) not in ignored]
    asset_column = _asset_column(table, times, rest, roles)
    numeric = _numeric_columns(table, [column for column in rest if column != asset_column], roles)
    chosen = choose_price_columns(
        table, numeric, roles, is_long=asset_column is not None, among_several=among_several
    )
    table.refuse_repeated(list(chosen))

    # Account for every column.
    used |= _roles_of(chosen, asset_column)
    if left_out := [column for column in rest if column not in used]:
        notify(
            f"{table.name}: left out {quoted(left_out, _LISTED_COLUMNS)}: not prices "
            "(see --price-column and --layout)."
        )

    if asset_column:
        (price_column,) = chosen
        grid = _long_grid(table, times, asset_column, price_column)
    else:
        grid = _wide_grid(table, times, chosen)
    headings = [part for column in chosen for part in table.titles[column]]
    return Panel(
        table.name,
        *grid,
        roles={column: used.get(column, "left out") for column in table.columns},
        rows=len(table),
        form=comma_joined(table.place, "long" if asset_column else None),
        headings=" ".join([table.above, *headings]),
        has_per_cent_signs=all(map(table.has_per_cent_signs, chosen)),
    )


def _roles_of(chosen: dict[str, str], asset_column: str | None) -> dict[str, str]:
    """Name the roles of the columns that are read. One that is named for its asset is "asset"."""
    if asset_column:
        return dict.fromkeys(chosen, "price") | {asset_column: "asset's name"}
    return {column: "asset" if asset == column else "price" for column, asset in chosen.items()}


def _numeric_columns(table: Table, columns: list[str], roles: PriceRoles) -> list[str]:
    """Return the columns that could be prices: numbers, but no parts of dates or row numbers."""
    numeric = [column for column in columns if table.holds_numbers(column)]
    if roles.layout != "wide":
        numeric = [
            column
            for column in numeric
            if not _CALENDAR.is_all_of(column) and not counts_rows(table, column)
        ]
    if not numeric:
        raise DataError(f"{table.name} has no column of prices; see --header-line and --delimiter")
    return numeric


def _wide_grid(table: Table, times: pd.Index, assets: dict[str, str]) -> _Grid:
    values = table.release_numbers(list(assets), _ADVICE)
    lines = np.broadcast_to(table.lines[:, None], values.shape)
    return _Grid(times, list(assets.values()), values, lines)


# Long tables


def _asset_column(
    table: Table, times: pd.Index, columns: Sequence[str], roles: PriceRoles
) -> str | None:
    """Return the column of names if the table is long. If it is not, no time may repeat."""
    if given := table.lookup_first(roles.asset_columns):
        return given

    repeats = len(times) - times.nunique()
    looks_long = roles.layout is None and repeats > _LONG_REPEAT_SHARE * len(times)
    if roles.layout == "long" or looks_long:
        found = _find_asset_column(table, times, columns)
        if found:
            return found
    if repeats:
        row = int(np.argmax(times.duplicated()))
        raise DataError(
            f"{table.name}, line {table.lines[row]}: {_written(times[row])} occurs twice; give one "
            "row per date, or set --asset-column to the column that names each row's asset"
        )
    return None


def _find_asset_column(table: Table, times: pd.Index, columns: Sequence[str]) -> str | None:
    """Find the column that, with the date, tells the rows apart.

    A heading such as Ticker goes first, and words before numbers. Several columns may fit if they
    group the rows alike, as a ticker and a company's name do.
    """
    time_codes, _ = pd.factorize(times)
    fitting = [column for column in columns if _tells_rows_apart(table, column, time_codes)]
    best = [column for column in fitting if SYMBOLS.occurs_in(column)] or fitting
    groupings = [table.coded(column).codes for column in best]
    if any((grouping != groupings[0]).any() for grouping in groupings):
        raise DataError(
            f"{table.name}: any of {quoted(best)} could name the assets; set --asset-column"
        )
    return min(best, key=table.holds_numbers, default=None)


def _tells_rows_apart(table: Table, column: str, time_codes: NDArray[np.intp]) -> bool:
    """Tell whether a column holds a few names or codes, of which none comes twice at one time."""
    values = table.numbers_or_none(column)
    has_fractions = values is not None and (np.nan_to_num(values) % 1).any()
    if has_fractions and not SYMBOLS.occurs_in(column):
        return False
    codes, distinct = table.coded(column)
    if _MIN_ROWS_PER_ASSET * len(distinct) > len(table):
        return False
    return not pd.Index(time_codes * len(distinct) + codes).has_duplicates


def _long_grid(table: Table, times: pd.Index, asset_column: str, price_column: str) -> _Grid:
    """Pivot a long table: each of its rows fills one cell of the grid."""
    # Spellings of one asset are merged, and the first names it.
    codes, spellings = table.coded(asset_column)
    merged, keys = pd.factorize(np.array([value_key(cell) for cell in spellings], object))
    columns = merged[codes]
    if "" in keys:
        line = table.lines[np.argmax(keys[columns] == "")]
        raise DataError(f"{table.name}, line {line}: the asset is missing")
    _, first_spellings = np.unique(merged, return_index=True)
    assets = [tidy_name(spellings[code]) for code in first_spellings]

    rows, distinct_times = pd.factorize(times)
    shape = (len(distinct_times), len(assets))
    if len(distinct_times) * len(assets) > MAX_CELLS:
        raise too_many_cells(f"{table.name}, with a column for each asset,")
    is_repeat = pd.Index(rows * len(assets) + columns).duplicated()
    if is_repeat.any():
        row = int(np.argmax(is_repeat))
        raise DataError(
            f"{table.name}, line {table.lines[row]}: {assets[columns[row]]} has "
            f"{_written(times[row])} twice; see --asset-column and --date-column"
        )

    values = np.full(shape, np.nan)
    values[rows, columns] = table.numbers(price_column, _ADVICE)
    lines = np.zeros(shape, np.int64)
    lines[rows] = table.lines[:, None]  # a gap gets the line of another asset at its time
    lines[rows, columns] = table.lines
    return _Grid(distinct_times, assets, values, lines)


def _written(time: object) -> str:
    return f"{time:%Y-%m-%d}" if isinstance(time, pd.Timestamp) else f"period {time:g}"


# Transposed tables


def _has_dates_across(table: Table) -> bool:
    """Tell whether the last headings are dates, while the first cell of data is none."""
    columns = table.columns
    if len(columns) <= _PROBED_HEADINGS:
        return False
    if not all(map(_is_date_heading, columns[-_PROBED_HEADINGS:])):
        return False
    return not is_date(table.text(columns[0])[0])


def _is_date_heading(heading: str) -> bool:
    """Tell whether a heading is a date. If it is also a number, it must be such as 20180131."""
    return is_date(heading) and (len(heading) == len("YYYYMMDD") or not is_number(heading))


def _transposed(table: Table) -> Panel:
    dated = [column for column in table.columns if is_date(column)]
    others = [column for column in table.columns if not is_date(column)]
    candidates = [column for column in others if SYMBOLS.occurs_in(column)] or others
    assets = table.text(candidates[0]) if candidates else []
    if len({name_key(asset) for asset in assets if asset}) < len(table):
        raise DataError(
            f"{table.name} has dates across, but no column that names each row's asset once"
        )
    table.refuse_repeated(dated)

    header_line = table.lines[0] - 1
    times = parse_dates(dated, [header_line] * len(dated), table.name, table.options.date_order)
    values = np.array([table.numbers(column) for column in dated])
    roles = dict.fromkeys(others, "left out") | dict.fromkeys(dated, "date")
    roles[candidates[0]] = "asset's name"
    return Panel(
        table.name,
        times,
        assets,
        values,
        lines=np.broadcast_to(table.lines, values.shape),
        roles=roles,
        rows=len(table),
        form="dates across",
        headings=table.above,
        has_per_cent_signs=all(map(table.has_per_cent_signs, dated)),
    )
