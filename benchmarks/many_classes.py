"""Memory of fitting and saving `SparseDiverseClassifier`, against `BaggingClassifier`."""

import pickle
import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from markdown_table import print_table
from sklearn.datasets import make_blobs
from sklearn.ensemble import BaggingClassifier
from sklearn.svm import SVC

from convexlab.ensemble import SparseDiverseClassifier

ROWS = 1500
CLASS_COUNTS = (2, 7, 20, 50)


def peak_mib() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(classes: int, *, ours: bool) -> tuple[float, float]:
    """Return what the fit adds to the process's peak, and the pickle over its members' size."""
    X, y = make_blobs(ROWS, 10, centers=classes, cluster_std=3, random_state=0)
    model = SparseDiverseClassifier() if ours else BaggingClassifier(SVC(), 100)
    before = peak_mib()
    model.set_params(random_state=0).fit(X, y)
    return peak_mib() - before, len(pickle.dumps(model)) / len(pickle.dumps(model.estimators_))


def main() -> None:
    rows = []
    # A process's peak never falls, so each fit gets a new process.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for classes in CLASS_COUNTS:
            our_mib, pickle_ratio = fresh.submit(measure, classes, ours=True).result()
            peer_mib, _ = fresh.submit(measure, classes, ours=False).result()
            rows.append(
                {
                    "Classes": str(classes),
                    "`SparseDiverseClassifier` (MiB)": f"{our_mib:.0f}",
                    "`BaggingClassifier` (MiB)": f"{peer_mib:.0f}",
                    "Pickle over its members' size": f"{pickle_ratio:.2f}",
                }
            )
    print_table(rows, text_columns=0)


if __name__ == "__main__":
    main()
