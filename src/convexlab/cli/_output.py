"""Delivering a command's answer: to the terminal, as JSON, to a file, and as a picture."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from convexlab.cli._console import printable, say
from convexlab.cli._picture import save_picture
from convexlab.cli._table_files import save_table
from convexlab.cli._terminal_table import print_table
from convexlab.errors import ExplainedError
from convexlab.files import write_text
from convexlab.readers.reading import Reading

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = {"--out": (".csv", ".tsv", ".xlsx", ".json"), "--plot": (".png", ".svg", ".pdf")}


@dataclass
class Answer:
    """What a command has found, in a form for each destination."""

    table: pd.DataFrame
    summary: Mapping[str, Any]  # the facts beside the table, for JSON
    remarks: Sequence[str]  # the same facts in sentences, for the terminal
    formats: Mapping[str, str] = field(default_factory=dict)  # of numeric columns on the terminal
    draw: Callable[["Figure"], None] | None = None
    readings: Sequence[Reading] = ()  # what each input was read as


class Output:
    """The destinations of an answer. They are checked at once, before any long work."""

    def __init__(
        self, *, as_json: bool, out: Path | None, plot: Path | None, inputs: Sequence[Path | None]
    ) -> None:
        given_inputs = [path for path in inputs if path is not None]
        if out is not None:
            _check_destination("--out", out, given_inputs)
        if plot is not None:
            _check_destination("--plot", plot, given_inputs)
        self._as_json = as_json
        self._out = out
        self._plot = plot
        self._notes: list[str] = []

    def notify(self, message: str) -> None:
        """Show a note on what was done to the user's data, and keep it for the JSON."""
        self._notes.append(message)
        say(f"Note: {message}")

    def deliver(self, answer: Answer) -> None:
        """Write the files that were asked for, and print the answer."""
        # The picture comes first, because it may add a note to the JSON.
        if self._plot is not None and answer.draw is not None:
            save_picture(answer.draw, self._plot, self.notify)
        for reading in answer.readings:
            say(f"Read as: {reading}")
        document = _as_json(answer, self._notes)

        if self._out is not None and self._out.suffix.lower() == ".json":
            write_text(self._out, document + "\n")
        elif self._out is not None:
            save_table(answer.table, self._out)

        if self._as_json:
            print(document)
        else:
            print_table(answer.table, answer.formats)
            for remark in answer.remarks:
                print(printable(remark))


def _check_destination(option: str, path: Path, inputs: Sequence[Path]) -> None:
    if path.exists() and any(given.exists() and path.samefile(given) for given in inputs):
        raise ExplainedError(f"{option} {path} is an input; choose another file")
    if path.suffix.lower() not in _SUFFIXES[option]:
        raise ExplainedError(f"{option} {path} must end in {', '.join(_SUFFIXES[option])}")
    if path.is_dir():
        raise ExplainedError(f"{option} {path} is a folder")
    if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise ExplainedError(
            f"{option} {path}: {path.parent} is not a folder that can be written to"
        )


def _as_json(answer: Answer, notes: Sequence[str]) -> str:
    document = dict(answer.summary)
    if answer.readings:
        document["read_as"] = [reading.record() for reading in answer.readings]
    with_nulls = answer.table.astype(object).where(answer.table.notna(), None)  # JSON has no NaN
    document["rows"] = with_nulls.to_dict("records")
    document["notes"] = notes
    return json.dumps(document, indent=2)
