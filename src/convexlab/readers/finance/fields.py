"""Series that are no assets, but further fields of one: a yield, a ratio, a volume, a market value.

No single sign settles that, as two funds on one index move together too. So the signs in the
numbers and in the shape of the names are counted, and their sum decides.
"""

import csv
import io
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.finance.currencies import is_currency
from convexlab.readers.finance.panel import Panel
from convexlab.readers.finance.quotes import (
    MEASURE,
    OTHER,
    PRICE_KINDS,
    RANGE,
    could_be_a_ticker,
    kind_of,
)
from convexlab.readers.finance.series import (
    MIN_ROWS,
    are_low_close_high,
    could_be_volumes,
    is_computed_from,
    is_of_market_size,
    is_smooth,
    is_unrelated,
    moves_like_a_volume,
    signs_in_numbers,
    unlike_prices,
)
from convexlab.readers.names import Vocabulary, words_of
from convexlab.readers.reading import DataError, quoted
from convexlab.readers.tabular.column import Mask

# The sums of signs that lead to each outcome.
_CAUTION = 1
_QUESTION = 2
_CERTAIN = 3

_SAMPLE_ROWS = 250  # the last year of trading days; it bounds the time
_MAX_FIELDS = 12  # words that more names share are an exchange or a family, not a security
_MAX_SPELLED_NAMES = 12  # in an option that a message suggests

# A return changes its sign on about half of the rows, and a price is many returns in size.
_MIN_SIGN_CHANGES = 0.2
_MIN_PRICE_IN_RETURNS = 5
_LARGEST_GAP_CODE = -99

# The search for a low, a close and a high tries every three columns.
_MAX_RANGE_COLUMNS = 8  # quotes of one asset are no more, and the triples grow as the cube

_CLASSES = Vocabulary("pref preferred ord ordinary acc dist adr hedged unhedged")
_IF_ALL_ARE_ASSETS = ", or --layout wide if each column is an asset"

Words = tuple[str, ...]


class _Suspect(NamedTuple):
    signs: int
    name: str
    reason: str


def review_fields(panel: Panel) -> list[str]:
    """Mark the series that are surely fields as unused, and return cautions; or ask."""
    if len(panel.assets) < 2:
        return []
    sample = panel.values[-_SAMPLE_ROWS:]
    suspects = _suspects(panel, sample)
    if any(suspect.signs == _QUESTION for suspect in suspects):
        raise _question(panel, sorted(suspects, key=lambda suspect: suspect.signs < _QUESTION))

    cautions = []
    if fields := [suspect.name for suspect in suspects if suspect.signs >= _CERTAIN]:
        panel.unused.update(dict.fromkeys(fields, "a field of another asset"))
        cautions.append(
            f"Left out {quoted(fields)}: by name and numbers, further fields of the assets, which "
            "cannot be bought (see --only)."
        )
    _refuse_mixed_kinds(panel, sample)
    _refuse_a_range(panel, sample)
    if doubtful := [suspect for suspect in suspects if suspect.signs == _CAUTION]:
        cautions.append(
            f"Took {quoted(suspect.name for suspect in doubtful)} for assets, although "
            f"{doubtful[0].name!r} {doubtful[0].reason} (see --ignore and --only)."
        )
    return cautions


def _suspects(panel: Panel, sample: Array) -> list[_Suspect]:
    """Return the strongest case against each series in use, if there is any."""
    logs = np.log(np.where(sample > 0, sample, np.nan))
    logs[:, ((sample < 0) & (sample > _LARGEST_GAP_CODE)).any(axis=0)] = np.nan  # returns

    # A field stays one when its asset is ignored. Otherwise, what is not used has no say.
    names = panel.used_assets
    is_used = panel.is_used
    used_logs = logs[:, is_used]
    found = [
        *_among_related_names(panel.assets, logs, is_used),
        *_beside_a_bare_price(names, used_logs),
        *_by_themselves(names, used_logs),
        *_among_few(names, used_logs),
        *_copies(names, sample[:, is_used]),
    ]
    strongest: dict[str, _Suspect] = {}
    for suspect in sorted(found, key=lambda suspect: -suspect.signs):
        if suspect.signs >= _CAUTION:
            strongest.setdefault(suspect.name, suspect)
    return [strongest[name] for name in names if name in strongest]


def _question(panel: Panel, suspects: list[_Suspect]) -> DataError:
    names = [suspect.name for suspect in suspects]
    others = [asset for asset in panel.used_assets if asset not in names and not _is_a_field(asset)]
    advice = f"name the assets, as in {_only(others or names[:1])}, or the others with --ignore"
    if panel.is_wide:
        advice += f"; or set --price-column if the file has one asset{_IF_ALL_ARE_ASSETS}"
    return DataError(
        f"{panel.name}: {quoted(names)} may be no prices, as {names[0]!r} {suspects[0].reason}; "
        f"{advice}"
    )


