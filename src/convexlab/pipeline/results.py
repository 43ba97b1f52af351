"""Result tables: a CSV file, and beside it a JSON file that describes it."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from convexlab._errors import ExplainedError
from convexlab._files import csv_for_spreadsheets, without_guard, write_text
from convexlab.pipeline.provenance import provenance

FORMAT_VERSION = 1


class Timed(str):
    """Describes a column that depends on the clock or on what was cached, and so differs between runs."""


class ResultTable:
    """`name` is the path below the results folder. Keywords are columns with their meanings.

    Timed columns hold times only in the rows where a column named `timed` is true, if there is one.
    """

    def __init__(self, name: str, description: str, /, **columns: str) -> None:
        self.name, self.description, self.columns = name, description, columns

    def save(self, frame: pd.DataFrame, folder: str | Path | None) -> None:
        """Write the table; with no folder, as in a notebook run by hand, only check it."""
        if len(frame) and set(frame.columns) != set(self.columns):
            raise ValueError(
                f"{self.name}: undocumented or missing {set(frame) ^ set(self.columns)}"
            )
        if folder is None:
            return
        about = {
            "format_version": FORMAT_VERSION,
            "description": self.description,
            "columns": self.columns,
            "timed_columns": [
                name for name, text in self.columns.items() if isinstance(text, Timed)
            ],
            "text_columns": [c for c in frame if pd.api.types.is_string_dtype(frame[c].dropna())],
            **provenance(),
        }
        write_text(Path(folder, f"{self.name}.json"), json.dumps(about, indent=2) + "\n")
        ordered = frame.reindex(columns=list(self.columns))
        write_text(Path(folder, f"{self.name}.csv"), csv_for_spreadsheets(ordered))


def read_about(folder: str | Path, name: str) -> dict[str, Any]:
    path = Path(folder, f"{name}.json")
    try:
        about = json.loads(path.read_text(encoding="utf-8"))
        version = about["format_version"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise ExplainedError(f"cannot read the description of a result, {path}: {error}") from None
    if version != FORMAT_VERSION:
        raise ExplainedError(
            f"{path} has format version {version}; this convexlab reads version {FORMAT_VERSION}"
        )
    return about


def read_result(folder: str | Path, name: str) -> pd.DataFrame:
    about, path = read_about(folder, name), Path(folder, f"{name}.csv")
    try:
        frame = pd.read_csv(
            path,
            dtype=dict.fromkeys(about["text_columns"], str),
            keep_default_na=False,
            na_values=[""],
            float_precision="round_trip",
        )
    except (OSError, ValueError) as error:
        raise ExplainedError(f"cannot read {path}: {error}") from None
    if list(frame.columns) != list(about["columns"]):
        raise ExplainedError(f"{path} does not have the columns that its description lists")
    for column in about["text_columns"]:
        frame[column] = frame[column].map(without_guard)
    return frame


def result_names(folder: str | Path) -> list[str]:
    paths = (path.relative_to(folder) for path in Path(folder).rglob("[!.]*.csv"))
    return sorted(path.with_suffix("").as_posix() for path in paths)
