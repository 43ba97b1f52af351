"""Printing measured figures as the manual's tables have them."""

from collections.abc import Iterable, Mapping, Sequence


def print_table(rows: Sequence[Mapping[str, str]], text_columns: int = 1) -> None:
    """Print rows as Markdown. The first columns are text, and the others are aligned as numbers."""
    headings = list(rows[0])
    alignments = ["---"] * text_columns + ["--:"] * (len(headings) - text_columns)
    print(f"| {' | '.join(headings)} |")
    print(f"|{'|'.join(alignments)}|")
    for row in rows:
        print(f"| {' | '.join(row.values())} |")


def rounded(value: float) -> str:
    """Keep two significant digits, or the whole number, since timings hold no more."""
    if round(value, 1) >= 10:
        return f"{value:,.0f}"
    return f"{value:#.2g}"


def lead(*ratios: float) -> str:
    """Write a ratio of the peer's cost to ours, or the range of several. Losses are bold."""
    ends = (min(ratios), max(ratios))
    return " to ".join(_distinct(_times(ratio, is_loss=ratio < 1) for ratio in ends))


def cost(ratio: float) -> str:
    """Write a ratio of our cost to the peer's. A loss is bold."""
    return _times(ratio, is_loss=round(ratio, 1) > 1)


def _times(ratio: float, is_loss: bool) -> str:
    text = f"{rounded(ratio)}×"
    return f"**{text}**" if is_loss else text


def _distinct(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(texts))
