"""Series that are no assets, but further fields of one: a yield, a ratio, a volume, a market value.

No single sign settles that, as two funds on one index move together too. So the signs in the
numbers and in the shape of the names are counted, and their sum decides.
"""

import csv
import io
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from convexlab.core.checks import Array
from convexlab.readers.finance.currencies import is_currency
from convexlab.readers.finance.panel import Panel
from convexlab.readers.finance.quotes import MEASURE, OTHER, PRICE_KINDS, could_be_a_ticker, kind_of
from convexlab.readers.names import words_of
from convexlab.readers.reading import DataError, quoted

# The sums of signs that lead to each outcome.
_CAUTION = 1
_QUESTION = 2
_CERTAIN = 3

_SAMPLE_ROWS = 250  # the last year of trading days; it bounds the time
_MIN_ROWS = 8  # on fewer, numbers agree by chance too often
_MAX_FIELDS = 12  # words that more names share are an exchange or a family, not a security
_MAX_SPELLED_NAMES = 12  # in an option that a message suggests

# A ratio or a market value keeps step with the price. What is left between them is rounding with a
# jump now and then, or else noise that does not add up as the moves of two assets do.
_MAX_ROUNDING = 0.15  # of the price's median move
_MAX_NOISE_GROWTH = 1.3  # spread over step: 0.7 for noise, and 3 for a random walk of 50 rows
_MAX_NOISE = 0.6  # of the price's own spread
_MIN_SMOOTHNESS = 0.7  # correlation of successive moves: near 1 for a moving average, 0 for a price
_MIN_SHARES = 1e5  # market value over price; the dearest class of shares is some 1,000 of another

# A volume moves far on every row, and back on the next: successive moves correlate by about -0.5.
_MIN_VOLUME_MOVE = 0.12
_MIN_REVERSAL = 0.2
_REVERSAL_IN_ERRORS = 2.5  # standard errors, which a price exceeds once in 160 times

# A return changes its sign on about half of the rows, and a price is many returns in size.
_MIN_SIGN_CHANGES = 0.2
_MIN_PRICE_IN_RETURNS = 5
_LARGEST_GAP_CODE = -99

# The search for a low, a close and a high tries every three columns.
_MAX_RANGE_COLUMNS = 8  # quotes of one asset are no more, and the triples grow as the cube
# A row's range is a few of its typical moves. Distinct assets that kept one order would be many
# moves apart. Both bounds are on log(high / low), and both are generous.
_MAX_RANGE_IN_MOVES = 10
_MAX_RANGE = 0.3
_MAX_RANGE_GROWTH = 2  # spread over step: about 1 for a range, and more for funds that drift apart

_IF_ALL_ARE_ASSETS = ", or --layout wide if each column is an asset"

Words = tuple[str, ...]


class _Suspect(NamedTuple):
    signs: int
    column: int
    reason: str


def review_fields(panel: Panel) -> list[str]:
    """Mark the series that are surely fields as unused, and return cautions; or ask."""
    if len(panel.assets) < 2:
        return []
    sample = panel.values[-_SAMPLE_ROWS:]
    logs = np.log(np.where(sample > 0, sample, np.nan))
    logs[:, ((sample < 0) & (sample > _LARGEST_GAP_CODE)).any(axis=0)] = np.nan  # returns

    # The strongest case against each series counts. Unused ones serve only for comparison.
    found = [
        *_among_related_names(panel.assets, logs),
        *_beside_a_bare_price(panel.assets, logs),
        *_by_themselves(panel.assets, logs),
        *_copies(panel.assets, sample),
    ]
    found.sort(key=lambda suspect: suspect.signs, reverse=True)
    strongest = {suspect.column: suspect for suspect in reversed(found)}
    suspects = [
        suspect
        for column, suspect in sorted(strongest.items())
        if suspect.signs >= _CAUTION and panel.assets[column] not in panel.unused
    ]
    if any(suspect.signs == _QUESTION for suspect in suspects):
        raise _question(panel, sorted(suspects, key=lambda suspect: suspect.signs < _QUESTION))

    cautions = []
    if fields := [
        panel.assets[suspect.column] for suspect in suspects if suspect.signs >= _CERTAIN
    ]:
        panel.unused.update(dict.fromkeys(fields, "a field of another asset"))
        cautions.append(
            f"Left out {quoted(fields)}: by name and numbers, further fields of the assets, which "
            "cannot be bought (see --only)."
        )
    _refuse_mixed_kinds(panel, sample)
    _refuse_a_range(panel, sample)
    if doubtful := [suspect for suspect in suspects if suspect.signs == _CAUTION]:
        names = [panel.assets[suspect.column] for suspect in doubtful]
        cautions.append(
            f"Took {quoted(names)} for assets, although {names[0]!r} {doubtful[0].reason} (see "
            "--ignore and --only)."
        )
    return cautions