def _only(assets: Sequence[str]) -> str:
    """Spell out the option that keeps these assets."""
    if len(assets) > _MAX_SPELLED_NAMES:
        return "--only A,B"
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(assets)
    return f"--only {shlex.quote(text.getvalue())}"


# The signs in the names


def _among_related_names(names: Sequence[str], logs: Array, is_used: Mask) -> Iterator[_Suspect]:
    """Weigh each series against the one whose name it extends, or else begins or ends like."""
    families = _families(names)
    repeats = Counter(rest for family in families for rest in set(family.values()))
    for family in families:
        is_named = {column: _is_a_field(" ".join(rest)) for column, rest in family.items()}
        base = min(
            family, key=lambda column: (bool(family[column]), not is_used[column], is_named[column])
        )
        signs = {}
        for column, rest in family.items():
            if column == base or is_named[base] or _names_a_class(rest):
                continue
            weigh = _signs_of_a_sibling if family[base] else _signs_of_an_extension
            signs[column] = weigh(
                logs[:, column], logs[:, base], is_named[column], repeats[rest] > 1
            )

        # Where one is a field, the others are in doubt too.
        least = _CAUTION if max(signs.values(), default=0) >= _QUESTION else 0
        for column, count in signs.items():
            yield _Suspect(
                max(count, least), names[column], f"looks like a field of {names[base]!r}"
            )


def _signs_of_an_extension(series: Array, price: Array, is_named: bool, is_repeated: bool) -> int:
    """Weigh a name that is another's with further words.

    `is_named` says that these words name a field, and `is_repeated` that other names have them too.
    """
    is_unlike = is_smooth(series) or (is_repeated and is_unrelated(series, price))
    return max(signs_in_numbers(series, price), is_unlike) + is_named + is_repeated


def _signs_of_a_sibling(series: Array, price: Array, is_named: bool, is_repeated: bool) -> int:
    """Weigh a name that only shares words with another, as the funds of one house do too.

    Either series could be the price, so none is left out unasked.
    """
    in_numbers = signs_in_numbers(series, price)
    if in_numbers > 1 or (is_named and (in_numbers or is_repeated)):
        return _QUESTION
    return _CAUTION if in_numbers and is_repeated else 0


def _beside_a_bare_price(names: Sequence[str], logs: Array) -> Iterator[_Suspect]:
    """Suspect all series beside one such as Close, which names no asset: they may be of its own."""
    bare = [name for name in names if kind_of(name) in PRICE_KINDS and not could_be_a_ticker(name)]
    if not bare:
        return
    base = names.index(min(bare, key=lambda name: PRICE_KINDS.index(str(kind_of(name)))))
    others = [column for column in range(len(names)) if column != base]
    has_a_field = any(
        signs_in_numbers(logs[:, column], logs[:, base]) or is_smooth(logs[:, column])
        for column in others
    )
    reason = f"may belong to the same security as {names[base]!r}"
    for column in others:
        yield _Suspect(_QUESTION if has_a_field else _CAUTION, names[column], reason)


def _is_a_field(words: str) -> bool:
    return kind_of(words) in (OTHER, MEASURE)


def _families(names: Sequence[str]) -> list[dict[int, Words]]:
    """Group the names that begin or end with the same words. Each has the rest of its own."""
    by_stem: dict[Words, dict[int, Words]] = defaultdict(dict)
    whole_names = set(map(words_of, names))
    for column, name in enumerate(names):
        words = _parted(words_of(name), whole_names)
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


def _parted(words: Words, whole_names: set[Words]) -> Words:
    """Part a name without spaces after another that begins it, unless that is a ticker."""
    if len(words) == 1:
        (word,) = words
        for cut in range(len(word) - 1, 1, -1):
            start = word[:cut]
            if (start,) in whole_names and not could_be_a_ticker(start.upper()):
                return start, word[cut:]
    return words


def _names_a_class(rest: Words) -> bool:
    """Tell whether words only name a class of shares or its currency, as "Class B" does."""
    if not rest:
        return True
    *leading, last = rest
    is_mark = (len(last) == 1 and last.isascii() and last.isalpha()) or last.isdigit()
    # The letters of P/E are no class, and neither is the length of a moving average.
    is_class = _CLASSES.is_all_of(last) or (is_mark and leading in ([], ["class"]))
    return is_class or is_currency(last.upper())


# The signs that need no related names


