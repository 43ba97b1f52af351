"""Printing the table of an answer."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from convexlab.cli._console import printable

# In a pipe or a file, the table gets so many characters a line that no row is folded.
_UNLIMITED_WIDTH = 10_000


def print_table(table: pd.DataFrame, formats: Mapping[str, str]) -> None:
    """Print the table, unless it has no rows. The columns in `formats` are aligned right."""
    if not len(table):
        return

    shown = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column in table:
        shown.add_column(column, justify="right" if column in formats else "left", overflow="fold")
    for row in table.to_dict("records"):
        cells = [_cell(value, formats.get(column, "")) for column, value in row.items()]
        shown.add_row(*cells)

    console = Console()
    if not console.is_terminal:
        console = Console(width=_UNLIMITED_WIDTH)
    console.print(shown, "")


def _cell(value: Any, number_format: str) -> Text:
    """Return the value as a Text, in which brackets are not taken for markup."""
    if pd.isna(value):
        return Text("")
    text = value if isinstance(value, str) else format(value, number_format)
    return Text(printable(text))
