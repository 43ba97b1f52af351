"""Comparing the names of columns and assets, and the vocabularies that several readers use."""

import re
import unicodedata
from functools import lru_cache

from convexlab.files import without_guard

# Names are compared again and again. This many covers the header of a wide table.
_CACHED_NAMES = 4096
_ZERO_WIDTH_SPACE = "\u200b"
# Unicode has the kana and the kanji after this character, and the Latin letters before it.
_IDEOGRAPHIC_SPACE = "\u3000"
_RISE_IN_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W_]+|[%#]")


def tidy_name(name: str) -> str:
    """Return a name as it is shown: with single spaces, and without a spreadsheet's guard."""
    return " ".join(without_guard(name).replace(_ZERO_WIDTH_SPACE, "").split())


@lru_cache(_CACHED_NAMES)
def name_key(name: str) -> str:
    """Return what is left of a name if case, spaces, underscores and character width are lost."""
    folded = unicodedata.normalize("NFKC", tidy_name(name)).casefold()
    return "".join(folded.replace("_", "").split())


def value_key(name: str) -> str:
    """Return the key of a value in a column, which some files end with a full stop."""
    key = name_key(name)
    return key.removesuffix(".") or key


@lru_cache(_CACHED_NAMES)
def words_of(name: str) -> tuple[str, ...]:
    """Split a name into lower-case words, at punctuation and where the case rises (GuestId)."""
    normal = unicodedata.normalize("NFKC", tidy_name(name))
    spaced = _RISE_IN_CASE.sub(" ", normal)
    return tuple(_WORD.findall(spaced.casefold()))


class Vocabulary:
    """Words that mean one thing, given in lower case and separated by spaces."""

    def __init__(self, words: str) -> None:
        self._words = set(words.split())
        self._japanese = [word for word in self._words if max(word) > _IDEOGRAPHIC_SPACE]

    def is_all_of(self, name: str) -> bool:
        """Tell whether the whole name is one of the words, as "Grand Total" is "grandtotal"."""
        return "".join(words_of(name)) in self._words

    def occurs_in(self, name: str) -> bool:
        """Tell whether the name, or a word in it, is one of the words.

        Japanese words match anywhere, as no spaces set them off.
        """
        words = words_of(name)
        joined = "".join(words)
        if joined in self._words or not self._words.isdisjoint(words):
            return True
        return any(word in joined for word in self._japanese)


DATES = Vocabulary(
    "date dates day time month year period week quarter datetime timestamp yyyymm yyyymmdd caldt "
    "datadate datum fecha data jahr monat 日 年月"
)
SYMBOLS = Vocabulary(
    "ticker tickers symbol symbols symbool tic code ric asset isin permno security コード 銘柄"
)
SUMMARIES = Vocabulary(
    "total totals sum grandtotal average avg mean median min max minimum maximum std stdev stddev "
    "sd count summe mittelwert 合計 平均"
)
