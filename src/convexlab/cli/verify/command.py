"""The answer of `convexlab verify`."""

from pathlib import Path

import pandas as pd

from convexlab.cli._output import Answer
from convexlab.pipeline.results import result_names
from convexlab.pipeline.verify import differences, results_folder

_COLUMNS = ["file", "line", "row", "column", "first", "second"]


def run(first: Path, second: Path, rtol: float) -> Answer:
    """Return a table with a row for each difference between the two runs."""
    first_results = results_folder(first)
    second_results = results_folder(second)
    table = pd.DataFrame(differences(first_results, second_results, rtol), columns=_COLUMNS)
    compared = len(result_names(first_results))

    if table.empty:
        remark = f"All {compared} tables agree, times aside."
    else:
        remark = f"{len(table):,} differences."
    return Answer(
        table=table.astype({"line": "Int64"}),  # whole numbers, though a difference may lack one
        summary={"identical": table.empty, "tables": compared},
        remarks=[remark],
        formats={"line": "d"},
    )
