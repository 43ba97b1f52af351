"""Is the working tree slower than a commit? `python benchmarks/against_commit.py COMMIT [WORD]`.

Three processes take turns on each workload whose name holds WORD: the commit, the working tree,
and the commit again. The two copies of the commit differ by noise alone, which shows how large a
ratio must be to mean anything. Run nothing beside it.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from statistics import median

from markdown_table import print_table, rounded
from workloads import WORKLOADS

ROOT = Path(__file__).parent.parent
TURNS = 11
SAME_FOR_ALL = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "CONVEXLAB_COMPILE": "always"}


class Worker:
    """A process that times workloads with the library in one source folder."""

    def __init__(self, source: Path) -> None:
        self._process = subprocess.Popen(
            [sys.executable, ROOT / "benchmarks" / "workloads.py"],
            env=os.environ | SAME_FOR_ALL | {"PYTHONPATH": str(source)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def seconds(self, workload: str) -> float:
        print(workload, file=self._process.stdin, flush=True)
        answer = self._process.stdout.readline()
        if not answer:
            sys.exit(f"The workload {workload!r} failed.")
        return float(answer)

    def close(self) -> None:
        self._process.communicate()


def export_source(commit: str, folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", commit, "src"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder / "src"


def compare(workload: str, workers: list[Worker]) -> dict[str, str]:
    """Take ratios within each turn, so that a slow spell of the machine hits both sides alike."""
    turns = [[worker.seconds(workload) for worker in workers] for _ in range(TURNS)]
    return {
        "Workload": workload,
        "The commit (ms)": rounded(1000 * median(before for before, _, _ in turns)),
        "Working tree over it": f"{median(after / before for before, after, _ in turns):.2f}",
        "Itself over it": f"{median(again / before for before, _, again in turns):.2f}",
    }


def main(commit: str, word: str = "") -> None:
    # The cores of a virtual machine differ in speed, so on Linux all workers share one.
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as folder:
        source = export_source(commit, Path(folder))
        workers = [Worker(source), Worker(ROOT / "src"), Worker(source)]
        print_table([compare(workload, workers) for workload in WORKLOADS if word in workload])
        for worker in workers:
            worker.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
