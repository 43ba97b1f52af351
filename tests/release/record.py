"""Record a release: `cd tests && python -m release.record`.

First make a quick run of the targets `all` and `gradient_benchmark`, without a mirror.
This then writes tests/release/<version>/, which is never edited afterwards.
"""

import hashlib
import json
import pickle
import shutil
import tarfile
import tempfile
from pathlib import Path

import yaml

import convexlab
from convexlab.pipeline.config import default_config
from convexlab.pipeline.project import workflow_root
from convexlab.pipeline.results import read_result, result_names
from release import calls, saved, surface

OWN_DATA = {
    "path": "examples/seeds.csv",
    "target": "variety",
    "ignore": [],
    "encoding": "utf-8",
    "delimiter": ",",
    "decimal": ".",
    "header_line": 1,
    "sheet": "Sheet1",
}


def digests(results):
    """Of each column's values as they are read, to the last bit."""
    return {
        name: {
            column: hashlib.sha256(repr(values.tolist()).encode()).hexdigest()[:12]
            for column, values in read_result(results, name).items()
        }
        for name in result_names(results)
    }


def altered_copy(results, folder):
    """A copy with one number changed, so that `verify` has a row to print."""
    path = shutil.copytree(results, folder / "altered") / "simplex" / "history.csv"
    *lines, last = path.read_text().splitlines()
    path.write_text("\n".join([*lines, last.rpartition(",")[0] + ",0.5", ""]))
    return folder / "altered"


def store(stored):
    root = workflow_root()
    ignored = shutil.ignore_patterns("notebooks")  # executed copies hold the machine's paths
    shutil.copytree(root / "runs/quick/data/results", stored / "results", ignore=ignored)
    shutil.copytree(root / "notebooks", stored / "notebooks")
    (stored / "configs").mkdir()
    for name in ("quick", "large"):
        shutil.copy(root / "workflow" / f"{name}.yaml", stored / "configs")
    every_key = default_config() | {"name": "mine", "own_datasets": {"seeds": OWN_DATA}}
    (stored / "configs" / "every-key.yaml").write_text(yaml.safe_dump(every_key))
    shutil.copy(root / "runs/quick/reports/summary.json", stored)
    (stored / "objects").mkdir()
    for name, made in saved.objects().items():
        (stored / "objects" / f"{name}.pickle").write_bytes(pickle.dumps(made))
    (stored / "models").mkdir()
    for name, model in calls.models().items():
        (stored / "models" / f"{name}.pickle").write_bytes(pickle.dumps(model))


def opened(folder):
    return {path.stem: pickle.loads(path.read_bytes()) for path in sorted(folder.glob("*.pickle"))}


def describe(stored, scratch):
    results = stored / "results"
    X = calls.wines()[0][1::8]
    models = opened(stored / "models")
    keys = {name: surface.json_keys(*line.split()) for name, line in surface.JSON_COMMANDS.items()}
    keys["verify"] = surface.json_keys("verify", results, altered_copy(results, scratch))
    return {
        "signatures": surface.signatures(),
        "calls": {name: calls.described(call()) for name, call in calls.CALLS.items()},
        "commands": surface.commands(),
        "json": keys,
        "config": list(surface.config_keys()),
        "targets": surface.targets(scratch),
        "notebooks": surface.notebook_parameters(),
        "results": digests(results),
        "objects": {
            name: saved.contents(each) for name, each in opened(stored / "objects").items()
        },
        "models": {
            name: {
                "attributes": sorted(key for key in vars(model) if key[0] != "_"),
                "predict": model.predict(X).tolist(),
                "predict_proba": model.predict_proba(X).tolist(),
            }
            for name, model in models.items()
        },
    }


def _anonymous(entry):
    return entry.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def main():
    folder = Path(__file__).parent / convexlab.__version__
    folder.mkdir()
    with tempfile.TemporaryDirectory() as stored, tempfile.TemporaryDirectory() as scratch:
        store(Path(stored))
        lines = [
            f" {json.dumps(section)}: {json.dumps(content)}"
            for section, content in describe(Path(stored), Path(scratch)).items()
        ]
        (folder / "surface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
        with tarfile.open(folder / "stored.tar.xz", "w:xz") as archive:
            archive.add(stored, ".", filter=_anonymous)


if __name__ == "__main__":
    main()
