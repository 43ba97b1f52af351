"""Which section of a statement lists the holdings: the one that names assets of the prices."""

from dataclasses import replace
from pathlib import Path

from convexlab.readers.finance.spellings import Spellings
from convexlab.readers.reading import DataError, Notify, ReadOptions
from convexlab.readers.tabular.cells import Cells, cell_at, count_filled, is_row_of_words, is_word
from convexlab.readers.tabular.dates import is_date
from convexlab.readers.tabular.files import described, layouts_of, open_file, tables_in
from convexlab.readers.tabular.layout import Layout
from convexlab.readers.tabular.numbers import is_number
from convexlab.readers.tabular.table import Table


def read_section(path: Path, spellings: Spellings, options: ReadOptions, notify: Notify) -> Table:
    """Parse the table of holdings. Here `options.table` is the value of --holdings-table."""
    source = open_file(path, options, notify)
    if options.table == "all":
        return tables_in(source, options)[0].parse(notify)

    options_for_any = replace(options, table=None)
    tables = tables_in(source, options_for_any)
    layouts = layouts_of(tables)
    position = 0
    if options.table is not None and layouts:
        position = _position_given(layouts, options.table, path.name)
    elif len(tables) > 1:
        position = _position_of_holdings(layouts, spellings, path.name)
        notify(
            f"{path.name}: read only table {position + 1} of these: {described(layouts)} "
            "(see --holdings-table)."
        )

    found = tables[position]
    if found.layout is not None and options.header_line is None:
        header_line = _line_of_inner_header(found.layout, spellings)
        if header_line is not None:
            found = tables_in(source, replace(options_for_any, header_line=header_line))[0]
    return found.parse(notify)


def _position_given(layouts: list[Layout], number: str, name: str) -> int:
    if not (number.isdecimal() and 1 <= int(number) <= len(layouts)):
        raise DataError(
            f"--holdings-table {number} names none of the tables of {name}: {described(layouts)}"
        )
    return int(number) - 1


def _position_of_holdings(layouts: list[Layout], spellings: Spellings, name: str) -> int:
    """Find the table that names known assets. One with dates is rather a list of transactions."""
    with_assets = [
        position
        for position, layout in enumerate(layouts)
        if any(_names_an_asset(cells, spellings) for cells in layout.sample)
    ]
    undated = [position for position in with_assets if not _begins_with_a_date(layouts[position])]
    candidates = undated or with_assets or [0]

    header = layouts[candidates[0]].titles
    shares_its_header = sum(layout.titles == header for layout in layouts) > 1
    if len(candidates) > 1 or shares_its_header:
        for_all = "to all" if shares_its_header else "join them under one header if all count"
        raise DataError(
            f"{name} has several tables that could be the holdings: {described(layouts)}; set "
            f"--holdings-table to one's number, or {for_all}"
        )
    return candidates[0]


def _names_an_asset(cells: Cells, spellings: Spellings) -> bool:
    return any(map(spellings.find, cells))


def _begins_with_a_date(layout: Layout) -> bool:
    """Tell whether a table's first row has a date. Mere digits are rather an account's number."""
    return any(is_date(cell) and not cell.isdecimal() for cell in layout.sample[0])


def _line_of_inner_header(layout: Layout, spellings: Spellings) -> int | None:
    """Find the header of the assets' own section, if it has run together with one above it.

    That header follows a blank line or a title, and has a word over each number of the first asset.
    """
    rows = layout.sample
    with_assets = (row for row, cells in enumerate(rows) if _names_an_asset(cells, spellings))
    first = next(with_assets, 0)
    numeric = [column for column, cell in enumerate(rows[first]) if is_number(cell)]
    for row in reversed(range(1, first)):
        follows_a_gap = layout.lines[row] > layout.lines[row - 1] + 1
        follows_a_title = count_filled(rows[row - 1]) == 1
        names_the_numbers = all(is_word(cell_at(rows[row], column)) for column in numeric)
        is_header = bool(numeric) and names_the_numbers and is_row_of_words(rows[row])
        if is_header and (follows_a_gap or follows_a_title):
            return int(layout.lines[row])
    return None
