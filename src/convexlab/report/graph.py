"""The workflow's rules as a picture, drawn without Graphviz.

The experiments stand in one tall column at x = 0, a row apart. The rules that feed them stand to
their left, and those that make the report to their right.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from statistics import mean
from typing import NamedTuple

from matplotlib.figure import Figure

from convexlab.palette import BLUE, GREY

_BOX = {"boxstyle": "round,pad=0.3", "facecolor": "#EAF3F9", "edgecolor": BLUE}
_ARROW = {"arrowstyle": "-|>", "color": GREY, "linewidth": 0.8, "shrinkA": 4, "shrinkB": 4}
# Two boxes in one column would touch if they were fewer rows apart than this.
_LEAST_ROWS_APART = 0.9

# For each rule, the rules that read its outputs.
Consumers = Mapping[str, Sequence[str]]


class _Point(NamedTuple):
    x: float
    y: float


def rule_graph(edges: Sequence[Sequence[str]]) -> Figure:
    """Return a figure with a box for each rule, and an arrow for each (producer, consumer)."""
    consumers = defaultdict(list)
    for producer, consumer in edges:
        consumers[producer].append(consumer)
    experiments = _experiments(consumers)
    positions = _positions(consumers, experiments)

    figure = Figure((8.4, 0.36 * len(experiments) + 0.3), layout="constrained")
    axes = figure.subplots()
    boxes = {}
    for rule, (x, y) in positions.items():
        boxes[rule] = axes.text(x, y, rule, ha="center", va="center", size=8, bbox=_BOX)
    for producer, consumer in edges:
        # From the middle of one box's right side to the middle of the other's left side.
        axes.annotate(
            "",
            xytext=(1, 0.5),
            textcoords=boxes[producer],
            xy=(0, 0.5),
            xycoords=boxes[consumer],
            arrowprops=_ARROW,
            zorder=0,
        )

    xs, ys = zip(*positions.values(), strict=True)
    axes.set(xlim=(min(xs) - 0.3, max(xs) + 0.2), ylim=(min(ys) - 0.6, max(ys) + 0.6))
    axes.set_axis_off()
    return figure


def _experiments(consumers: Consumers) -> list[str]:
    """Return the rules that make result tables, first those that enter the comparison."""
    rules = [rule for rule in consumers if "chapter" in consumers[rule] and rule != "compare"]
    return sorted(rules, key=lambda rule: ("compare" not in consumers[rule], rule))


def _positions(consumers: Consumers, experiments: Sequence[str]) -> dict[str, _Point]:
    positions = {rule: _Point(0.0, -float(row)) for row, rule in enumerate(experiments)}

    # Each rule on the left is placed after all the rules that it feeds.
    distances = _distances_from_the_end(consumers)
    on_the_left = set(consumers) - {*experiments, "compare", "chapter"}
    for rule in sorted(on_the_left, key=lambda rule: (distances[rule], rule)):
        fed = [positions[consumer] for consumer in consumers[rule]]
        positions[rule] = _free_place_left_of(fed, taken=list(positions.values()))

    middle = -(len(experiments) - 1) / 2
    positions["compare"] = _Point(1.2, middle / 2)
    positions["chapter"] = _Point(1.2, 1.3 * middle)
    positions["report"] = _Point(1.65, middle)
    return positions


def _distances_from_the_end(consumers: Consumers) -> dict[str, int]:
    """Return the length of the longest path from each rule to one that feeds no other."""
    distances: dict[str, int] = {}
    for rule in TopologicalSorter(consumers).static_order():
        onward = [distances[consumer] + 1 for consumer in consumers.get(rule, ())]
        distances[rule] = max(onward, default=0)
    return distances


def _free_place_left_of(fed: Sequence[_Point], taken: Sequence[_Point]) -> _Point:
    """Return a place left of all the boxes ``fed``, level with their mean or else below it."""
    x = min(point.x for point in fed) - 1
    y = mean(point.y for point in fed)
    while any(point.x == x and abs(point.y - y) < _LEAST_ROWS_APART for point in taken):
        y -= 0.5
    return _Point(x, y)
