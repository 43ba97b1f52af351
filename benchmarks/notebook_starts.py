"""Start 200 notebooks, eight at a time: `python benchmarks/notebook_starts.py`."""

import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import nbformat

STARTS = 200
AT_ONCE = 8
EXECUTE = """
from convexlab.pipeline.notebook import execute
execute("probe.ipynb", dict(number={number}), "running-{number}.ipynb", "done-{number}.ipynb")
"""


def start(folder: str, number: int) -> bool:
    command = [sys.executable, "-c", EXECUTE.format(number=number)]
    if subprocess.run(command, cwd=folder).returncode:
        return False
    printed = nbformat.read(Path(folder, f"done-{number}.ipynb"), 4).cells[-1].outputs[0].text
    return printed == f"{number}\n"  # an answer from its own kernel, and not another's


def main() -> None:
    cells = [
        nbformat.v4.new_code_cell("number = 0", metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell("print(number)"),
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(AT_ONCE) as pool:
        nbformat.write(notebook, Path(folder, "probe.ipynb"))
        failures = STARTS - sum(pool.map(partial(start, folder), range(STARTS)))
    print(f"{failures} failures in {STARTS} starts")
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
