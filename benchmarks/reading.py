"""Time and memory of the readers, beside pandas: `python benchmarks/reading.py`."""

import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from markdown_table import cost, print_table, rounded
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

from convexlab.experiments.timing import median_seconds
from convexlab.readers.finance.prices import read_history
from convexlab.readers.reading import PriceRoles, ReadOptions, SampleRoles
from convexlab.readers.samples.classification import read_labelled

Task = Callable[[], object]


def walks(rows: int, assets: int) -> pd.DataFrame:
    moves = np.random.default_rng(0).normal(0, 0.002, (rows, assets))
    days = pd.date_range("1901-01-01", periods=rows, name="date")
    return pd.DataFrame(100 * np.exp(moves.cumsum(axis=0)), days).add_prefix("asset ")


def prices(path: Path) -> Task:
    return partial(read_history, [path], PriceRoles(), ReadOptions(), str)


def clean(path: Path, rows: int, digits: int = 2) -> tuple[Task, Task]:
    walks(rows, 500).round(digits).to_csv(path)
    return prices(path), partial(pd.read_csv, path, index_col=0, parse_dates=True)


def european(path: Path, rows: int) -> tuple[Task, Task]:
    walks(rows, 50).round(2).to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y")
    told = {"sep": ";", "decimal": ",", "parse_dates": [0], "dayfirst": True}
    return prices(path), partial(pd.read_csv, path, **told)


def long(path: Path, rows: int) -> tuple[Task, Task]:
    walks(rows, 50).round(2).rename_axis(columns="ticker").stack().rename("close").to_csv(path)

    def peer() -> pd.DataFrame:
        return pd.read_csv(path, parse_dates=[0]).pivot(index="date", columns="ticker")

    return prices(path), peer


def workbook(path: Path, rows: int) -> tuple[Task, Task]:
    path = path.with_suffix(".xlsx")
    walks(rows, 4).round(2).to_excel(path)
    return prices(path), partial(pd.read_excel, path)


def libsvm(path: Path, rows: int) -> tuple[Task, Task]:
    dump_svmlight_file(walks(rows, 4).round(2).to_numpy(), np.arange(rows) % 3, str(path))
    ours = partial(read_labelled, path, SampleRoles(), ReadOptions(), str)
    return ours, partial(load_svmlight_file, path)


# Each writes a file, and returns our reader with a peer that is told the form.
FORMS = {
    "CSV, 500 assets": clean,
    "CSV, 500 assets, all digits": partial(clean, digits=20),
    "CSV, 50 assets, decimal commas": european,
    "Long CSV, 50 assets": long,
    "xlsx, 4 assets": workbook,
    "LIBSVM, 4 features": libsvm,
}
ROWS = 5000


def peak_bytes(task: Task) -> int:
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure(form: str, folder: Path) -> dict[str, str]:
    ours, peer = FORMS[form](folder / "small", ROWS)
    tenfold, _ = FORMS[form](folder / "large", 10 * ROWS)
    tasks = {"ours": ours, "peer": peer, "tenfold": tenfold}
    seconds = median_seconds(tasks, repeats=3)
    memory = {name: peak_bytes(task) for name, task in tasks.items()}
    return {
        "Form": form,
        "Seconds": rounded(seconds["ours"]),
        "Time against the peer": cost(seconds["ours"] / seconds["peer"]),
        "Memory against the peer": cost(memory["ours"] / memory["peer"]),
        "Time, ten times the rows": f"{rounded(seconds['tenfold'] / seconds['ours'])}×",
        "Memory, ten times the rows": f"{rounded(memory['tenfold'] / memory['ours'])}×",
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table([measure(form, Path(folder)) for form in FORMS])


if __name__ == "__main__":
    main()
