"""What a heading such as "Adj Close" or "ALDR.Open" says: a kind of quote, and of which asset."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from convexlab.readers.finance.currencies import is_currency
from convexlab.readers.names import words_of
from convexlab.readers.tabular.table import Table
from convexlab.readers.tabular.titles import Title

RETURN = "return"
RANGE = "range"  # at the level of the price, and so easily taken for it
OTHER = "other"
MEASURE = "measure"  # by itself such a word could also name an asset, as Beta does

# The headings of each kind, with their words run together.
_HEADINGS = {
    "adjusted close": "adjclose adjustedclose adjusted closeadj closeadjusted adjprice "
    "adjustedprice adjustedclosingprice 調整後終値 終値調整値 調整済み終値 修正後終値",
    "close": "close closelast closing closeprice closingprice pxlast schluss schlusskurs 終値",
    "price": "price prc last lastprice nav settle kurs 基準価額",
    RETURN: "return returns ret dailyreturn monthlyreturn totalreturn",
    RANGE: "open high low openprice highprice lowprice pxopen pxhigh pxlow adjopen adjhigh "
    "adjlow bid ask vol prevclose previousclose trades 始値 高値 安値",
    OTHER: "volume adjvolume pxvolume totalvolume change change% %change chg chg% %chg pctchange "
    "dividend dividends dividendamount stocksplits splitcoefficient splitratio capitalgains "
    "turnover openint openinterest vwap marketcap weekday dayofweek 出来高 売買高 売買代金 前日比",
    MEASURE: "yield dividendyield divyield pe peratio pb pbratio eps earnings beta volatility "
    "marketvalue mktcap mcap sharesoutstanding",
}
_KINDS = {heading: kind for kind, headings in _HEADINGS.items() for heading in headings.split()}
# The kinds that can serve as a history, the best first.
PRICE_KINDS = ("adjusted close", "close", "price", RETURN)

_DECORATION = re.compile(
    r"""
    ^\d\.[ ]                            # a number in front, as in "4. close"
    | \s* [(\[（] [^)\]）]* [)\]）] $      # a unit behind, as in "Close (USD)"
    """,
    re.VERBOSE,
)
# pandas saves the two levels of a heading as ('Close', 'ALDR').
_TUPLE_SIGNS = re.compile(r"[()']")
_SEPARATOR = re.compile(r"([\s._,:/|-]+)")
_MAX_KIND_WORDS = 3  # as in "adjusted closing price"
_MAX_TICKER_LETTERS = 4  # with five, CLOSE and PRICE would be tickers
_CACHED_HEADINGS = 1024  # each is looked up under several rules in turn


class Quote(NamedTuple):
    """The kind of quote that a heading names, if any, and what is left of it to name the asset."""

    kind: str | None
    asset: str


def read_quotes(table: Table, columns: list[str]) -> dict[str, Quote]:
    """Read the columns' headings, all by one rule, since LOW and OPEN are tickers too.

    The kind may end a name, begin it, or stand on another row of the header. The rule wins that
    finds a price, and then the most kinds.
    """
    levels = max(len(table.titles[column]) for column in columns)
    rules: list[Callable[[Title], Quote]] = [
        partial(_by_affix, at_end=True),
        partial(_by_affix, at_end=False),
    ]
    rules += [partial(_by_level, level=level) for level in range(1, levels)]
    readings = ({column: rule(table.titles[column]) for column in columns} for rule in rules)
    return max(readings, key=_merits)


def _merits(quotes: dict[str, Quote]) -> tuple[bool, int]:
    kinds = [quote.kind for quote in quotes.values() if quote.kind]
    return any(kind in PRICE_KINDS for kind in kinds), len(kinds)


@lru_cache(_CACHED_HEADINGS)
def kind_of(heading: str) -> str | None:
    """Return the kind of quote that a whole heading names, if any."""
    return _KINDS.get("".join(words_of(_DECORATION.sub("", heading))))


def could_be_a_ticker(heading: str) -> bool:
    """Tell whether a heading is a few capitals, as NAV and LOW are."""
    return heading.isupper() and len(heading) <= _MAX_TICKER_LETTERS


def _by_level(title: Title, *, level: int) -> Quote:
    """Read a title that has the kind on one row of the header, and the asset on another."""
    kind = kind_of(title[level]) if level < len(title) else None
    if kind is None:
        return Quote(None, title[0] if title else "")
    others = title[:level] + title[level + 1 :]
    return Quote(kind, next(filter(_could_name_an_asset, others), ""))


def _could_name_an_asset(part: str) -> bool:
    """Tell a name, or an index such as ^N225 or .SPX, from a unit or a currency."""
    return (part[0].isalnum() or part[0] in "^.") and not is_currency(part)


def _by_affix(title: Title, *, at_end: bool) -> Quote:
    """Read a name that is a kind, or has one at its end or its start. A longer kind goes first."""
    whole = _by_level(title, level=0)
    if whole.kind or not title:
        return whole

    # Words and their separators alternate, so that the asset keeps its own spelling.
    pieces = _SEPARATOR.split(_TUPLE_SIGNS.sub("", title[0]))
    most_words = min(len(pieces) // 2, _MAX_KIND_WORDS)
    for words in range(most_words, 0, -1):
        size = 2 * words - 1
        affix = pieces[-size:] if at_end else pieces[:size]
        rest = pieces[: -size - 1] if at_end else pieces[size + 1 :]
        if kind := kind_of("".join(affix)):
            return Quote(kind, "".join(rest))
    return whole
