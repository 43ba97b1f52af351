import json
import shutil
import sys
from typing import NamedTuple

import pytest

from convexlab.cli import main


class Finished(NamedTuple):
    code: int
    output: str
    errors: str


@pytest.fixture
def run(root, tmp_path, monkeypatch, capsys):
    """Run a command in a copy of the examples, and return how it finished."""
    shutil.copytree(root / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["convexlab", *arguments])
        with pytest.raises(SystemExit) as stopped:
            main()
        output, errors = capsys.readouterr()
        return Finished(stopped.value.code or 0, output, errors)

    return run


@pytest.fixture
def json_of(run):
    """Run a command line that must succeed, and return what it prints with --json."""

    def json_of(line):
        finished = run(*line.split(), "--json")
        assert finished.code == 0, finished.errors
        return json.loads(finished.output)

    return json_of
