"""The statistics of the result tables, which exhibits, claims and facts share."""

import numpy as np
import pandas as pd

from convexlab.experiments.curves import line_fit
from convexlab.experiments.splitting.comparison import REFERENCE
from convexlab.experiments.splitting.kernel_race import BOUNDED
from convexlab.experiments.splitting.methods import COMPOSITE
from convexlab.experiments.splitting.problems import EUCLIDEAN
from convexlab.experiments.splitting.studies import SUMMABLE_ERRORS
from convexlab.experiments.splitting.untuned import TUNED
from convexlab.report.run import Run


def splitting_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of a race without those of the reference solver."""
    return table[table["method"] != REFERENCE]


def npcpm_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of a race that belong to a form of NPCPM."""
    return table[table["method"].str.startswith("NPCPM")]


def winners(run: Run) -> dict[str, tuple[str, str]]:
    """Return, for each problem, the splitting method with the fewest iterations and the fastest."""
    reached = splitting_rows(run["race"]).query("reached").set_index("method")
    return {
        problem: (rows["iterations"].idxmin(), rows["seconds"].idxmin())
        for problem, rows in reached.groupby("problem", sort=False)
    }


def cost_ratio(run: Run) -> float:
    """Return an iteration's time over that of the two products in it."""
    seconds = run["iteration_cost"].set_index("task")["seconds"]
    return seconds["iteration"] / seconds["two products"]


def kernel_ratios(table: pd.DataFrame) -> pd.Series:
    """Return each other kernel's iterations over the Euclidean one's; NaN if either was capped."""
    runs = npcpm_rows(table).set_index(["problem", "method"])
    counts = runs["iterations"].where(runs["reached"])
    euclidean = counts.xs(EUCLIDEAN, level="method")
    return counts.drop(EUCLIDEAN, level="method").div(euclidean, level="problem")


def other_kernel_wins(run: Run) -> dict[str, bool]:
    """Say for each problem of the kernel race whether some kernel beats the Euclidean one.

    A capped run loses. A problem on which all were capped is left out.
    """
    race = run["kernel_race"]
    wins = {}
    for problem, rows in race[race["method"] != BOUNDED].groupby("problem", sort=False):
        if rows["reached"].any():
            counts = rows["iterations"].where(rows["reached"], np.inf)
            is_euclidean = rows["method"] == EUCLIDEAN
            wins[problem] = counts[~is_euclidean].min() < counts[is_euclidean].min()
    return wins


def fitted_rates(run: Run) -> pd.DataFrame:
    """Fit a linear rate and a power of k to the last nine tenths of each residual curve."""
    rows = {}
    for key, curve in run["rates"].groupby(["problem", "method"], sort=False):
        tail = curve[curve["iteration"] > curve["iteration"].max() / 10]
        digits = np.log10(tail["residual"])
        slope, linear_fit = line_fit(tail["iteration"], digits)
        power, power_fit = line_fit(np.log10(tail["iteration"]), digits)
        rows[key] = {
            "better fit": "linear" if linear_fit >= power_fit else "sublinear",
            "iterations per digit": -1 / slope,
            "R², linear": linear_fit,
            "power of k": power,
            "R², power": power_fit,
        }
    index = pd.MultiIndex.from_tuples(rows, names=["problem", "kernel"])
    return pd.DataFrame(list(rows.values()), index)


def final_distances(run: Run) -> pd.DataFrame:
    """Return the last row of each run of the study of distances."""
    runs = run["distances"].groupby(["method", "errors"], sort=False)
    return runs[["distance", "gradients", "excess", "lemma_1"]].last()


def largest_late_move(run: Run) -> float:
    """Return the most that a distance moves in its run's later half, as a share of its start.

    Only the runs whose errors have a finite sum count.
    """
    table = run["distances"]
    moves = []
    for _, curve in table[table["errors"].isin(SUMMABLE_ERRORS)].groupby(["method", "errors"]):
        late = curve["distance"][curve["iteration"] > curve["iteration"].max() / 2]
        moves.append((late.max() - late.min()) / curve["distance"].iloc[0])
    return max(moves)


def peak_signal_to_noise(picture: pd.Series, original: pd.Series) -> float:
    """Return the PSNR in decibels of a picture whose white is 1. It is infinite without error."""
    mean_square = np.mean((picture - original) ** 2)
    return -10 * np.log10(mean_square) if mean_square else np.inf


def milliseconds(table: pd.DataFrame) -> pd.DataFrame:
    """Return the times of a race, with a row for each problem and a column for each method."""
    seconds = table.set_index(["problem", "method"])["seconds"].unstack()
    return 1000 * seconds.reindex(index=table["problem"].unique())


def share_of_tuned(run: Run, method: str = COMPOSITE) -> pd.Series:
    """Return, for each class, the method's time over that of the best tuned one.

    A run that missed the accuracy counts as endless.
    """
    times = milliseconds(run["untuned"].query("not real")).fillna(np.inf)
    return times[method] / times[list(TUNED)].min(axis=1)


def solved_real(run: Run) -> pd.Series:
    """Return how many of the problems on real data each method solved."""
    return run["untuned"].query("real").groupby("method")["reached"].sum()
