"""From a table of prices, in any of three shapes, to a `Panel`.

wide          a row for each date, and one or more columns for each asset
long          a row for each date and asset, with the asset's name in a column
transposed    a row for each asset, and a column for each date
"""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from convexlab.core.checks import Array
from convexlab.readers.finance.panel import Panel
from convexlab.readers.finance.price_columns import choose_price_columns
from convexlab.readers.finance.selection import Selection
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
from convexlab.readers.tabular.column import Mask
from convexlab.readers.tabular.counters import counts_rows
from convexlab.readers.tabular.date_columns import parse_dates
from convexlab.readers.tabular.dates import is_date
from convexlab.readers.tabular.numbers import decimal_shown, is_number, parse_number
from convexlab.readers.tabular.table import Table

# Columns of numbers under these names are parts of the date.
_CALENDAR = Vocabulary("year month week quarter day time per")
_ADVICE = ", and --ignore leaves an asset out"
_IGNORED = "ignored"
_NUMBER_OF_A_REPEAT = re.compile(r" \(\d+\)$")  # which a table adds to a heading that it has had

# With two assets, half the rows of a long table repeat a date. A wide one repeats a few by mistake.
_LONG_REPEAT_SHARE = 0.25
# A column of names repeats each of them. With fewer rows for each, it is rather a column of values.
_MIN_ROWS_PER_ASSET = 3
# Of the rows that repeat a date, this share may repeat the asset too: two assets, pasted in twice.
_MAX_PASTED_SHARE = 0.7
# So many headings are tested for dates. The first ones may describe the asset, and so may the last.
_PROBED_HEADINGS = 3
# A table of quotes leaves out many columns, of which a few show the kind.
_LISTED_COLUMNS = 4


def read_panel(table: Table, roles: PriceRoles, notify: Notify, *, among_several: bool) -> Panel:
    """Return a table's prices or returns. `among_several` says that other files are read too.

    A time may occur twice. The assets that are not used are read too, as their last prices value
    the holdings, but no fault in them is an error.
    """
    selection = Selection(roles)
    if roles.layout is None and _has_dates_across(table):
        return _transposed(table, selection)

    # Find the times, the assets' names if the table is long, and the prices.
    table, times, time_roles = find_timeline(table, roles.date_column, selection, notify)
    undated = [column for column in table.columns if column not in time_roles]
    rest = [column for column in undated if not selection.is_ignored(column)]
    asset_column = _asset_column(table, times, rest, roles)
    numeric = _numeric_columns(table, [column for column in rest if column != asset_column], roles)
    chosen = {}
    if numeric:
        chosen = choose_price_columns(
            table, numeric, roles, is_long=asset_column is not None, among_several=among_several
        )
    elif asset_column or rest == undated:
        raise DataError(f"{table.name} has no column of prices; see --header-line and --delimiter")

    if asset_column:
        (price_column,) = chosen
        panel = _long(table, times, asset_column, price_column, selection)
    else:
        chosen |= _named_columns(table, undated, chosen, selection)
        panel = _wide(table, times, chosen, selection)

    # Account for every column.
    found = time_roles | panel.roles
    if left_out := [column for column in rest if column not in found and column not in chosen]:
        notify(
            f"{table.name}: left out {quoted(left_out, _LISTED_COLUMNS)}: not prices "
            "(see --price-column and --layout)."
        )
    panel.roles = {column: found.get(column, "left out") for column in table.columns}
    return panel


def _numeric_columns(table: Table, columns: list[str], roles: PriceRoles) -> list[str]:
    """Return the columns that could be prices: numbers, but no parts of dates or row numbers."""
    numeric = [column for column in columns if table.holds_numbers(column)]
    if roles.layout != "wide":
        numeric = [
            column
            for column in numeric
            if not _CALENDAR.is_all_of(column) and not counts_rows(table, column)
        ]
    return numeric


def _headings(table: Table, columns: Sequence[str]) -> str:
    return " ".join([table.above, *(part for column in columns for part in table.titles[column])])


def _readable_numbers(table: Table, column: str) -> Array:
    """Return a column's numbers, with a gap for each cell that is not clearly one."""
    values = table.numbers_or_none(column)
    if values is not None:
        return values
    codes, cells = table.coded(column)
    marks = table.options.decimal or decimal_shown(cells) or ".,"
    readings = np.array([[parse_number(cell, mark) for cell in cells] for mark in marks], float)
    gap_codes = np.array([parse_number(code, ".") for code in table.options.missing], float)
    is_clear = (readings[0] == readings[-1]) & ~np.isin(readings[0], gap_codes)
    return np.where(is_clear, readings[0], np.nan)[codes]


