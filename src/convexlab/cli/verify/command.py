"""`convexlab verify`."""

from pathlib import Path

import pandas as pd

from convexlab.cli._output import Answer
from convexlab.pipeline.results import result_names
from convexlab.pipeline.verify import differences, results_folder


def run(first: Path, second: Path, rtol: float) -> Answer:
    folders = results_folder(first), results_folder(second)
    columns = ["file", "line", "row", "column", "first", "second"]
    table = pd.DataFrame(differences(*folders, rtol), columns=columns).astype({"line": "Int64"})
    compared = len(result_names(folders[0]))
    remark = (
        f"{len(table):,} differences."
        if len(table)
        else f"All {compared} tables agree, times aside."
    )
    return Answer(table, {"identical": not len(table), "tables": compared}, [remark], {"line": "d"})
