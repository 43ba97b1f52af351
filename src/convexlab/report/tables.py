"""Tables as the templates show them, and as CSV and LaTeX to download."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, NamedTuple

import pandas as pd

from convexlab.report.verdicts import NOT_COMPARABLE, NOT_RUN

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_FROM_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_GREEK = {"α": "alpha", "β": "beta", "λ": "lambda", "μ": "mu", "ν": "nu", "ρ": "rho", "φ": "phi"}
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "×": r"$\times$",
    "−": "$-$",
    "–": "--",
    "\n": ", ",
    "\xa0": "~",
    "≤": r"$\le$",
    **{letter: f"$\\{name}$" for letter, name in _GREEK.items()},
    **{low: f"$_{digit}$" for digit, low in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}

# Outside this range, a real number reads better as a power of ten than with its zeros.
_SMALLEST_PLAIN = 1e-3
_LARGEST_PLAIN = 1e7
_WORDS = {True: "yes", False: "no", None: "–"}


def number(value: Any, digits: int = 3) -> str:
    """Return a value as the report prints it, with ``digits`` significant digits if it is real.

    Large numbers have thousands separators, and extreme ones are powers of ten.
    """
    if isinstance(value, bool) or not isinstance(value, Real):
        return _WORDS.get(value, str(value))
    if math.isnan(value):
        return "–"
    size = abs(float(value))
    if isinstance(value, Integral) or 10 ** (digits - 1) <= size < _LARGEST_PLAIN:
        text = f"{value:,.0f}"
    elif value == 0 or _SMALLEST_PLAIN <= size < _LARGEST_PLAIN or math.isinf(value):
        text = f"{value:.{digits}g}"
    else:
        text = _power_of_ten(value)
    return text.replace("-", "−")


def _power_of_ten(value: Real) -> str:
    mantissa, exponent = f"{value:.1e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if mantissa == "1.0" else f"{mantissa}×{power}"


@dataclass
class Cell:
    """Our value as ``text``, in bold if it is the ``best`` of its row.

    The other fields are set only in a table that compares our values with a paper's.
    """

    text: str
    best: bool = False
    published: str = ""
    published_best: bool = False
    verdict: str = ""
    interval: str = ""
    reason: str = ""

    def latex(self) -> str:
        """Return our value, followed by the published one in brackets if there is one."""
        ours = _latex_text(self.text, bold=self.best)
        if not self.published:
            return ours
        return f"{ours} ({_latex_text(self.published, bold=self.published_best)})"


class Row(NamedTuple):
    """A row's headings, one for each stub column, and its cells."""

    stubs: list[str]
    cells: list[Cell]


@dataclass
class Table:
    """A table that is ready to show.

    Attributes
    ----------
    stubs : list of str
        The titles of the columns on the left that hold the rows' headings.
    columns : list of str
        The titles of the other columns.
    rows : list of Row
        The body.
    data : DataFrame
        The unrounded values, to download.
    compares : bool
        Whether the cells hold published values too.
    reasons : list of str
        Why some cells are not judged.
    wordy : list of bool
        Whether each column holds text instead of numbers.
    """

    stubs: list[str]
    columns: list[str]
    rows: list[Row]
    data: pd.DataFrame
    compares: bool = False
    reasons: list[str] = field(default_factory=list)
    wordy: list[bool] = field(default_factory=list)

    def latex(self) -> str:
        """Return a tabular for the booktabs package."""
        alignments = "l" * len(self.stubs) + "r" * len(self.columns)
        titles = [_latex_text(title) for title in self.stubs + self.columns]
        lines = [
            rf"\begin{{tabular}}{{{alignments}}}",
            r"\toprule",
            _latex_row(titles),
            r"\midrule",
        ]
        for stubs, cells in self.rows:
            headings = [_latex_text(stub) for stub in stubs]
            lines.append(_latex_row(headings + [cell.latex() for cell in cells]))
        lines += [r"\bottomrule", r"\end{tabular}"]
        return "\n".join(lines) + "\n"