def _question(panel: Panel, suspects: list[_Suspect]) -> DataError:
    names = [panel.assets[suspect.column] for suspect in suspects]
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


def _among_related_names(names: Sequence[str], logs: Array) -> Iterator[_Suspect]:
    """Weigh each series against the one whose name it extends, or else begins or ends like."""
    families = _families(names)
    repeats = Counter(rest for family in families for rest in set(family.values()))
    for family in families:
        is_named = {column: _is_a_field(" ".join(rest)) for column, rest in family.items()}
        base = min(family, key=lambda column: (bool(family[column]), is_named[column]))
        for column, rest in family.items():
            if column == base or is_named[base] or _names_a_class(rest):
                continue
            is_repeated = repeats[rest] > 1
            signs = _signs_in_numbers(logs[:, column], logs[:, base])
            if family[base]:
                signs = _signs_of_a_sibling(signs, is_named[column], is_repeated)
            else:
                signs = (signs or _is_smooth(logs[:, column])) + is_named[column] + is_repeated
            yield _Suspect(signs, column, f"looks like a field of {names[base]!r}")


def _signs_of_a_sibling(in_numbers: int, is_named: bool, is_repeated: bool) -> int:
    """Weigh a name that only shares words with another, as the funds of one house do too.

    Either series could be the price, so none is left out unasked.
    """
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
        _signs_in_numbers(logs[:, column], logs[:, base]) or _is_smooth(logs[:, column])
        for column in others
    )
    reason = f"may belong to the same security as {names[base]!r}"
    for column in others:
        yield _Suspect(_QUESTION if has_a_field else _CAUTION, column, reason)


def _is_a_field(words: str) -> bool:
    return kind_of(words) in (OTHER, MEASURE)


def _families(names: Sequence[str]) -> list[dict[int, Words]]:
    """Group the names that begin or end with the same words. Each has the rest of its own."""
    by_stem: dict[Words, dict[int, Words]] = defaultdict(dict)
    for column, name in enumerate(names):
        words = words_of(name)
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


def _names_a_class(rest: Words) -> bool:
    """Tell whether words only number a class of shares or give its currency, as "Class B" does."""
    if not rest:
        return True
    *leading, last = rest
    is_mark = (len(last) == 1 and last.isascii() and last.isalpha()) or last.isdigit()
    # The letters of P/E are no class, and neither is the length of a moving average.
    return is_currency(last.upper()) or (is_mark and leading in ([], ["class"]))


# The signs in the numbers


def _signs_in_numbers(series: Array, price: Array) -> int:
    """Count two signs for a series that is a volume or mirrors a price, and one if it follows it.

    Both are logarithms.
    """
    if _moves_like_a_volume(series):
        return 2
    is_known = ~np.isnan(series + price)
    series = series[is_known]
    price = price[is_known]
    if len(price) < _MIN_ROWS:
        return 0
    if _keeps_step(-series, price):
        return 2
    if _keeps_step(series, price):
        return 2 if abs(series[0] - price[0]) > np.log(_MIN_SHARES) else 1
    return 0


def _is_smooth(series: Array) -> bool:
    moves = np.diff(series[~np.isnan(series)])
    return len(moves) >= _MIN_ROWS and _persistence(moves) > _MIN_SMOOTHNESS


