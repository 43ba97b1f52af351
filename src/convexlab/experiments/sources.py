"""Where a chapter's data sets came from, as its result table "datasets" records it."""

from convexlab.report.run import Run
from convexlab.report.tables import Table, plain_table


def sources(run: Run) -> Table:
    """Return the exhibit that lists each data set with its sizes, its source and any remark."""
    datasets = run["datasets"].set_index("dataset")
    return plain_table(datasets.drop(columns="real").fillna(""))


def stand_ins(run: Run) -> list[str]:
    """Return the names of the data sets whose LIBSVM file was replaced by a stand-in."""
    return list(run["datasets"].query("not real")["dataset"])
