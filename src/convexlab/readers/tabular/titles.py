"""Each column's title, which is all that the header says of it, and the label that it goes by."""

from collections import Counter
from collections.abc import Sequence

from convexlab.readers.names import DATES, tidy_name
from convexlab.readers.tabular.cells import Cells, cell_at, count_filled

# A column's name, and then its cell in each other row of the header. Any of them may be empty.
Title = tuple[str, ...]


def column_titles(rows: Sequence[Cells], main: int, width: int) -> list[Title]:
    """Return the columns' titles from the rows of a header, of which `main` gives the names."""
    names = _padded(rows[main], width)
    levels = []
    for row, cells in enumerate(rows):
        if count_filled(cells) == 1 and cells[0]:
            # pandas writes the name of an index on a row of its own.
            if DATES.occurs_in(cells[0]):
                names[0] = tidy_name(cells[0])
        elif row != main:
            # The first cell labels the row, and says nothing of the first column.
            level = _padded(cells, width)[1:]
            if row < main:
                level = _unmerged(level)
            levels.append(["", *level])
    return list(zip(names, *levels, strict=True))


def _padded(cells: Cells, width: int) -> list[str]:
    return [tidy_name(cell_at(cells, column)) for column in range(width)]


def _unmerged(cells: list[str]) -> list[str]:
    """Fill each empty cell from its left, since a merged cell is saved in its first column only."""
    filled = []
    latest = ""
    for cell in cells:
        latest = cell or latest
        filled.append(latest)
    return filled


def column_labels(titles: Sequence[Title]) -> list[str]:
    """Label each column by its name; by its whole title if that is needed; or by its position."""
    name_counts = Counter(title[0] for title in titles)
    labels = []
    for position, title in enumerate(titles, 1):
        name = title[0]
        if name and name_counts[name] == 1:
            labels.append(name)
        elif any(title):
            labels.append(" ".join(part for part in title if part))
        else:
            labels.append(f"column {position}")
    return labels
