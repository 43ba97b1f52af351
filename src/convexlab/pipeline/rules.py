"""What the rules of the report need: its chapters, its graph of rules, and its closing words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from convexlab.pipeline.project import PACKAGE, Layout, relative_if_inside
from convexlab.pipeline.sources import module_files


@dataclass(frozen=True)
class Chapter:
    """A chapter is built from the files ``results``, by the modules of ``package``.

    A chapter that is not ``in_report`` is built only on request, as a page of its own.
    """

    results: Sequence[str]
    package: str
    in_report: bool = True

    def comparison_code(self) -> list[Path]:
        """Return the sources that pair the paper's published numbers with ours."""
        return module_files([f"{self.package}.comparison"])

    def presentation_code(self) -> list[Path]:
        """Return the chapter's template, and the sources of its exhibits, claims and facts."""
        folder = PACKAGE.parent.joinpath(*self.package.split("."))
        modules = [f"{self.package}.{module}" for module in ("exhibits", "claims", "facts")]
        return [relative_if_inside(folder / "chapter.html"), *module_files(modules)]


def template_files() -> list[Path]:
    """Return the templates and the style sheet that all pages share."""
    folder = PACKAGE / "report" / "templates"
    return [relative_if_inside(path) for path in sorted(folder.glob("*.*"))]


def rule_dependencies(
    rules: Iterable[Any], chapters: Iterable[Chapter], some_dataset: str
) -> list[tuple[str, str]]:
    """Return a pair (producer, consumer) for each two rules on the way to the report.

    ``rules`` are Snakemake's. ``some_dataset`` stands in for the wildcard in their inputs.
    """
    producers = [rule for rule in rules if rule.output]
    inputs = {rule.name: _data_inputs(rule, some_dataset) for rule in producers}
    # The rule `chapter` names its inputs by a function, so they are taken from the chapters.
    inputs["chapter"] = [file for each in chapters if each.in_report for file in each.results]

    edges = {("chapter", "report"), ("compare", "report")}
    pending = ["chapter", "compare"]
    while pending:
        consumer = pending.pop()
        for producer in producers:
            edge = (producer.name, consumer)
            if edge not in edges and any(producer.is_producer(file) for file in inputs[consumer]):
                edges.add(edge)
                pending.append(producer.name)
    return sorted(edges)


def _data_inputs(rule: Any, dataset: str) -> list[str]:
    """Return the inputs that a rule names outright, other than source files."""
    files = [str(file) for file in rule.input if not callable(file)]
    return [file.replace("{dataset}", dataset) for file in files if not file.endswith(".py")]


def closing_words(layout: Layout, since: float) -> str:
    """Return the path and the totals of each page that was written after the time ``since``."""
    texts = []
    for path in sorted(layout.closing_words.glob("*.txt")):
        if path.stat().st_mtime >= since:
            texts.append(path.read_text(encoding="utf-8"))
    return "\n".join(texts)
