"""Numbers as people write them: 1,234.5 and 1.234,5 and 12 % and (3.50) and ¥1 200."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#na", "nan", "null", "none", "-", "--", "–", "—", "?", "."}
    | {"#div/0!", "#value!", "#ref!", "#num!", "#name?", "<na>", "\\n", "nat", "#n/a n/a"}
)

_CURRENCY = re.compile(r"[$€£¥₹円\\]|\b(?:USD|EUR|GBP|JPY|CHF)\b")
_PLAIN = re.compile(r"-?\d{1,99}(?:\.\d+)?", re.A)


def _pattern(decimal: str, groups: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}(?!,)"
    return re.compile(rf"((?:{grouped}|\d*)(?:[{decimal}]\d*)?)([eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ", '’"), ",": _pattern(",", ". '’")}


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def parse_number(cell: str, decimal: str) -> float | None:
    """Return the value with this decimal mark, or None if the cell is not a finite number."""
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    text = _CURRENCY.sub("", text.removeprefix("'").removeprefix("=").strip('"')).strip()
    sign, shift = "", 0
    if text.startswith("(") and text.endswith(")"):
        sign, text = "-", text[1:-1].strip()
    if text.endswith("%"):
        shift, text = -2, text[:-1].rstrip()
    if text.startswith(("-", "+", "▲", "△")) and not sign:
        sign, text = "" if text[0] == "+" else "-", text[1:].lstrip()
    elif text.endswith("-") and not sign:
        sign, text = "-", text[:-1]
    found = _PATTERNS[decimal].fullmatch(text)
    if found is None or not re.search(r"\d", found[1]) or len(text) > 400:
        return None
    digits = re.sub(rf"[^\d{decimal}]", "", found[1]).replace(",", ".")
    # Shifting the exponent, unlike dividing by 100, gives the very float that 0.123 would.
    value = float(f"{sign}{digits}e{int((found[2] or 'e0')[1:]) + shift}")
    return value if math.isfinite(value) else None


def parse_together(cells: Sequence[str], decimal: str) -> list[float] | None:
    """All at once, if each has at most a sign, a currency, groups of thousands and a per cent."""
    text, group = "\n".join([*cells, ""]), "," if decimal == "." else "."
    digits = rf"(?:[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|\d{{1,300}})(?:[{decimal}]\d+)?"
    if text.count("\n") != len(cells) or not re.fullmatch(
        rf"(?:[+-]?[$€£¥]?{digits}%?\n)*+", text, re.A
    ):
        return None
    plain = {group: None, decimal: ".", "%": "e-2"} | dict.fromkeys("$€£¥")
    return list(map(float, text.translate(str.maketrans(plain)).split()))


def is_number(cell: str) -> bool:
    return _PLAIN.fullmatch(cell) is not None or any(
        parse_number(cell, decimal) is not None for decimal in ".,"
    )


def decimal_shown(cells: Iterable[str]) -> str | None:
    """The mark of the first cell that is a number under only one of the two.

    Where most cells are words, a number among them shows nothing.
    """
    words = 0
    for seen, cell in enumerate(cell for cell in cells if "." in cell or "," in cell):
        if _PLAIN.fullmatch(cell) and cell[-4:-3] != ".":
            return "."
        possible = [decimal for decimal in ".," if parse_number(cell, decimal) is not None]
        if len(possible) == 1:
            return possible[0]
        if (words := words + (not possible)) > 3 + seen / 2:
            break
    return None
