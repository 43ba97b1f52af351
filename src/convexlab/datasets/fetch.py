"""Getting a LIBSVM set: from the cache, a mirror, the server, or else a stand-in."""

import shutil
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from convexlab.datasets.catalogue import CATALOGUE, Entry
from convexlab.files import written_atomically
from convexlab.readers.reading import DataError, Notify
from convexlab.readers.samples.labelled import Labelled


@dataclass(frozen=True)
class Sources:
    cache: Path
    url: str
    mirror: Path | None = None
    offline: bool = False
    allow_stand_ins: bool = True
    timeout: float = 20.0
    attempts: int = 3


@dataclass(frozen=True)
class Dataset:
    """`source` is cache, mirror, download, stand-in or own file; `remark` says what is special."""

    data: Labelled
    source: str
    remark: str = ""

    def save(self, path: Path) -> None:
        with written_atomically(path) as temporary:
            np.savez(temporary, **vars(self.data), source=self.source, remark=self.remark)

    @classmethod
    def load(cls, path: Path) -> "Dataset":
        with np.load(path) as stored:
            data = Labelled(stored["features"], stored["labels"], stored["classes"])
            return cls(data, str(stored["source"]), str(stored["remark"]))


def fetch(name: str, sources: Sources, notify: Notify) -> Dataset:
    if name not in CATALOGUE:
        raise DataError(f"unknown data set {name!r}; the LIBSVM sets are {', '.join(CATALOGUE)}")
    entry = CATALOGUE[name]
    cached = sources.cache / "libsvm" / entry.file_name
    if sources.mirror is not None and not sources.mirror.is_dir():
        raise DataError(f"the data mirror {sources.mirror} is not a folder")

    copies = {"cache": cached}
    if sources.mirror is not None:
        copies["mirror"] = sources.mirror / "libsvm" / entry.file_name
    for source, path in copies.items():
        if source == "cache" and not path.exists():
            continue
        try:
            data = entry.verified(path)
        except DataError as error:
            notify(f"{name}: passing over the copy in the {source}: {error}")
            continue
        if source == "mirror":
            with written_atomically(cached) as temporary:
                shutil.copyfile(path, temporary)
        return Dataset(data, source)

    try:
        if sources.offline:
            raise DataError("downloads are off")
        return Dataset(_download(entry, sources, cached, notify), "download")
    except DataError as error:
        if not sources.allow_stand_ins:
            raise DataError(
                f"{name}: no verified copy in the cache or a mirror, {error}, "
                "and allow_stand_ins is false"
            ) from None
        notify(f"{name}: no verified copy in the cache or a mirror, and {error}")
    from convexlab.datasets.stand_ins import load_stand_in  # brings in scikit-learn

    data, difference = load_stand_in(name)
    return Dataset(data, "stand-in", f"{difference}.")


def _download(entry: Entry, sources: Sources, cached: Path, notify: Notify) -> Labelled:
    from pooch import HTTPDownloader  # part of the workflow extra

    url = f"{sources.url.rstrip('/')}/{entry.address}"
    for attempt in range(1, sources.attempts + 1):
        try:
            with written_atomically(cached) as temporary:
                HTTPDownloader(timeout=sources.timeout)(url, str(temporary), None)
                return entry.verified(temporary)
        except (OSError, DataError) as error:
            cause = error
            notify(f"{entry.file_name}: attempt {attempt} of {sources.attempts} failed: {error}")
        if attempt < sources.attempts:
            time.sleep(min(sources.timeout, 1.0) * attempt)
    raise DataError(f"the download of {url} failed ({cause})")
