"""Series that are no assets, but further fields of one: a yield, a ratio, a volume, a market value.

No single test settles that, as two funds on one index move together too. So each test, of the
numbers or of the names, gives a series a verdict, and the gravest one counts.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.finance.currencies import is_currency
from convexlab.readers.finance.panel import Panel
from convexlab.readers.finance.price_columns import OR_LAYOUT_WIDE, unclear_price
from convexlab.readers.finance.quotes import (
    MEASURE,
    OTHER,
    PRICE_KINDS,
    RANGE,
    could_be_a_ticker,
    kind_of,
)
from convexlab.readers.finance.selection import only_option
from convexlab.readers.finance.series import (
    MIN_ROWS,
    are_low_close_high,
    are_uncorrelated,
    find_weighted_sum,
    has_constant_ratio,
    has_ratio_or_difference,
    is_of_market_size,
    is_smooth,
    moves_like_a_volume,
    unlike_prices,
)
from convexlab.readers.names import Vocabulary, words_of
from convexlab.readers.reading import DataError, quoted
from convexlab.readers.tabular.column import Mask

_SAMPLE_ROWS = 250  # the last year of trading days; it bounds the time
_MAX_FIELDS = 12  # words that more names share are an exchange or a family, not a security
_MAX_RANGE_COLUMNS = 8  # quotes of one asset are no more, and their triples grow as the cube
_SHARE_CLASSES = Vocabulary("pref preferred ord ordinary acc dist adr hedged unhedged")

Words = tuple[str, ...]


class _Verdict(IntEnum):
    """What is done about a series, in rising order."""

    KEEP = 0
    CAUTION = 1
    ASK = 2
    LEAVE_OUT = 3


class _Suspect(NamedTuple):
    verdict: _Verdict
    name: str
    reason: str


def review_fields(panel: Panel) -> list[str]:
    """Mark the series that are surely fields as unused, and return cautions; or ask."""
    if len(panel.assets) < 2:
        return []
    sample = panel.values[-_SAMPLE_ROWS:]
    suspects = _suspects(panel, sample)
    if any(suspect.verdict is _Verdict.ASK for suspect in suspects):
        raise _question(panel, sorted(suspects, key=lambda suspect: suspect.verdict < _Verdict.ASK))

    cautions = []
    if fields := [suspect.name for suspect in suspects if suspect.verdict is _Verdict.LEAVE_OUT]:
        panel.unused.update(dict.fromkeys(fields, "a field of another asset"))
        cautions.append(
            f"Left out {quoted(fields)}: by name and numbers, further fields of the assets, which "
            "cannot be bought (see --only)."
        )
    _refuse_a_range(panel, sample)
    if doubtful := [suspect for suspect in suspects if suspect.verdict is _Verdict.CAUTION]:
        cautions.append(
            f"Took {quoted(suspect.name for suspect in doubtful)} for assets, although "
            f"{doubtful[0].name!r} {doubtful[0].reason} (see --ignore and --only)."
        )
    return cautions


def _suspects(panel: Panel, sample: Array) -> list[_Suspect]:
    """Return the gravest verdict on each series in use, unless that is to keep it."""
    logs = np.log(np.where(sample > 0, sample, np.nan))
    logs[:, (sample < 0).any(axis=0)] = np.nan  # returns

    # A field stays one when its asset is ignored. Otherwise, what is not used has no say.
    names = panel.used_assets
    used = sample[:, panel.is_used]
    used_logs = logs[:, panel.is_used]
    found = [
        *_among_related_names(panel.assets, logs, panel.is_used),
        *_beside_an_unnamed_price(names, used_logs),
        *_by_themselves(names, used_logs),
        *_among_few(names, used_logs),
        *_copies(names, used),
    ]
    gravest: dict[str, _Suspect] = {}
    for suspect in sorted(found, key=lambda suspect: -suspect.verdict):
        if suspect.verdict is not _Verdict.KEEP:
            gravest.setdefault(suspect.name, suspect)
    suspects = [gravest[name] for name in names if name in gravest]
    # A ratio or a spread is a sum too, and the tests above say more of it.
    return suspects or list(_weighted_sum(names, used, used_logs))


def _question(panel: Panel, suspects: list[_Suspect]) -> DataError:
    names = [suspect.name for suspect in suspects]
    others = [asset for asset in panel.used_assets if asset not in names and not _is_a_field(asset)]
    advice = (
        f"name the assets, as in {only_option(others or names[:1])}, or the others with --ignore"
    )
    if panel.is_wide:
        advice += f"; or set --price-column if the file has one asset{OR_LAYOUT_WIDE}"
    return DataError(
        f"{panel.name}: {quoted(names)} may be no prices, as {names[0]!r} {suspects[0].reason}; "
        f"{advice}"
    )


def _by_numbers(series: Array, price: Array) -> _Verdict:
    """Return what the numbers alone suggest of a series beside a price, both as logarithms."""
    if moves_like_a_volume(series) or has_constant_ratio(-series, price):  # as a yield has
        return _Verdict.ASK
    if has_constant_ratio(series, price):  # as a P/E has, but a second class of shares too
        return _Verdict.ASK if is_of_market_size(series, price) else _Verdict.CAUTION
    return _Verdict.KEEP


def _is_a_field(words: str) -> bool:
    return kind_of(words) in (OTHER, MEASURE)


# Series with related names


def _among_related_names(names: Sequence[str], logs: Array, is_used: Mask) -> Iterator[_Suspect]:
    """Judge each series beside the likeliest price among the names that begin or end like its own.

    Its `rest` is a clue if it names a field, and if other names have it too, as "PE" would in
    "Alder PE" and "Birch PE".
    """
    families = _families(names)
    repeats = Counter(rest for family in families for rest in set(family.values()))
    for family in families:
        is_named = {column: _is_a_field(" ".join(rest)) for column, rest in family.items()}
        base = min(
            family, key=lambda column: (bool(family[column]), not is_used[column], is_named[column])
        )
        if is_named[base]:
            continue
        judge = _with_shared_words if family[base] else _with_added_words
        verdicts = {
            column: judge(logs[:, column], logs[:, base], is_named[column], repeats[rest] > 1)
            for column, rest in family.items()
            if column != base and not _names_a_share_class(rest)
        }

        # Where one is a field, the others are in doubt too.
        has_a_field = any(verdict >= _Verdict.ASK for verdict in verdicts.values())
        least = _Verdict.CAUTION if has_a_field else _Verdict.KEEP
        reason = f"looks like a field of {names[base]!r}"
        for column, verdict in verdicts.items():
            yield _Suspect(max(verdict, least), names[column], reason)


def _with_added_words(series: Array, price: Array, is_named: bool, is_repeated: bool) -> _Verdict:
    """Judge "Alder PE" beside "Alder": each clue in the name raises the verdict by a step."""
    verdict = _by_numbers(series, price)
    if is_smooth(series) or (is_repeated and are_uncorrelated(series, price)):
        verdict = max(verdict, _Verdict.CAUTION)
    return _Verdict(min(verdict + sum([is_named, is_repeated]), _Verdict.LEAVE_OUT))


def _with_shared_words(series: Array, price: Array, is_named: bool, is_repeated: bool) -> _Verdict:
    """Judge "Alder PE" beside "Alder Cours". The funds of one house are named like that too.

    Either series could be the price, so none is left out unasked.
    """
    verdict = _by_numbers(series, price)
    if verdict is _Verdict.ASK or (is_named and (verdict is _Verdict.CAUTION or is_repeated)):
        return _Verdict.ASK
    return verdict if is_repeated else _Verdict.KEEP


def _families(names: Sequence[str]) -> list[dict[int, Words]]:
    """Group the names that begin or end with the same words. Each has the rest of its own.

    "Alder" and "Alder PE" give {0: (), 1: ("pe",)}.
    """
    by_stem: dict[Words, dict[int, Words]] = defaultdict(dict)
    whole_names = set(map(words_of, names))
    for column, name in enumerate(names):
        words = _split_after_a_name(words_of(name), whole_names)
        by_stem[words][column] = ()
        for cut in range(1, len(words)):
            by_stem[words[:cut]][column] = words[cut:]
            by_stem[words[cut:]][column] = words[:cut]

    # Of "A US Equity" and "A US Equity PE", only the longest stem says how they differ.
    families: dict[tuple[int, ...], dict[int, Words]] = {}
    for stem in sorted(by_stem, key=len):
        family = by_stem[stem]
        if 1 < len(family) <= _MAX_FIELDS or (len(family) > 1 and () in family.values()):
            families[tuple(family)] = family
    return list(families.values())


def _split_after_a_name(words: Words, whole_names: set[Words]) -> Words:
    """Split "AlderPE" after the name "Alder", but not "GOOGL" after the ticker "GOOG"."""
    if len(words) == 1:
        (word,) = words
        for cut in range(len(word) - 1, 1, -1):
            start = word[:cut]
            if (start,) in whole_names and not could_be_a_ticker(start.upper()):
                return start, word[cut:]
    return words


def _names_a_share_class(rest: Words) -> bool:
    """Tell whether words only name a class of shares or its currency, as "Class B" does."""
    if not rest:
        return True
    *leading, last = rest
    is_mark = (len(last) == 1 and last.isascii() and last.isalpha()) or last.isdigit()
    # The letters of P/E are no class, and neither is the length of a moving average.
    is_class = _SHARE_CLASSES.is_all_of(last) or (is_mark and leading in ([], ["class"]))
    return is_class or is_currency(last.upper())


# Series with any names


def _beside_an_unnamed_price(names: Sequence[str], logs: Array) -> Iterator[_Suspect]:
    """Suspect all series beside one such as Close, which names no asset: they may be of its own."""
    prices = [
        name for name in names if kind_of(name) in PRICE_KINDS and not could_be_a_ticker(name)
    ]
    if not prices:
        return
    base = names.index(min(prices, key=lambda name: PRICE_KINDS.index(str(kind_of(name)))))
    others = [column for column in range(len(names)) if column != base]
    has_a_field = any(
        _by_numbers(series, logs[:, base]) is not _Verdict.KEEP or is_smooth(series)
        for series in logs.T[others]
    )
    reason = f"may belong to the same security as {names[base]!r}"
    for column in others:
        yield _Suspect(_Verdict.ASK if has_a_field else _Verdict.CAUTION, names[column], reason)


def _by_themselves(names: Sequence[str], logs: Array) -> Iterator[_Suspect]:
    for name, series, is_unlike in zip(names, logs.T, unlike_prices(logs), strict=True):
        if moves_like_a_volume(series):
            yield _Suspect(_Verdict.ASK, name, "jumps up and down like a volume")
        elif is_unlike:
            reason = "moves like an indicator, an average or 1 plus a return, and not like a price"
            yield _Suspect(_Verdict.CAUTION, name, reason)


def _among_few(names: Sequence[str], logs: Array) -> Iterator[_Suspect]:
    """Compare all of a few series, to find fields whose names do not say whose they are."""
    if len(names) > _MAX_FIELDS:
        return
    for base in range(len(names)):
        yield from _tied_to(base, names, logs)
    for name in names:
        if _is_a_field(name) and not could_be_a_ticker(name.upper()):
            yield _Suspect(_Verdict.CAUTION, name, "is named like a field")

    for first, second, last in combinations(range(len(names)), 3):
        is_computed = has_ratio_or_difference(logs[:, [first, second, last]])
        # Funds on one index add up to each other by chance.
        if is_computed and _by_numbers(logs[:, first], logs[:, second]) is _Verdict.KEEP:
            name = names[last]
            # A cross rate such as EURGBP, or a converted price, is a ratio that can be bought.
            may_be_a_rate = name.isupper() or any(map(is_currency, map(str.upper, words_of(name))))
            reason = f"is computed from {names[first]!r} and {names[second]!r}"
            yield _Suspect(_Verdict.CAUTION if may_be_a_rate else _Verdict.ASK, name, reason)


def _tied_to(base: int, names: Sequence[str], logs: Array) -> Iterator[_Suspect]:
    """Find the series that follow or mirror one, and that something tells from a second fund."""
    price = logs[:, base]
    others = [column for column in range(len(names)) if column != base]
    verdicts = {column: _by_numbers(logs[:, column], price) for column in others}
    tied = [column for column in others if verdicts[column] is not _Verdict.KEEP]

    # An inverse fund mirrors a price as a yield does, but it has a ticker or it stands alone.
    without_ticker = [column for column in tied if column > base and not names[column].isupper()]
    any_mirrors = any(verdicts[column] is _Verdict.ASK for column in without_ticker)

    reason = f"is tied to {names[base]!r}"
    for column in tied:
        name = names[column]
        if is_of_market_size(logs[:, column], price) or kind_of(name) in (OTHER, MEASURE, RANGE):
            yield _Suspect(_Verdict.ASK, name, reason)
        elif any_mirrors and column in without_ticker:
            is_alone = len(without_ticker) == 1
            yield _Suspect(_Verdict.CAUTION if is_alone else _Verdict.ASK, name, reason)


def _copies(names: Sequence[str], sample: Array) -> Iterator[_Suspect]:
    """Find the series that repeat an earlier one, perhaps with the other sign."""
    originals: dict[bytes, int] = {}
    sizes = np.abs(sample)
    is_moving = (np.abs(np.diff(sizes, axis=0)) > 0).sum(axis=0) >= MIN_ROWS
    for column in np.flatnonzero(is_moving).tolist():
        original = originals.setdefault(sizes[:, column].tobytes(), column)
        if original != column:
            reason = f"repeats the numbers of {names[original]!r}"
            yield _Suspect(_Verdict.CAUTION, names[column], reason)


def _weighted_sum(names: Sequence[str], sample: Array, logs: Array) -> Iterator[_Suspect]:
    """Find a portfolio of the other series: of fixed shares, or in logarithms of fixed weights."""
    for values in (sample, logs):
        if (column := find_weighted_sum(values)) is not None:
            reason = "is a weighted sum of others, as a portfolio or an index is"
            yield _Suspect(_Verdict.CAUTION, names[column], reason)
            return


def _refuse_a_range(panel: Panel, sample: Array) -> None:
    """Ask if, under any names, one series is each row's high and another its low."""
    assets = panel.used_assets
    if not panel.is_wide or len(assets) > _MAX_RANGE_COLUMNS:
        return
    triples = permutations(np.flatnonzero(panel.is_used), 3)
    if any(are_low_close_high(sample[:, triple]) for triple in triples):
        raise unclear_price(panel.name, assets, OR_LAYOUT_WIDE)
