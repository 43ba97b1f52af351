"""Saving the table of an answer for a spreadsheet, which must not run any name as a formula."""

import re
from pathlib import Path

import pandas as pd

from convexlab.files import csv_for_spreadsheets, write_text, written_atomically

_BYTE_ORDER_MARK = "\ufeff"
_REPLACEMENT_CHARACTER = "\ufffd"


def save_table(table: pd.DataFrame, path: Path) -> None:
    """Save the table as .xlsx, .tsv or .csv, whichever the path's suffix is."""
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        _save_workbook(table, path)
        return
    text = csv_for_spreadsheets(table, "\t" if suffix == ".tsv" else ",")
    if not text.isascii():
        text = _BYTE_ORDER_MARK + text  # or Excel would not take it for UTF-8
    write_text(path, text)


def _save_workbook(table: pd.DataFrame, path: Path) -> None:
    from openpyxl import Workbook

    book = Workbook()
    sheet = book.worksheets[0]
    rows = [table.columns, *table.itertuples(index=False)]
    for row_number, values in enumerate(rows, 1):
        for column_number, value in enumerate(values, 1):
            cell = sheet.cell(row_number, column_number)
            if isinstance(value, str):
                # A workbook is XML, which cannot hold control characters.
                cell.value = re.sub(r"[\x00-\x1f]", _REPLACEMENT_CHARACTER, value)
                cell.data_type = "s"  # or a leading = would make it a formula
            elif pd.notna(value):
                cell.value = value
    with written_atomically(path) as temporary:
        book.save(temporary)