def _keeps_step(series: Array, price: Array) -> bool:
    apart = series - price
    steps = np.diff(apart)
    if np.median(np.abs(steps)) < _MAX_ROUNDING * np.median(np.abs(np.diff(price))):
        return True
    return bool(apart.std() < min(_MAX_NOISE_GROWTH * steps.std(), _MAX_NOISE * price.std()))


def _persistence(moves: Array) -> float:
    """Return the correlation of each move with the next, or 0 if all are equal."""
    centred = moves - moves.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred)) if centred.any() else 0.0


def _by_themselves(names: Sequence[str], logs: Array) -> Iterator[_Suspect]:
    """Find volumes, and the ratios and market values whose names do not say whose they are."""
    is_restless = (np.abs(np.diff(logs, axis=0)) > _MIN_VOLUME_MOVE).sum(axis=0) > _MIN_ROWS / 2
    for column in np.flatnonzero(is_restless).tolist():
        if _moves_like_a_volume(logs[:, column]):
            yield _Suspect(_QUESTION, column, "jumps up and down like a volume")

    if len(names) > _MAX_FIELDS:
        return
    for column, base in permutations(range(len(names)), 2):
        is_named = _is_a_field(names[column])
        is_far_above = (logs[:, column] - logs[:, base] > np.log(_MIN_SHARES)).any()
        if (is_named or is_far_above) and _signs_in_numbers(logs[:, column], logs[:, base]):
            yield _Suspect(_QUESTION, column, f"is tied to {names[base]!r}")
        elif is_named and not could_be_a_ticker(names[column].upper()):
            yield _Suspect(_CAUTION, column, "is named like a field")


def _copies(names: Sequence[str], sample: Array) -> Iterator[_Suspect]:
    """Find the series that repeat an earlier one, perhaps with the other sign."""
    originals: dict[bytes, int] = {}
    sizes = np.abs(sample)
    is_moving = (np.abs(np.diff(sizes, axis=0)) > 0).sum(axis=0) >= _MIN_ROWS
    for column in np.flatnonzero(is_moving).tolist():
        original = originals.setdefault(sizes[:, column].tobytes(), column)
        if original != column:
            yield _Suspect(_CAUTION, column, f"repeats the numbers of {names[original]!r}")


def _moves_like_a_volume(series: Array) -> bool:
    known = series[~np.isnan(series)]
    moves = np.diff(known)
    # A penny stock jumps up and down too, but between a few ticks.
    if len(np.unique(known)) <= _MIN_ROWS or np.median(np.abs(moves)) < _MIN_VOLUME_MOVE:
        return False
    least = max(_MIN_REVERSAL, _REVERSAL_IN_ERRORS / np.sqrt(len(moves)))
    return _persistence(moves) < -least


def _refuse_mixed_kinds(panel: Panel, sample: Array) -> None:
    """Ask if some series are prices while others change their sign, as returns do."""
    if len(sample) < _MIN_ROWS or not (sample < 0).any():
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
    if any(_are_low_close_high(np.array(triple)) for triple in triples):
        raise DataError(
            f"{panel.name}: any of {quoted(assets)} could be the price; set --price-column"
            f"{_IF_ALL_ARE_ASSETS}"
        )


def _are_low_close_high(triple: Array) -> bool:
    """Tell whether three series always keep their order, and stay within a few moves."""
    low, close, high = triple[:, np.isfinite(triple).all(axis=0)]
    in_order = (low > 0) & (low <= close) & (close <= high)
    if low.size < _MIN_ROWS or not in_order.all():
        return False
    ranges = np.log(high / low)
    if ranges.std() > _MAX_RANGE_GROWTH * np.diff(ranges).std():
        return False
    typical_range = np.median(ranges)
    typical_move = np.median(np.abs(np.diff(np.log(close))))
    return bool(0 < typical_range < min(_MAX_RANGE_IN_MOVES * typical_move, _MAX_RANGE))
