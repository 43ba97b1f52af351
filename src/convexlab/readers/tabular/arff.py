"""ARFF files, as Weka and OpenML write them."""

import re
from typing import Any

import numpy as np
import pandas as pd

from convexlab.readers.reading import MAX_CELLS, DataError, Notify, ReadOptions, too_many_cells
from convexlab.readers.tabular.frames import table_from_frame
from convexlab.readers.tabular.table import Table

_START = re.compile(
    r"""
    (?:\s*+%.*+)*+      # lines of comments
    \s*+@relation\s
    """,
    re.IGNORECASE | re.VERBOSE,
)
_DATE_ATTRIBUTE = re.compile(
    r"""
    ^(\s*@attribute\s+ (?:'[^']*'|"[^"]*"|\S+) \s+)     # the declaration, up to its type
    date\b.*                                            # the type, and its format
    """,
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
# The parser's message quotes the whole offending row, which can be very long.
_QUOTED_CHARACTERS = 200


def is_arff(start: str) -> bool:
    """Tell whether a text begins, after any comments, with @relation."""
    return _START.match(start.removeprefix("\ufeff")) is not None


def arff_table(text: str, name: str, options: ReadOptions, notify: Notify) -> Table:
    """Return the file's table. Its nominal attributes are declared categorical."""
    rows = [line.strip() for line in text.split("\n")]
    header_size = _header_size(rows)
    header = rows[:header_size]
    body = rows[header_size:]
    line_numbers = [
        line for line, row in enumerate(body, header_size + 1) if row and not row.startswith("%")
    ]
    width = sum(row.lower().startswith("@attribute") for row in header)
    if len(line_numbers) * width > MAX_CELLS:
        raise too_many_cells(name)

    # The parser takes neither tabs in a declaration nor dates, which we read from text anyway.
    declarations = _DATE_ATTRIBUTE.sub(r"\1string", "\n".join(header).replace("\t", " "))
    parsed = _parse("\n".join([declarations, *body]), name)
    attributes = parsed["attributes"]
    return table_from_frame(
        pd.DataFrame(parsed["data"], columns=[label for label, _ in attributes]),
        name,
        options,
        notify,
        line_numbers=np.array(line_numbers),
        categorical=[label for label, kind in attributes if isinstance(kind, list)],
    )


def _header_size(rows: list[str]) -> int:
    """Count the lines up to and including @data."""
    for line, row in enumerate(rows, 1):
        if row.lower().startswith("@data"):
            return line
    return len(rows)


def _parse(text: str, name: str) -> dict[str, Any]:
    """Return the "attributes" and the "data" of an ARFF text.

    SciPy's public parser takes no strings, sparse rows or accents, so this uses the one that
    scikit-learn keeps for OpenML. That one is private. Should it move, only ARFF files are refused.
    """
    try:
        from sklearn.externals._arff import ArffException, loads
    except ImportError:
        raise DataError(
            f"{name} is an ARFF file, and the installed scikit-learn lacks the parser for it: "
            "save it as CSV"
        ) from None
    try:
        return loads(text)
    except (ArffException, ValueError) as error:
        reason = str(error)[:_QUOTED_CHARACTERS]
        raise DataError(f"{name} is not a readable ARFF file: {reason}") from None
