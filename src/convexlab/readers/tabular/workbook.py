"""A sheet of an xlsx workbook, rewritten as CSV so that its layout is found as a text's is."""

import csv
import io
import warnings
import zipfile
from typing import Any, NamedTuple

from convexlab.readers.reading import (
    MAX_BYTES,
    MAX_CELLS,
    DataError,
    Notify,
    listed,
    too_many_cells,
    unpacks_too_large,
)
from convexlab.readers.tabular.frames import cell_text


class _Sheet(NamedTuple):
    title: str
    text: str
    filled_rows: int


def sheet_as_csv(content: bytes, name: str, wanted: str | None, notify: Notify) -> bytes:
    """Return the wanted sheet, or else the first that holds a table, with a line for each row."""
    import openpyxl  # a tenth of a second that text files need not pay

    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
        if sum(part.file_size for part in parts) > MAX_BYTES:
            raise unpacks_too_large(name)
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            titles = [page.title for page in book.worksheets]
            if wanted is not None and wanted not in titles:
                raise DataError(f"{name} has no sheet {wanted!r}; --sheet takes {listed(titles)}")
            for title in titles if wanted is None else [wanted]:
                sheet = _read_sheet(book[title], name)
                if sheet.filled_rows > 1:  # a single row is only a cover
                    break
    except DataError:
        raise
    except Exception as error:  # openpyxl raises a dozen types for a damaged file
        raise DataError(f"{name} is not a readable xlsx workbook: {error}") from None

    if wanted is None and len(titles) > 1:
        notify(f"{name}: read sheet {sheet.title!r} of {len(titles)} (see --sheet).")
    return sheet.text.encode()


def _read_sheet(page: Any, name: str) -> _Sheet:
    page.reset_dimensions()  # some programs record a wrong size
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    cell_count = 0
    filled_rows = 0
    for row in page.iter_rows(values_only=True):
        cell_count += len(row) + 1  # an empty row costs time too
        if cell_count > MAX_CELLS:
            raise too_many_cells(name)
        cells = list(map(cell_text, row))
        writer.writerow(cells)
        if any(cells):
            filled_rows += 1
    return _Sheet(page.title, text.getvalue(), filled_rows)
