"""How often `optimize`'s intervals hold the truth: `python benchmarks/optimize_coverage.py`."""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from markdown_table import print_table
from threadpoolctl import threadpool_limits

from convexlab.pipeline.seeds import stream
from convexlab.surfaces.advice import Advice, Goal

# Of the offsets from a random centre. The settings lie between -1 and 1.
TRUTHS = {
    "noise alone": lambda u: 0 * u[:, 0],
    "a bowl": lambda u: (u**2).sum(axis=1) + u[:, 0] * u[:, 1] / 2,
    "a faint bowl": lambda u: (u**2).sum(axis=1) / 8,
    "a slope": lambda u: u.sum(axis=1) / 2,
    "lopsided": lambda u: (np.exp(1.5 * u) - 1.5 * u).mean(axis=1),
    "a narrow dip": lambda u: -2 * np.exp(-3 * (u**2).sum(axis=1)),
}
NOISE = 0.2
SHARE_OF_COMPOSITE_DESIGNS = 0.25


def design(rng: np.random.Generator) -> np.ndarray:
    """A central composite design, or 20 to 100 random runs of two to four settings."""
    if rng.random() < SHARE_OF_COMPOSITE_DESIGNS:
        corners = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]]) / np.sqrt(2)
        return np.vstack([corners, np.eye(2), -np.eye(2), np.zeros((5, 2))])
    return rng.uniform(-1, 1, (rng.choice([20, 40, 100]), rng.integers(2, 5)))


def trial(seed: int, truth: str, draw: int) -> dict[str, float]:
    rng = stream(seed, "coverage", truth, draw)
    settings = pd.DataFrame(design(rng)).add_prefix("x")
    centre = rng.uniform(-0.5, 0.5, settings.shape[1])
    y = TRUTHS[truth](settings.to_numpy() - centre) + rng.normal(0, NOISE, len(settings))
    advice = Advice(settings, pd.Series(y), Goal(settings.min(), settings.max(), {}))
    (true,) = TRUTHS[truth](np.array([list(advice.best.setting.values())]) - centre)
    low, high = advice.best.interval
    return {
        "covered": low <= true <= high,
        "cannot tell": not advice.is_conclusive,
        "width": (high - low) / NOISE,
    }


def main(draws: int = 200, seed: int = 0) -> None:
    rows = []
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        for truth in TRUTHS:
            means = pd.DataFrame(pool.map(partial(trial, seed, truth), range(draws))).mean()
            rows.append(
                {
                    "Response": truth.capitalize(),
                    "Covered": f"{means['covered']:.1%}",
                    '"Cannot tell"': f"{means['cannot tell']:.1%}",
                    "Width over the noise": f"{means['width']:.1f}",
                }
            )
    print_table(rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
