"""The workflow's config: its defaults, and its check against the schema."""

import datetime
import difflib
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from convexlab.errors import ExplainedError
from convexlab.pipeline.project import workflow_root

Config = dict[str, Any]
Schema = dict[str, Any]

_YAML_WORDS = {"true": True, "false": False, "null": None, "none": None}


def config_files() -> list[Path]:
    """Return the files of defaults: the shared one, and then each paper's."""
    return _shared_and_papers("config.yaml")


def default_config() -> Config:
    """Return the settings of the full run."""
    config: Config = {}
    for path in config_files():
        config.update(_load(path))
    return config


def checked_config(config: Mapping[str, Any]) -> Config:
    """Return the config with the schema's types, and with the environment's settings applied.

    A config that the schema refuses raises an ExplainedError with a line for each wrong key.
    """
    schema = _schema()
    checked = _coerced(dict(config), schema, schema["$defs"])
    _apply_environment(checked)

    problems = [_explained(error) for error in Draft202012Validator(schema).iter_errors(checked)]
    if not problems:
        # These checks rely on the types that the schema has just confirmed.
        problems += _problems_between_keys(checked, schema)
        problems += _problems_of_own_datasets(checked, schema)
    if problems:
        raise ExplainedError("\n".join(f"config: {problem}" for problem in problems))
    return checked


def changed_keys(config: Mapping[str, Any], default: Mapping[str, Any]) -> Iterator[str]:
    """Yield the dotted name of each setting that differs from its default."""
    for key, value in config.items():
        if isinstance(value, dict) and isinstance(default.get(key), dict):
            for inner in changed_keys(value, default[key]):
                yield f"{key}.{inner}"
        elif value != default.get(key):
            yield key


def _shared_and_papers(name: str) -> list[Path]:
    folder = workflow_root() / "workflow"
    return [folder / name, *sorted(folder.glob(f"papers/*/{name}"))]


def _load(path: Path) -> dict[str, Any]:
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def _schema() -> Schema:
    """Return the shared schema, with each paper's sections and definitions added."""
    shared, *papers = _shared_and_papers("schema.yaml")
    schema = _load(shared)
    for path in papers:
        paper = _load(path)
        schema["$defs"].update(paper.get("$defs", {}))
        schema["properties"].update(paper.get("properties", {}))
    return schema


def _apply_environment(config: Config) -> None:
    mirror = os.environ.get("CONVEXLAB_DATA_MIRROR")
    if mirror and not config.get("data_mirror"):
        config["data_mirror"] = mirror
    if os.environ.get("CONVEXLAB_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        config["offline"] = True


def _coerced(value: Any, schema: Schema, definitions: Mapping[str, Schema]) -> Any:
    """Return a copy of the value in which each entry has the type that its schema asks for.

    YAML reads 1e-8 as text, and ``--config`` reads everything inside brackets as text.
    """
    if "$ref" in schema:
        schema = definitions[schema["$ref"].removeprefix("#/$defs/")]
    if isinstance(value, Mapping):
        known = schema.get("properties", {})
        others = schema.get("additionalProperties") or {}
        return {
            key: _coerced(item, known.get(key, others), definitions) for key, item in value.items()
        }
    if isinstance(value, list):
        return [_coerced(item, schema.get("items", {}), definitions) for item in value]
    types = schema.get("type", "string")
    return _coerced_scalar(value, [types] if isinstance(types, str) else types)


def _coerced_scalar(value: Any, types: list[str]) -> Any:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, str) and ("string" not in types or value == "null"):
        value = _parsed(value)
    if not isinstance(value, float):
        return value
    if not math.isfinite(value):
        return str(value)  # so that the schema refuses it
    if "integer" in types and value.is_integer():
        return int(value)
    return value


def _parsed(text: str) -> Any:
    """Return the truth value, null or number that the text spells, or else the text."""
    if text.lower() in _YAML_WORDS:
        return _YAML_WORDS[text.lower()]
    try:
        return float(text)
    except ValueError:
        return text


def _explained(error: ValidationError) -> str:
    """Return the dotted name of the key that the schema refused, and the reason."""
    path = [str(part) for part in error.absolute_path]
    if error.validator == "additionalProperties":
        known = list(error.schema["properties"])
        key = next(str(key) for key in error.instance if key not in known)
        path.append(key)
        reason = f"unknown key; {_hint(key, known)}"
    elif error.validator == "not":
        reason = error.schema["description"]
    else:
        reason = error.message
    return f"{'.'.join(path)}: {reason}"


def _hint(unknown: str, known: list[str]) -> str:
    nearest = difflib.get_close_matches(unknown, known, n=1)
    if nearest:
        return f"did you mean {nearest[0]!r}?"
    return f"the keys here are {', '.join(known)}"


def _problems_between_keys(config: Config, schema: Schema) -> Iterator[str]:
    """Apply our two schema keywords, ``at_least`` and ``exceeds``, to each section."""
    for name, section_schema in schema["properties"].items():
        for key, other in _pairs(section_schema.get("at_least", {})):
            if min(_values(config[name], key)) < max(_values(config[name], other)):
                yield f"{name}.{key}: must be at least {name}.{other}"
        for key, other in _pairs(section_schema.get("exceeds", {})):
            if min(_values(config[name], key)) <= max(_values(config[name], other)):
                yield f"{name}.{key}: must exceed {name}.{other}"


def _pairs(relation: Mapping[str, list[str]]) -> list[tuple[str, str]]:
    return [(key, other) for key, others in relation.items() for other in others]


def _values(section: Config, dotted_key: str) -> list[float]:
    """Return the number or the numbers under a key such as ``base.dimension``."""
    found: Any = section
    for key in dotted_key.split("."):
        found = found[key]
    return found if isinstance(found, list) else [found]


def _problems_of_own_datasets(config: Config, schema: Schema) -> Iterator[str]:
    libsvm_names = schema["$defs"]["datasets"]["items"]["enum"]
    for name, entry in config["own_datasets"].items():
        if name in libsvm_names:
            yield f"own_datasets.{name}: that name belongs to a LIBSVM set"
        if not Path(entry["path"]).is_file():
            yield f"own_datasets.{name}.path: there is no file {entry['path']}"
