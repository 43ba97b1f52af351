"""What users' programs can depend on, read from the code that is installed now."""

import importlib
import inspect
import json
import subprocess
import sys
from enum import Enum, EnumType
from typing import get_args, get_type_hints

import nbformat
import typer.main

from convexlab.cli._app import app
from convexlab.pipeline.config import default_config
from convexlab.pipeline.notebook import declared_parameters
from convexlab.pipeline.project import workflow_root

PACKAGES = (
    "barzilai_borwein",
    "ensemble",
    "fixed_point",
    "frank_wolfe",
    "portfolio",
    "portfolio.skfolio",
    "simplex",
    "splitting",
)
JSON_COMMANDS = {
    "rebalance": "rebalance examples/prices.csv --holdings examples/holdings.csv",
    "rebalance with limits and orders": (
        "rebalance examples/prices.csv --holdings examples/holdings.csv"
        " --assets examples/assets.csv --limit Stocks=:50% --max-tracking-error 3%"
        " --value 100000"
    ),
    "frontier": "rebalance examples/prices.csv --frontier 4",
    "ensemble": "ensemble examples/seeds.csv --target variety --members 8 --folds 3",
    "optimize": "optimize examples/runs.csv --target yield --maximize",
    "optimize by Frank-Wolfe": "optimize examples/runs.csv --target yield --method frank-wolfe",
}


def signatures():
    """Every public function, class and method, with [name, kind, default] for each parameter."""
    found = {}
    for package in PACKAGES:
        module = importlib.import_module(f"convexlab.{package}")
        for name in module.__all__:
            public = getattr(module, name)
            found[f"{package}.{name}"] = _parameters(public)
            for attribute, method in inspect.getmembers(public, inspect.isfunction):
                visible = not attribute.startswith("_") or attribute == "__call__"
                if visible and method.__module__.startswith("convexlab"):
                    found[f"{package}.{name}.{attribute}"] = _parameters(method)
    return found


def _parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def commands():
    """Each command's options by flag, and its arguments by place."""
    group = typer.main.get_command(app)
    described = {}
    for name, command in {"convexlab": group, **group.commands}.items():
        described[name] = {}
        hints = get_type_hints(command.callback)
        for place, parameter in enumerate(command.params):
            is_option = parameter.param_type_name == "option"
            for flag in parameter.opts if is_option else [f"argument {place}"]:
                described[name][flag] = {
                    "required": parameter.required,
                    "default": repr(_as_typed(parameter.default)),
                    "is_flag": is_option and parameter.is_flag,
                    "multiple": parameter.multiple,
                    "choices": _choices(hints[parameter.name]),
                }
    return described


def _as_typed(default):
    """A user sees a choice's word, and not the class that holds it."""
    return default.value if isinstance(default, Enum) else default


def _choices(hint):
    kinds = [kind for kind in (hint, *get_args(hint)) if isinstance(kind, EnumType)]
    return [choice.value for kind in kinds for choice in kind]


def json_keys(*arguments):
    """The type under each key of what a command prints with --json."""
    command = [sys.executable, "-m", "convexlab", *map(str, arguments), "--json"]
    done = subprocess.run(command, cwd=workflow_root(), capture_output=True, text=True)
    assert done.stdout, done.stderr
    document = json.loads(done.stdout)
    keys = {key: type(value).__name__ for key, value in document.items()}
    return keys | {f"rows.{k}": type(v).__name__ for k, v in document["rows"][-1].items()}


def config_keys(config=None, prefix=""):
    for key, value in (default_config() if config is None else config).items():
        yield prefix + key
        if isinstance(value, dict):
            yield from config_keys(value, f"{prefix}{key}.")


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", "-s", workflow_root() / "Snakefile", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def targets(folder):
    return [name for name in snakemake(folder, "--list-target-rules").split() if name[0] != "_"]


def notebook_parameters():
    return {
        path.stem: sorted(declared_parameters(nbformat.read(path, as_version=4)))
        for path in sorted(workflow_root().glob("notebooks/*.ipynb"))
    }
