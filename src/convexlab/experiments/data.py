"""The classification sets that experiments run on."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from convexlab.datasets.fetch import Dataset, Sources, fetch
from convexlab.pipeline.results import Timed
from convexlab.readers.reading import ReadOptions, SampleRoles
from convexlab.readers.samples.classification import read_labelled

log = logging.getLogger("convexlab")

# The meanings of the columns that `describe` returns.
DESCRIPTION_COLUMNS = {
    "dataset": "name of the data set",
    "samples": "rows",
    "features": "columns",
    "classes": "distinct labels",
    "source": Timed("cache, mirror or download (all verified alike), stand-in, or own file"),
    "real": "false for a stand-in",
    "remark": "how a stand-in differs, and what was done about irregular rows",
}


def fetch_data(name: str, path: str, settings: Mapping[str, Any]) -> None:
    """Save a LIBSVM set or its stand-in to ``path``, and log where it came from."""
    dataset = fetch(name, _sources(settings, project=Path()), log.warning)
    dataset.save(Path(path))
    if dataset.source == "stand-in":
        log.warning("%s: USING A STAND-IN. %s", name, dataset.remark)
    else:
        log.info("%s: the LIBSVM file, verified, from the %s", name, dataset.source)


def import_own_data(name: str, output: str, path: str, **options: Any) -> None:
    """Read the user's file ``path``, and save it to ``output`` in the form of the LIBSVM sets.

    The options are those of an entry in the config's ``own_datasets``: the roles of the columns,
    and how to read the file.
    """
    role_names = vars(SampleRoles())
    roles = SampleRoles(**{key: value for key, value in options.items() if key in role_names})
    reading = ReadOptions(**{key: value for key, value in options.items() if key not in role_names})
    remarks: list[str] = []
    data, _ = read_labelled(Path(path), roles, reading, remarks.append)

    remark = " ".join(remarks)
    Dataset(data, "own file", remark).save(Path(output))
    log.info("%s: read from %s. %s", name, path, remark)


def load_datasets(names: Sequence[str], folder: str | None) -> dict[str, Dataset]:
    """Return the sets that the workflow has put in ``folder``.

    Without a folder, as in a notebook run by hand, they are fetched by the default config.
    """
    if folder is not None:
        return {name: Dataset.load(Path(folder, f"{name}.npz")) for name in names}
    from convexlab.pipeline.config import checked_config, default_config  # needs the extra

    project = Path.cwd()
    if project.name == "notebooks":  # where Jupyter starts a kernel
        project = project.parent
    sources = _sources(checked_config(default_config()), project)
    return {name: fetch(name, sources, log.warning) for name in names}


def describe(datasets: Mapping[str, Dataset], folds: int) -> pd.DataFrame:
    """Return a row on each set: its size, its source, and how it is split into ``folds``."""
    # This is slow to import, and no download needs it.
    from convexlab.ensemble.comparison.folds import folds_remark

    return pd.DataFrame(
        {
            "dataset": name,
            "samples": len(dataset.data.labels),
            "features": dataset.data.features.shape[1],
            "classes": len(np.unique(dataset.data.labels)),
            "source": dataset.source,
            "real": dataset.source != "stand-in",
            "remark": f"{dataset.remark} {folds_remark(dataset.data, folds)}".strip(),
        }
        for name, dataset in datasets.items()
    )


def _sources(settings: Mapping[str, Any], project: Path) -> Sources:
    """Return the config's sources of data, with relative paths starting from ``project``."""
    mirror = settings["data_mirror"]
    return Sources(
        cache=project / "data" / "cache",
        url=settings["libsvm_url"],
        mirror=project / Path(mirror).expanduser() if mirror else None,
        offline=settings["offline"],
        allow_stand_ins=settings["allow_stand_ins"],
        timeout=settings["download_timeout"],
        attempts=settings["download_attempts"],
    )
