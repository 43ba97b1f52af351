"""Which source files are a job's inputs."""

import json

import pytest

from convexlab.pipeline import sources

FILES = {
    "__init__.py": "",
    "solver/__init__.py": "from convexlab.solver._inner.choice import solve",
    "solver/_inner/__init__.py": "",
    "solver/_inner/choice.py": "def solve():\n    import convexlab.solver._inner.late",
    "solver/_inner/late.py": "import numpy",
    "solver/unused.py": "",
    "report/__init__.py": "",
    "report/plots.py": "",
    "experiments/__init__.py": "",
    "experiments/toy/__init__.py": "",
    "experiments/toy/protocol.py": "def error_analysis(): ...",
    "experiments/toy/tuning.py": "from convexlab.experiments.toy import analysis",
    "experiments/toy/analysis.py": "",
    "experiments/toy/step_analysis.py": "",
    "experiments/toy/exhibits/__init__.py": "",
    "experiments/toy/exhibits/curves.py": "import convexlab.report.plots",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A small package that takes the place of convexlab."""
    package = tmp_path / "convexlab"
    for name, text in FILES.items():
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).write_text(text)
    monkeypatch.setattr(sources, "PACKAGE", package)
    monkeypatch.chdir(tmp_path)
    sources._files_run_by_importing.cache_clear()
    yield package
    sources._files_run_by_importing.cache_clear()


def modules_of(path):
    """Return the names of the imported files, other than packages."""
    return {file.stem for file in sources.imported_by(path)} - {"__init__"}


def notebook(folder, *cells):
    content = {"cells": [{"cell_type": "code", "source": [cell]} for cell in cells]}
    (folder / "job.ipynb").write_text(json.dumps(content))
    return folder / "job.ipynb"


def test_imports_are_followed_into_subpackages_and_functions(package, tmp_path):
    (tmp_path / "job.py").write_text("from convexlab.solver import solve")
    assert [str(path) for path in sources.imported_by(tmp_path / "job.py")] == [
        "convexlab/__init__.py",
        "convexlab/solver/__init__.py",
        "convexlab/solver/_inner/__init__.py",
        "convexlab/solver/_inner/choice.py",
        "convexlab/solver/_inner/late.py",
    ]


def test_a_notebook_does_not_depend_on_what_presents_its_results(package, tmp_path):
    path = notebook(
        tmp_path,
        "from convexlab.experiments.toy import analysis, protocol, step_analysis",
        "from convexlab.experiments.toy.exhibits.curves import draw",
        "from convexlab.report import plots",
    )
    assert modules_of(path) == {"protocol"}


def test_a_script_does_depend_on_it(package, tmp_path):
    (tmp_path / "job.py").write_text("from convexlab.experiments.toy.exhibits import curves")
    assert modules_of(tmp_path / "job.py") == {"curves", "plots"}


def test_analysis_counts_where_a_protocol_imports_it(package, tmp_path):
    path = notebook(tmp_path, "from convexlab.experiments.toy import tuning")
    assert modules_of(path) == {"tuning", "analysis"}


def test_a_function_is_not_taken_for_presentation_by_its_name(package, tmp_path):
    path = notebook(tmp_path, "from convexlab.experiments.toy.protocol import error_analysis")
    assert modules_of(path) == {"protocol"}


def test_magics_and_a_broken_cell_hide_no_other_import(package, tmp_path):
    path = notebook(tmp_path, "def broken(", "%time\nimport convexlab.experiments.toy.protocol")
    assert modules_of(path) == {"protocol"}