def plain_table(frame: pd.DataFrame, formats: str | Mapping[str, str] | None = None) -> Table:
    """Return a frame as a table, with its index as the rows' headings.

    ``formats`` is one format such as ".2f" for all columns, or a format for some of them by name.
    """
    if not isinstance(formats, Mapping):
        formats = dict.fromkeys(frame.columns, formats) if formats is not None else {}
    rows = []
    for key, values in zip(frame.index, frame.to_dict("records"), strict=True):
        headings = key if isinstance(key, tuple) else (key,)
        cells = [Cell(_formatted(value, formats.get(column))) for column, value in values.items()]
        rows.append(Row([number(heading) for heading in headings], cells))
    return Table(
        stubs=[str(name or "") for name in frame.index.names],
        columns=[str(column) for column in frame.columns],
        rows=rows,
        data=frame.reset_index(),
        wordy=[pd.api.types.is_string_dtype(frame[column].dropna()) for column in frame],
    )


def _formatted(value: Any, spec: str | None) -> str:
    if spec is None or isinstance(value, str) or pd.isna(value):
        return number(value)
    return format(value, spec).replace("-", "−")


def compared_table(
    comparison: pd.DataFrame,
    heading: Callable[[str], str] = str,
    bold_least: bool = False,
    decimals: int = 1,
    stub: Callable[[str], str] = str,
) -> Table:
    """Return one of a paper's tables in the paper's layout, from its rows of the comparison.

    ``heading`` and ``stub`` turn the names of a column and a row into their titles. ``decimals``
    is as in the paper. With ``bold_least``, each row's least value is bold, ours and the paper's.
    """
    columns = list(comparison["column"].unique())
    rows = []
    for name, entries in comparison.groupby("row", sort=False):
        cells = dict.fromkeys(columns, Cell(""))
        for entry in entries.itertuples():
            cells[entry.column] = Cell(
                text=_as_the_paper_prints(entry.ours, decimals, is_time=entry.timed),
                best=bold_least and entry.ours == entries["ours"].min(),
                published=f"{entry.published:,.10g}",
                published_best=bold_least and entry.published == entries["published"].min(),
                verdict=entry.verdict,
                interval=_interval(entry.low, entry.high),
                reason=entry.reason,
            )
        rows.append(Row([stub(name)], list(cells.values())))

    unjudged = comparison[comparison["verdict"].isin([NOT_COMPARABLE, NOT_RUN])]
    return Table(
        stubs=[""],
        columns=[heading(column) for column in columns],
        rows=rows,
        data=comparison,
        compares=True,
        reasons=list(unjudged["reason"].unique()),
        wordy=[False] * len(columns),
    )


def _as_the_paper_prints(value: float, decimals: int, *, is_time: bool) -> str:
    """Return our value in a form that is easy to compare with the published one beside it."""
    if is_time and value < _SMALLEST_PLAIN:
        return f"{value:.6f}".rstrip("0")
    if is_time or math.isnan(value) or abs(value) < 1:
        return number(value)
    if float(value).is_integer():
        return f"{value:,.0f}"
    return f"{value:,.{decimals}f}"


def _interval(low: float, high: float) -> str:
    """Return the interval as text, or nothing if it is missing or a single point."""
    return f"{number(low, 4)}–{number(high, 4)}" if low < high else ""


def _latex_row(entries: list[str]) -> str:
    return " & ".join(entries) + r" \\"


def _latex_text(text: str, *, bold: bool = False) -> str:
    """Return text that LaTeX prints as it stands."""
    escaped = "".join(_LATEX.get(character, character) for character in text)
    escaped = re.sub("[⁻⁰¹²³⁴-⁹]+", _latex_exponent, escaped)
    return rf"\textbf{{{escaped}}}" if bold else escaped


def _latex_exponent(superscripts: re.Match[str]) -> str:
    return "$^{" + superscripts[0].translate(_FROM_SUPERSCRIPTS) + "}$"
