"""The kernel in which the workflow executes a notebook."""

import json
import sys
import tempfile
from pathlib import Path

import nbformat
import pytest

from convexlab.errors import ExplainedError
from convexlab.pipeline.notebook import execute

KERNELSPEC = {"name": "python3", "display_name": "Python 3", "language": "python"}


def run_cell(folder, code, **parameters):
    """Execute a notebook with the one parameter `results`, and then this code."""
    cells = [
        nbformat.v4.new_code_cell("results = None", metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell(code),
    ]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC})
    nbformat.write(notebook, folder / "probe.ipynb")
    execute(
        notebook=str(folder / "probe.ipynb"),
        parameters=parameters,
        progress=str(folder / "running.ipynb"),
        executed=str(folder / "done.ipynb"),
    )


def test_an_unknown_parameter_is_an_error(tmp_path):
    with pytest.raises(ExplainedError, match="has no parameter sead"):
        run_cell(tmp_path, "", sead=1)


@pytest.mark.workflow
def test_the_users_kernelspec_and_backend_are_not_used(tmp_path, monkeypatch):
    jupyter = tmp_path / "home/.local/share/jupyter"
    (jupyter / "kernels/python3").mkdir(parents=True)
    foreign = KERNELSPEC | {"argv": ["touch", str(tmp_path / "foreign")]}
    (jupyter / "kernels/python3/kernel.json").write_text(json.dumps(foreign))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("JUPYTER_PATH", str(jupyter))
    monkeypatch.setenv("MPLBACKEND", "pdf")

    code = (
        "import os, sys\n"
        f"assert sys.executable == {sys.executable!r}\n"
        "assert 'inline' in os.environ['MPLBACKEND']"
    )
    run_cell(tmp_path, code)
    assert not (tmp_path / "foreign").exists()


@pytest.mark.workflow
def test_a_temporary_folder_that_is_short_in_characters_but_long_in_bytes(tmp_path, monkeypatch):
    with tempfile.TemporaryDirectory(prefix="一時" * 17, dir="/tmp") as folder:
        monkeypatch.setattr(tempfile, "tempdir", folder)
        run_cell(tmp_path, "assert results == 'a/b'", results=Path("a/b"))
    assert (tmp_path / "done.ipynb").exists()
