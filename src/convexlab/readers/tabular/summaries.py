"""Rows of totals, means and the like at the end of a table."""

import numpy as np

from convexlab.readers.names import SUMMARIES
from convexlab.readers.reading import Notify, lines
from convexlab.readers.tabular.table import Table


def without_summaries(table: Table, notify: Notify) -> Table:
    """Drop the last rows if they are labelled Total, Mean or the like, as no other row is."""
    label_column = table.columns[0]
    if table.is_plain(label_column):
        return table

    codes, labels = table.coded(label_column)
    end = len(table)
    while end > 1:
        code = codes[end - 1]
        if not SUMMARIES.is_all_of(labels[code]) or code in codes[: end - 1]:
            break
        end -= 1

    if end == len(table):
        return table
    notify(f"{table.name}: skipped a summary on {lines(table.lines[end:].tolist())}.")
    return table.take(np.arange(len(table)) < end)