def _by_themselves(names: Sequence[str], logs: Array) -> Iterator[_Suspect]:
    for column in np.flatnonzero(could_be_volumes(logs)).tolist():
        if moves_like_a_volume(logs[:, column]):
            yield _Suspect(_QUESTION, names[column], "jumps up and down like a volume")
    for column in np.flatnonzero(unlike_prices(logs)).tolist():
        reason = "moves like an indicator, an average or 1 plus a return, and not like a price"
        yield _Suspect(_CAUTION, names[column], reason)


def _among_few(names: Sequence[str], logs: Array) -> Iterator[_Suspect]:
    """Compare all of a few series, to find fields whose names do not say whose they are."""
    if len(names) > _MAX_FIELDS:
        return
    for base in range(len(names)):
        yield from _tied_to(base, names, logs)
    for column, name in enumerate(names):
        if _is_a_field(name) and not could_be_a_ticker(name.upper()):
            yield _Suspect(_CAUTION, names[column], "is named like a field")

    for first, second, last in combinations(range(len(names)), 3):
        # Funds on one index add up to each other by chance.
        if is_computed_from(logs.T[[first, second, last]]) and not signs_in_numbers(
            logs[:, first], logs[:, second]
        ):
            signs = _CAUTION if _could_be_a_cross_rate(names[last]) else _QUESTION
            yield _Suspect(
                signs, names[last], f"is computed from {names[first]!r} and {names[second]!r}"
            )


def _could_be_a_cross_rate(name: str) -> bool:
    """Tell whether a name suits an exchange rate or a converted price, which are ratios too."""
    return name.isupper() or any(is_currency(word.upper()) for word in words_of(name))


def _tied_to(base: int, names: Sequence[str], logs: Array) -> Iterator[_Suspect]:
    """Find the series that keep step with one, and that something else tells from a second fund."""
    others = [column for column in range(len(names)) if column != base]
    signs = {column: signs_in_numbers(logs[:, column], logs[:, base]) for column in others}
    tied = [column for column in others if signs[column]]

    # An inverse fund mirrors a price as a yield does, but it has a ticker or it stands alone.
    unexplained = [column for column in tied if column > base and not names[column].isupper()]
    if all(signs[column] == 1 for column in unexplained):
        unexplained = []

    reason = f"is tied to {names[base]!r}"
    for column in tied:
        is_far_above = is_of_market_size(logs[:, column], logs[:, base])
        if is_far_above or kind_of(names[column]) in (OTHER, MEASURE, RANGE):
            yield _Suspect(_QUESTION, names[column], reason)
        elif column in unexplained:
            yield _Suspect(min(len(unexplained), _QUESTION), names[column], reason)


def _copies(names: Sequence[str], sample: Array) -> Iterator[_Suspect]:
    """Find the series that repeat an earlier one, perhaps with the other sign."""
    originals: dict[bytes, int] = {}
    sizes = np.abs(sample)
    is_moving = (np.abs(np.diff(sizes, axis=0)) > 0).sum(axis=0) >= MIN_ROWS
    for column in np.flatnonzero(is_moving).tolist():
        original = originals.setdefault(sizes[:, column].tobytes(), column)
        if original != column:
            yield _Suspect(_CAUTION, names[column], f"repeats the numbers of {names[original]!r}")


def _refuse_mixed_kinds(panel: Panel, sample: Array) -> None:
    """Ask if some series are prices while others change their sign, as returns do."""
    if len(sample) < MIN_ROWS or not (sample < 0).any():
        return
    is_used = panel.is_used
    values = np.where(sample > _LARGEST_GAP_CODE, sample, np.nan)
    is_return = is_used & ((values[1:] * values[:-1] < 0).mean(axis=0) > _MIN_SIGN_CHANGES)
    if not is_return.any():
        return
    is_level = is_used & ~(values < 0).any(axis=0)
    least = _MIN_PRICE_IN_RETURNS * np.nanmedian(np.abs(values[:, is_return]))
    if (is_level & ((values > least).mean(axis=0) > 1 / 2)).any():
        names = np.array(panel.assets, object)
        raise DataError(
            f"{panel.name}: {quoted(names[is_level])} could be prices, but "
            f"{quoted(names[is_return])} returns or changes; name the assets of one kind, as in "
            f"{_only(list(names[is_level]))} or {_only(list(names[is_return]))}"
        )


def _refuse_a_range(panel: Panel, sample: Array) -> None:
    """Ask if, under any names, one series is each row's high and another its low."""
    assets = panel.used_assets
    if not panel.is_wide or len(assets) > _MAX_RANGE_COLUMNS:
        return
    triples = permutations(sample.T[panel.is_used], 3)
    if any(are_low_close_high(np.array(triple)) for triple in triples):
        raise DataError(
            f"{panel.name}: any of {quoted(assets)} could be the price; set --price-column"
            f"{_IF_ALL_ARE_ASSETS}"
        )