def _numbers_by_row(table: Table, columns: Sequence[str], is_used: Mask) -> tuple[Array, bool]:
    """Return each column's numbers, of which only the used rows must be sound.

    The second result says whether those rows have per cent signs.
    """
    if is_used.all():
        values = np.array([table.numbers(column, _ADVICE) for column in columns])
        return values, all(map(table.has_per_cent_signs, columns))
    values = np.array([_readable_numbers(table, column) for column in columns])
    if not is_used.any():
        return values, False
    used = table.take(is_used)
    values[:, is_used] = [used.numbers(column, _ADVICE) for column in columns]
    return values, all(map(used.has_per_cent_signs, columns))


# Wide tables


def _named_columns(
    table: Table, columns: list[str], chosen: dict[str, str], selection: Selection
) -> dict[str, str]:
    """Return the further columns that --only or --ignore names, each as an asset of that name."""
    assets = set(map(name_key, chosen.values()))
    return {
        column: column
        for column in columns
        if selection.is_named(column)
        or (selection.is_ignored(column) and table.holds_numbers(column))
        if column not in chosen and name_key(column) not in assets
    }


def _wide(table: Table, times: pd.Index, assets: dict[str, str], selection: Selection) -> Panel:
    """Read the columns, each of which is given with the name of its asset."""
    used = []
    unused = []
    for column, asset in assets.items():
        # A heading that occurs twice is meant in both places.
        title = " ".join(table.titles[column])
        if selection.keeps(asset, column, title):
            used.append(column)
        else:
            unused.append(column)
    table.refuse_repeated(used)
    signed = frozenset(assets[column] for column in used if table.has_per_cent_signs(column))
    values = table.release_numbers(used, _ADVICE)
    if unused:
        values = np.vstack([values.T, *(_readable_numbers(table, column) for column in unused)]).T
    return Panel(
        table.name,
        times,
        [assets[column] for column in used + unused],
        values,
        lines=np.broadcast_to(table.lines[:, None], values.shape),
        roles={column: "asset" if assets[column] == column else "price" for column in used},
        rows=len(table),
        form=table.place,
        headings=_headings(table, used),
        with_per_cent_signs=signed,
        is_wide=True,
        unused={assets[column]: _IGNORED for column in unused},
    )


# Long tables


def _asset_column(
    table: Table, times: pd.Index, columns: Sequence[str], roles: PriceRoles
) -> str | None:
    """Return the column of names if the table is long."""
    given = table.lookup_first(roles.asset_columns)
    repeats = len(times) - times.nunique()
    looks_long = repeats > _LONG_REPEAT_SHARE * len(times)
    if roles.layout == "wide":
        # Otherwise --asset-column is meant for the holdings.
        if given and looks_long:
            raise DataError(
                f"{table.name} repeats its dates and names the assets in {given!r}, so it has no "
                "column for each asset; drop --layout wide"
            )
        return None
    if given or not (roles.layout == "long" or looks_long):
        return given
    return _find_asset_column(table, times, columns)


def _find_asset_column(table: Table, times: pd.Index, columns: Sequence[str]) -> str | None:
    """Find the column that, with the date, tells the rows apart.

    A heading such as Ticker goes first, and words before numbers. Several columns may fit if they
    group the rows alike, as a ticker and a company's name do.
    """
    time_codes, _ = pd.factorize(times)
    repeats = {
        column: _repeated_pairs(time_codes, table.coded(column).codes).sum()
        for column in columns
        if _could_name_assets(table, column)
    }
    most = min([*repeats.values(), _MAX_PASTED_SHARE * times.duplicated().sum()])
    fitting = [column for column, count in repeats.items() if count <= most]
    best = [column for column in fitting if SYMBOLS.occurs_in(column)] or fitting
    groupings = [table.coded(column).codes for column in best]
    if any((grouping != groupings[0]).any() for grouping in groupings):
        raise DataError(
            f"{table.name}: any of {quoted(best)} could name the assets; set --asset-column"
        )
    return min(best, key=table.holds_numbers, default=None)


def _could_name_assets(table: Table, column: str) -> bool:
    """Tell whether a column holds a few names or codes."""
    values = table.numbers_or_none(column)
    has_fractions = values is not None and (np.nan_to_num(values) % 1).any()
    if has_fractions and not SYMBOLS.occurs_in(column):
        return False
    return _MIN_ROWS_PER_ASSET * len(table.distinct(column)) <= len(table)


def _repeated_pairs(first: NDArray[np.intp], second: NDArray[np.intp]) -> Mask:
    """Mark the rows whose two codes have occurred together before."""
    return pd.Index(first * (second.max() + 1) + second).duplicated()


