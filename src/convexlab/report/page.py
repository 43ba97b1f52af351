"""Assembling the chapters into a page."""

import json
import shutil
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from convexlab.files import write_text
from convexlab.pipeline.config import changed_keys, default_config
from convexlab.pipeline.project import FULL_RUN, Layout
from convexlab.pipeline.results import read_about, result_names
from convexlab.report import plots, reference, verdicts
from convexlab.report.build import SUMMARY
from convexlab.report.claims import VERDICTS
from convexlab.report.comparison import READINGS
from convexlab.report.graph import rule_graph
from convexlab.report.markup import templates

# These say where the data comes from; the report says what came.
_NOT_PROTOCOL = ("name", "data_mirror", "offline", "allow_stand_ins", "libsvm_url", "download_")

Summary = dict[str, Any]


def write_index(
    chapters: Sequence[str],
    settings: Mapping[str, Any],
    graph: Sequence[Sequence[str]],
    timed_rules: Sequence[str],
) -> None:
    layout = Layout(settings["name"])
    shutil.copyfile(layout.results / "comparison.csv", layout.reports / "comparison.csv")
    plots.save(rule_graph(graph), layout.reports / "workflow")
    usage = _usage(layout.usage, {rule for edge in graph for rule in edge}, timed_rules)
    _write("index", "index.html", chapters, settings, usage=usage)


def write_single(chapter: str, settings: Mapping[str, Any]) -> None:
    _write(chapter, "single.html", [chapter], settings)


def _usage(folder: Path, rules: set[str], alone: Sequence[str]) -> list[dict[str, Any]]:
    """Snakemake's record of each rule's last jobs, the longest first."""
    rows = []
    for rule in sorted(rules):
        files = [*folder.glob(f"{rule}.tsv"), *folder.glob(f"{rule}/*.tsv")]
        if files:
            jobs = pd.concat(pd.read_csv(path, sep="\t", na_values=["-"]) for path in files)
            totals = {"jobs": len(jobs), "seconds": jobs["s"].sum(), "mib": jobs["max_pss"].max()}
            rows.append({"rule": rule, "alone": rule in alone} | totals)
    return sorted(rows, key=lambda row: -row["seconds"])


def _write(
    page: str, template: str, chapters: Sequence[str], settings: Mapping[str, Any], **context: Any
) -> None:
    layout = Layout(settings["name"])
    summaries = [
        json.loads((layout.reports / name / SUMMARY).read_text(encoding="utf-8"))
        for name in chapters
    ]
    names = [name for name in result_names(layout.results) if name.partition("/")[0] in chapters]
    abouts = {name: read_about(layout.results, name) for name in names}
    made_with = {key: sorted({each[key] for each in abouts.values()}) for key in ("cpu", "commit")}
    known = reference.read_reference()
    for summary in summaries:
        theirs = known["chapters"].get(summary["name"])
        summary["agreement"] = reference.agreement(summary["untimed"], theirs)
    changed = changed_keys(settings, default_config())
    context |= {
        "chapters": summaries,
        "settings": settings,
        "is_full": settings["name"] == FULL_RUN,
        "changed": [key for key in changed if not key.startswith(_NOT_PROTOCOL)],
        "abouts": abouts,
        "numbers": _number_totals(summaries),
        "claim_totals": _claim_totals(summaries, "paper"),
        "made_with": made_with,
        "versions": sorted({pair for each in abouts.values() for pair in each["versions"].items()}),
        "reference_run": known,
        "standing": _standing(summaries),
        "rules": {"reference": reference, "verdicts": verdicts},
    }
    path = layout.reports / f"{page}.html"
    if page == "index":
        untimed = {summary["name"]: summary["untimed"] for summary in summaries}
        write_text(layout.reports / "summary.json", reference.as_text(untimed, made_with))
    write_text(path, templates().get_template(template).render(context))
    write_text(layout.closing_words / f"{page}.txt", _closing_words(path, summaries))


def _number_totals(summaries: Sequence[Summary]) -> dict[str, Counter[str]]:
    counts = {name: Counter[str]() for name in (*READINGS, verdicts.REPEAT, verdicts.DATA_SIZE)}
    for summary in summaries:
        for name, found in summary["totals"].items():
            counts[name].update(found)
    return counts


def _claim_totals(summaries: Sequence[Summary], kind: str) -> dict[str, Counter[str]]:
    claims = [each for summary in summaries for each in summary["claims"] if each["kind"] == kind]
    return {
        name: Counter(each[key]["verdict"] for each in claims)
        for name, key in zip(READINGS, ("as_printed", "best"), strict=True)
    }


def _standing(summaries: Sequence[Summary]) -> str:
    """One sentence on how this run compares with the reference run."""
    compared = [each for each in summaries if not each["agreement"].obstacle]
    if not compared:
        return "This run's settings or data are not the reference run's, so it is not compared."
    scope = ""
    if len(compared) < len(summaries):
        scope = f" in the {len(compared)} of {len(summaries)} chapters that can be compared"
    if differing := [each["title"] for each in compared if each["agreement"].differences]:
        return f"This run differs from the reference run in: {', '.join(differing)}."
    return f"This run agrees with the reference run{scope}."


def _closing_words(page: Path, summaries: Sequence[Summary]) -> str:
    """For the terminal. As on the scoreboard, the papers' claims count apart from ours."""
    order = (verdicts.CONSISTENT, verdicts.INCONSISTENT, *VERDICTS, verdicts.NOT_RUN)
    subjects = {
        "The papers' claims": _claim_totals(summaries, "paper"),
        "Our own claims": _claim_totals(summaries, "ours"),
        "Checks of our code": _claim_totals(summaries, "check"),
        "Published results": _number_totals(summaries),
    }
    lines = [*dict.fromkeys(summary["notice"] for summary in summaries if summary["notice"])]
    lines += [f"The report is {page}", _standing(summaries)]
    for subject, counts in subjects.items():
        printed, best = (
            ", ".join(f"{counts[name][word]} {word}" for word in order if counts[name][word])
            for name in READINGS
        )
        if printed != best:
            lines.append(f"{subject}, as printed: {printed}. At the best reading: {best}.")
        elif printed:
            lines.append(f"{subject}: {printed}.")
    return "\n".join(lines) + "\n"
