"""One chapter's results, which the report reads from files and a notebook has just made."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from convexlab.pipeline.project import published_file
from convexlab.pipeline.results import ResultTable, read_result
from convexlab.report.verdicts import NOT_RUN, Counterparts, judged


def published_numbers(paper: str) -> pd.DataFrame:
    """Return the numbers that a paper prints, each with its table, row and column."""
    return pd.read_csv(published_file(paper))


class Run:
    """A chapter's settings and result tables. Exhibits and claims are functions of a run.

    ``run["draws"]`` is the table ``<results>/<name>/draws.csv``, which is read once.
    """

    def __init__(self, name: str, settings: Mapping[str, Any], results: str | Path) -> None:
        self.name = name
        self.settings = settings
        self._results = results
        self._tables: dict[str, pd.DataFrame] = {}
        self._comparisons: dict[object, pd.DataFrame] = {}

    def __contains__(self, table: str) -> bool:
        return Path(self._results, self.name, f"{table}.csv").exists()

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self._tables:
            self._tables[table] = read_result(self._results, f"{self.name}/{table}")
        return self._tables[table]

    def compared(self, compare: Callable[..., Counterparts], *options: str) -> pd.DataFrame:
        """Return the paper's numbers, judged against those of ``compare(run, *options)``."""
        key = (compare, options)
        if key not in self._comparisons:
            rows = judged(published_numbers(self.name), compare(self, *options))
            rows.insert(0, "paper", self.name)
            self._comparisons[key] = rows
        return self._comparisons[key]


class NotebookRun(Run):
    """A run that knows only what its notebook has saved, whatever else the folder holds."""

    def __init__(self, name: str, settings: Mapping[str, Any]) -> None:
        super().__init__(name, settings, settings["results"])

    def save(self, table: ResultTable, frame: pd.DataFrame) -> None:
        """Keep the table, and write it if the notebook was given a results folder."""
        table.save(frame, self._results)
        name_in_chapter = table.name.split("/")[-1]
        self._tables[name_in_chapter] = frame.infer_objects()
        self._comparisons.clear()

    def __contains__(self, table: str) -> bool:
        return table in self._tables

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self:
            raise LookupError(f"there is no table {table!r} yet: run the cells above")
        return self._tables[table]

    def compared(self, compare: Callable[..., Counterparts], *options: str) -> pd.DataFrame:
        """Return only the published numbers of which this notebook has a counterpart."""
        return super().compared(compare, *options).query(f"verdict != {NOT_RUN!r}")