def _long(
    table: Table, times: pd.Index, asset_column: str, price_column: str, selection: Selection
) -> Panel:
    """Pivot a long table: each of its rows fills one cell of the grid."""
    table.refuse_repeated([price_column])

    # Spellings of one asset are merged, and the first names it.
    codes, spellings = table.coded(asset_column)
    merged, keys = pd.factorize(np.array([value_key(cell) for cell in spellings], object))
    columns = merged[codes]
    if "" in keys:
        line = table.lines[np.argmax(keys[columns] == "")]
        raise DataError(f"{table.name}, line {line}: the asset is missing")
    _, first_spellings = np.unique(merged, return_index=True)
    assets = [tidy_name(spellings[code]) for code in first_spellings]

    # A time at which an asset occurs again gets a further row.
    rows, grid_times = pd.factorize(times)
    if _repeated_pairs(rows, columns).any():
        occurrences = pd.Series(rows).groupby([rows, columns]).cumcount().to_numpy()
        rows, pairs = pd.factorize(occurrences * len(grid_times) + rows)
        grid_times = grid_times[pairs % len(grid_times)]
    shape = (len(grid_times), len(assets))
    if len(grid_times) * len(assets) > MAX_CELLS:
        raise too_many_cells(f"{table.name}, with a column for each asset,")

    is_used = np.array([selection.keeps(asset) for asset in assets])
    (numbers,), has_per_cent_signs = _numbers_by_row(table, [price_column], is_used[columns])
    values = np.full(shape, np.nan)
    values[rows, columns] = numbers
    lines = np.zeros(shape, np.int64)
    lines[rows] = table.lines[:, None]  # a gap gets the line of another asset at its time
    lines[rows, columns] = table.lines
    return Panel(
        table.name,
        grid_times,
        assets,
        values,
        lines,
        roles={price_column: "price", asset_column: "asset's name"},
        rows=len(table),
        form=comma_joined(table.place, "long"),
        headings=_headings(table, [price_column]),
        with_per_cent_signs=frozenset(assets if has_per_cent_signs else ()),
        is_long=True,
        unused=dict.fromkeys(compress(assets, ~is_used), _IGNORED),
    )


# Transposed tables


def _has_dates_across(table: Table) -> bool:
    """Tell whether the last or middle headings are dates, while the first cell of data is none."""
    columns = table.columns
    if len(columns) <= _PROBED_HEADINGS:
        return False
    probes = (columns[-_PROBED_HEADINGS:], columns[(len(columns) - 1) // 2 :][:_PROBED_HEADINGS])
    if not any(all(map(_is_date_heading, map(_as_written, probe))) for probe in probes):
        return False
    return not is_date(table.text(columns[0])[0])


def _is_date_heading(heading: str) -> bool:
    """Tell whether a heading is a date. If it is also a number, it must be such as 20180131."""
    return is_date(heading) and (len(heading) == len("YYYYMMDD") or not is_number(heading))


def _as_written(column: str) -> str:
    return _NUMBER_OF_A_REPEAT.sub("", column)


def _one_row_for_each(table: Table, column: str, dated: list[str], selection: Selection) -> Table:
    """Drop the rows that repeat an asset. If it is in use, they must repeat its values too."""
    assets = table.text(column)
    keys = pd.Index(map(name_key, assets))
    is_repeat = keys.duplicated()
    if not is_repeat.any():
        return table
    is_copy = (
        pd.DataFrame({date: table.text(date) for date in dated}, keys).reset_index().duplicated()
    )
    for row in np.flatnonzero(is_repeat & ~is_copy).tolist():
        if selection.keeps(assets[row]):
            raise DataError(
                f"{table.name}, line {table.lines[row]}: {assets[row]!r} has an earlier row with "
                f"other values; delete the wrong row{_ADVICE}"
            )
    return table.take(~is_repeat)


def _transposed(table: Table, selection: Selection) -> Panel:
    dated = [column for column in table.columns if is_date(_as_written(column))]
    others = [column for column in table.columns if not is_date(_as_written(column))]
    candidates = [column for column in others if SYMBOLS.occurs_in(column)] or others
    if not candidates or "" in table.text(candidates[0]):
        raise DataError(f"{table.name} has dates across, but no column that names each row's asset")
    rows = len(table)
    table = _one_row_for_each(table, candidates[0], dated, selection)
    assets = table.text(candidates[0])

    header_line = table.lines[0] - 1
    dates = [_as_written(column) for column in dated]
    times = parse_dates(dates, [header_line] * len(dates), table.name, table.options.date_order)
    is_used = np.array([selection.keeps(asset) for asset in assets])
    values, has_per_cent_signs = _numbers_by_row(table, dated, is_used)
    roles = dict.fromkeys(others, "left out") | dict.fromkeys(dated, "date")
    roles[candidates[0]] = "asset's name"
    return Panel(
        table.name,
        times,
        assets,
        values,
        lines=np.broadcast_to(table.lines, values.shape),
        roles=roles,
        rows=rows,
        form="dates across",
        headings=table.above,
        with_per_cent_signs=frozenset(assets if has_per_cent_signs else ()),
        unused=dict.fromkeys(compress(assets, ~is_used), _IGNORED),
    )
