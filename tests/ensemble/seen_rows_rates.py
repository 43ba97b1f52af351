"""Measure the false alarms and detections of the warning about seen rows, for docs/ensemble.md.

Run it as ``python tests/ensemble/seen_rows_rates.py``. It takes under a minute. The limits in
`ensemble/_traces.py` were not tuned on these samples.
"""

from collections import Counter

import numpy as np
from sklearn import datasets
from sklearn.ensemble import BaggingClassifier, ExtraTreesClassifier, RandomForestClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

from convexlab.ensemble._seen_rows import has_seen
from convexlab.ensemble.pool import pool_of

ENSEMBLES = {
    "support vector machines": BaggingClassifier(SVC(), 8),
    "nearest neighbours": BaggingClassifier(KNeighborsClassifier(), 8),
    "random forest": RandomForestClassifier(50),
    "extra trees": ExtraTreesClassifier(50),
    "naive Bayes": BaggingClassifier(GaussianNB(), 30),
}
SEEDS = range(1000, 1005)


def data_sets(seed):
    """Yield real and synthetic data: continuous, in whole numbers, and with repeated rows."""
    for load in (datasets.load_wine, datasets.load_breast_cancer, datasets.load_digits):
        yield load(return_X_y=True)
    yield datasets.make_moons(600, noise=0.3, random_state=seed)
    X, y = datasets.make_classification(600, 10, n_informative=5, n_classes=3, random_state=seed)
    yield X, y
    yield X.round(), y
    yield X[:, :3].round(), y
    yield X[:, :1], y


def trials():
    """Yield the ensemble's name, the percentage of seen rows, and whether they are detected."""
    for seed in SEEDS:
        for X, y in data_sets(seed):
            order = np.random.default_rng(seed).permutation(len(y))[:600]
            size = len(order) // 2
            for name, ensemble in ENSEMBLES.items():
                ensemble.set_params(random_state=seed).fit(X[order[:size]], y[order[:size]])
                pool = pool_of(ensemble)
                for percent in (0, 50, 100):
                    rows = np.roll(order, size * percent // 100)[size : 2 * size - 1]
                    yield name, percent, has_seen(pool, X[rows], y[rows])


if __name__ == "__main__":
    counts = Counter(trials())
    for name, percent in sorted({key[:2] for key in counts}):
        warned = counts[name, percent, True]
        print(f"{name}, {percent}% seen: {warned} of {warned + counts[name, percent, False]}")
