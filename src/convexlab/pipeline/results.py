"""Result tables: a CSV file, and beside it a JSON file that describes it.

docs/results.md describes the format.
"""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from convexlab.errors import ExplainedError
from convexlab.files import csv_for_spreadsheets, without_guard, write_text
from convexlab.pipeline.provenance import provenance

FORMAT_VERSION = 1

# The format's name for the type of a column, by NumPy's kind. Every other kind is "text".
_TYPES = {"b": "boolean", "i": "integer", "f": "real"}
_PARSERS: dict[str, Callable[[pd.Series], pd.Series]] = {
    "boolean": lambda text: text == "True",
    "integer": lambda text: text.astype("int64"),
    "real": lambda text: text.astype("float64"),
    "text": lambda text: text.map(without_guard),
}


class Timed(str):
    """The meaning of a column that the clock or the cache decides, and so differs between runs."""


class ResultTable:
    """The description of a table that an experiment writes.

    ``name`` is its path below the results folder, without a suffix. Each keyword is a column, with
    its meaning. If a column is named ``timed``, the Timed columns hold times only where it is true.
    """

    def __init__(self, name: str, description: str, /, **columns: str) -> None:
        self.name = name
        self.description = description
        self.columns = columns

    def save(self, frame: pd.DataFrame, folder: str | Path | None) -> None:
        """Write the table. With no folder, as in a notebook run by hand, only check its columns."""
        mismatched = set(frame.columns) ^ set(self.columns)
        if len(frame) and mismatched:
            raise ValueError(f"{self.name}: undocumented or missing {mismatched}")
        if folder is None:
            return
        ordered = frame.reindex(columns=list(self.columns)).infer_objects()
        about = json.dumps(self._about(ordered), indent=2)
        write_text(Path(folder, f"{self.name}.json"), about + "\n")
        write_text(Path(folder, f"{self.name}.csv"), csv_for_spreadsheets(ordered))

    def _about(self, frame: pd.DataFrame) -> dict[str, Any]:
        timed = [name for name, meaning in self.columns.items() if isinstance(meaning, Timed)]
        return {
            "format_version": FORMAT_VERSION,
            "description": self.description,
            "columns": self.columns,
            "timed_columns": timed,
            "types": {name: _TYPES.get(frame[name].dtype.kind, "text") for name in frame},
            **provenance(),
        }


def read_about(folder: str | Path, name: str) -> dict[str, Any]:
    """Return the description that lies beside a result table."""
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
    """Return a result table, with the types and the exact values with which it was saved."""
    about = read_about(folder, name)
    path = Path(folder, f"{name}.csv")
    try:
        # As text first, because pandas' own parser does not give back every float to the last bit.
        text = pd.read_csv(path, dtype=object, keep_default_na=False, na_values=[""])
        types = about["types"]
        if list(text) != list(types):
            raise ValueError("its columns are not those that its description lists")
        return pd.DataFrame({column: _PARSERS[types[column]](text[column]) for column in types})
    except (OSError, ValueError, KeyError) as error:
        raise ExplainedError(f"cannot read {path}: {error}") from None


def result_names(folder: str | Path) -> list[str]:
    """Return the names of the tables below a folder, such as "simplex/runs", in order."""
    files = Path(folder).rglob("[!.]*.csv")  # a hidden file is one that is still being written
    return sorted(file.relative_to(folder).with_suffix("").as_posix() for file in files)
