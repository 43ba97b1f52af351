"""Numbers as people write them: 1,234.5 and 1.234,5 and 12 % and (3.50) and ¥1 200."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

# What people, statistics programs, databases and spreadsheets write for a gap, in lower case.
MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#na", "nan", "null", "none", "-", "--", "–", "—", "?", "."}
    | {"#div/0!", "#value!", "#ref!", "#num!", "#name?", "<na>", "\\n", "nat", "#n/a n/a"}
)

_DECIMAL_MARKS = (".", ",")
# The largest float has 309 digits, so a much longer cell is no number that anyone meant.
_MAX_CHARACTERS = 400
# The search for a decimal mark gives up once the words outnumber half the cells by this many.
_SPARE_WORDS = 3

# Japanese fonts show the backslash as a yen sign.
_CURRENCY = re.compile(r"[$€£¥₹円\\]|\b(?:USD|EUR|GBP|JPY|CHF)\b")
# Japanese accounts mark a loss with a triangle.
_MINUS_SIGNS = ("-", "▲", "△")
# The commonest form, which is known to be finite without being converted.
_PLAIN = re.compile(r"-?\d{1,99}(?:\.\d+)?", re.ASCII)
_DIGIT = re.compile(r"\d")


def _unsigned_number(decimal: str, separators: str) -> re.Pattern[str]:
    """Match a number with this decimal mark and any of these separators of thousands."""
    return re.compile(
        rf"""
        (?P<mantissa>
            (?: [1-9]\d{{0,2}} (?:[{separators}]\d{{3}})+       # 1,234,567
              | [1-9]\d? (?:,\d\d)+ ,\d{{3}} (?!,)              # 12,34,567 as in India
              | \d*                                             # 1234567
            )
            (?:[{decimal}]\d*)?
        )
        (?:[eE](?P<exponent>[+-]?\d+))?
        """,
        re.VERBOSE,
    )


def _simple_lines(decimal: str, separator: str) -> re.Pattern[str]:
    """Match lines that each hold a number that `float` takes once its signs are translated."""
    return re.compile(
        rf"""
        (?: [+-]? [$€£¥]?
            (?: [1-9]\d{{0,2}} (?:[{separator}]\d{{3}})+ | \d{{1,300}} )
            (?:[{decimal}]\d+)?
            %? \n
        )*+
        """,
        re.ASCII | re.VERBOSE,
    )


# Each of these has an entry for each decimal mark.
_THOUSANDS = {".": ",", ",": "."}
_UNSIGNED_NUMBER = {mark: _unsigned_number(mark, f"{_THOUSANDS[mark]} '’") for mark in _THOUSANDS}
_SIMPLE_LINES = {mark: _simple_lines(mark, _THOUSANDS[mark]) for mark in _THOUSANDS}
_ALL_BUT_DIGITS_AND_MARK = {mark: re.compile(rf"[^\d{mark}]") for mark in _THOUSANDS}


def is_missing(cell: str) -> bool:
    """Tell whether a cell is one of the usual codes for a gap."""
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    """Tell whether a cell is a finite number under either decimal mark."""
    if _PLAIN.fullmatch(cell):
        return True
    return any(parse_number(cell, mark) is not None for mark in _DECIMAL_MARKS)


def parse_number(cell: str, decimal: str) -> float | None:
    """Return the value with this decimal mark, or None if the cell is not a finite number."""
    # Drop what does not change the value: a spreadsheet's guards, as in ="12", and currencies.
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    text = text.removeprefix("'").removeprefix("=").strip('"')
    text = _CURRENCY.sub("", text).strip()

    # Take off the brackets of a negative amount, a per cent sign, and a sign at either end.
    is_bracketed = text.startswith("(") and text.endswith(")")
    if is_bracketed:
        text = text[1:-1].strip()
    is_per_cent = text.endswith("%")
    if is_per_cent:
        text = text[:-1].rstrip()
    if is_bracketed:
        sign = "-"
    else:
        sign, text = _split_sign(text)

    found = _UNSIGNED_NUMBER[decimal].fullmatch(text)
    if found is None or not _DIGIT.search(found["mantissa"]) or len(text) > _MAX_CHARACTERS:
        return None
    digits = _ALL_BUT_DIGITS_AND_MARK[decimal].sub("", found["mantissa"]).replace(",", ".")
    exponent = int(found["exponent"] or 0)
    if is_per_cent:
        exponent -= 2  # unlike a division by 100, this gives 12.3% the very float of 0.123
    value = float(f"{sign}{digits}e{exponent}")
    return value if math.isfinite(value) else None


def _split_sign(text: str) -> tuple[str, str]:
    """Return "-" or "", and the text without its sign."""
    if text.startswith("+"):
        return "", text[1:].lstrip()
    if text.startswith(_MINUS_SIGNS):
        return "-", text[1:].lstrip()
    if text.endswith("-"):
        return "-", text[:-1]
    return "", text


def parse_together(cells: Sequence[str], decimal: str) -> list[float] | None:
    """Convert cells all at once, to the values of `parse_number`; or return None.

    It takes cells that have at most a sign, a currency, groups of thousands and a per cent sign.
    """
    text = "\n".join([*cells, ""])
    if text.count("\n") != len(cells) or not _SIMPLE_LINES[decimal].fullmatch(text):
        return None
    replacements = {_THOUSANDS[decimal]: None, decimal: ".", "%": "e-2"} | dict.fromkeys("$€£¥")
    return list(map(float, text.translate(str.maketrans(replacements)).split()))


def decimal_shown(cells: Iterable[str]) -> str | None:
    """Return the mark of the first cell that is a number under only one of the two, or None.

    Where most cells are words, a number among them shows nothing.
    """
    words = 0
    marked = (cell for cell in cells if "." in cell or "," in cell)
    for seen, cell in enumerate(marked):
        could_be_thousands = cell[-4:-3] == "."
        if _PLAIN.fullmatch(cell) and not could_be_thousands:
            return "."
        possible = [mark for mark in _DECIMAL_MARKS if parse_number(cell, mark) is not None]
        if len(possible) == 1:
            return possible[0]
        if not possible:
            words += 1
        if words > _SPARE_WORDS + seen / 2:
            break
    return None
