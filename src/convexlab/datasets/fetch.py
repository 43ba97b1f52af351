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

# The pause after a failed download grows by this much with each attempt. It lets a busy server
# recover, and keeps a run without a network from waiting long.
_PAUSE_SECONDS = 1.0


@dataclass(frozen=True)
class Sources:
    """Where sets may come from. The cache and the mirror keep them in a folder libsvm/."""

    cache: Path
    url: str  # the server's folder of data sets
    mirror: Path | None = None
    offline: bool = False
    allow_stand_ins: bool = True
    timeout: float = 20.0  # seconds of silence, after which an attempt has failed
    attempts: int = 3


@dataclass(frozen=True)
class Dataset:
    """A set's data, and where they came from."""

    data: Labelled
    source: str  # "cache", "mirror", "download", "stand-in" or "own file"
    remark: str = ""  # what is special, such as how a stand-in differs

    def save(self, path: Path) -> None:
        """Write the set as an .npz file."""
        with written_atomically(path) as temporary:
            np.savez(
                temporary,
                features=self.data.features,
                labels=self.data.labels,
                classes=self.data.classes,
                source=self.source,
                remark=self.remark,
            )

    @classmethod
    def load(cls, path: Path) -> "Dataset":
        """Read what `save` wrote."""
        with np.load(path) as stored:
            data = Labelled(stored["features"], stored["labels"], stored["classes"])
            return cls(data, str(stored["source"]), str(stored["remark"]))


def fetch(name: str, sources: Sources, notify: Notify) -> Dataset:
    """Return a set from the first source with a verified copy, which is then kept in the cache."""
    if name not in CATALOGUE:
        raise DataError(f"unknown data set {name!r}; the LIBSVM sets are {', '.join(CATALOGUE)}")
    if sources.mirror is not None and not sources.mirror.is_dir():
        raise DataError(f"the data mirror {sources.mirror} is not a folder")
    entry = CATALOGUE[name]

    cached = sources.cache / "libsvm" / entry.file_name
    if cached.exists():
        data = _verified_copy(name, cached, "cache", notify)
        if data is not None:
            return Dataset(data, "cache")

    if sources.mirror is not None:
        mirrored = sources.mirror / "libsvm" / entry.file_name
        data = _verified_copy(name, mirrored, "mirror", notify)
        if data is not None:
            with written_atomically(cached) as temporary:
                shutil.copyfile(mirrored, temporary)
            return Dataset(data, "mirror")

    try:
        return Dataset(_download(entry, sources, cached, notify), "download")
    except DataError as error:
        if not sources.allow_stand_ins:
            raise DataError(
                f"{name}: no verified copy in the cache or a mirror, {error}, "
                "and allow_stand_ins is false"
            ) from None
        notify(f"{name}: no verified copy in the cache or a mirror, and {error}")
    return _stand_in(name)


def _verified_copy(name: str, path: Path, source: str, notify: Notify) -> Labelled | None:
    """Return the data in a copy, or tell the user why it is passed over and return None."""
    try:
        return CATALOGUE[name].verified(path)
    except DataError as error:
        notify(f"{name}: passing over the copy in the {source}: {error}")
        return None


def _download(entry: Entry, sources: Sources, cached: Path, notify: Notify) -> Labelled:
    """Download a set into the cache, which only a verified file enters."""
    if sources.offline:
        raise DataError("downloads are off")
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
            time.sleep(min(sources.timeout, _PAUSE_SECONDS) * attempt)
    raise DataError(f"the download of {url} failed ({cause})")


def _stand_in(name: str) -> Dataset:
    from convexlab.datasets.stand_ins import load_stand_in  # brings in scikit-learn

    data, difference = load_stand_in(name)
    return Dataset(data, "stand-in", f"{difference}.")
