"""The statistics of the chapter's result tables, which its exhibits, claims and facts share."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from convexlab.experiments.curves import line_fit
from convexlab.experiments.frank_wolfe.regret import LOCAL, QUADRATIC
from convexlab.experiments.frank_wolfe.steps import PAIRWISE, PEER
from convexlab.experiments.frank_wolfe.theory import COUNTEREXAMPLE, FLAT
from convexlab.report.run import Run

# The least regret that goes into a logarithm. A method that lands on the optimal vertex has none.
FLOOR = 1e-6

# The tables of the regret study: on the first landscapes, and on the later ones.
REGRET_TABLES = ("regret", "later_landscapes")

_PROCESS = "Gaussian process"
_LANDSCAPE = ["shape", "place"]


# Regret


def quartiles(runs: pd.DataFrame, by: str) -> pd.DataFrame:
    """Return the regret's quartiles `low`, `median` and `high`, for each value of the column."""
    table = runs.groupby(by)["regret"].quantile([0.25, 0.5, 0.75]).unstack()
    return table.set_axis(["low", "median", "high"], axis="columns").clip(lower=FLOOR)


def medians(run: Run, table: str = "regret") -> pd.DataFrame:
    """Return each method's median regret, in every setting that chooses its neighbours itself."""
    runs = run[table].query("varied != 'neighbors'")
    setting = [*_LANDSCAPE, "varied", "level"]
    return runs.pivot_table("regret", index=setting, columns="method", aggfunc="median", sort=False)


def _distinct_medians(run: Run, table: str) -> pd.DataFrame:
    """Return `medians` with the base case counted once, though it is a level of every setting."""
    all_medians = medians(run, table)
    if len(all_medians) == 0:
        return all_medians
    base = run.settings["base"]
    cases = []
    for shape, place, varied, level in all_medians.index:
        change = None if base[varied] == level else (varied, level)
        cases.append((shape, place, change))
    return all_medians[~pd.Series(cases).duplicated().to_numpy()]


def medians_by_samples(run: Run) -> pd.DataFrame:
    """Return `medians` against the number of samples, on the quadratic with an inner optimum."""
    return medians(run).sort_index().loc["quadratic", "interior", "samples"]


def medians_by_domain(run: Run) -> pd.DataFrame:
    """Return each method's median regret on each domain."""
    return run["domains"].pivot_table(
        "regret", index="domain", columns="method", aggfunc="median", sort=False
    )


def wins(run: Run) -> pd.DataFrame:
    """Say for each setting and rival whether the paper's method has the lower median regret."""
    table = _distinct_medians(run, "regret")
    if len(table) == 0:
        return table
    return table.drop(columns=[LOCAL, QUADRATIC]).gt(table[LOCAL], axis=0)


def wins_by_landscape(run: Run) -> tuple[pd.DataFrame, pd.Series]:
    """Return the number of `wins` over each rival on each landscape, and that of its settings."""
    landscapes = wins(run).groupby(_LANDSCAPE, sort=False)
    return landscapes.sum(), landscapes.size()


def log_ratios_to_the_process(run: Run, table: str) -> pd.DataFrame:
    """Return the logarithm of each degree's median regret over the Gaussian process's."""
    regrets = _distinct_medians(run, table).reindex(columns=[LOCAL, QUADRATIC, _PROCESS])
    logs = np.log(regrets.clip(lower=FLOOR))
    return logs[[LOCAL, QUADRATIC]].sub(logs[_PROCESS], axis=0)


def ratios_to_the_process(run: Run, table: str) -> pd.Series:
    """Return the geometric mean of those ratios over the settings, for each degree."""
    return np.exp(log_ratios_to_the_process(run, table).mean())


def ratios_by_landscape(run: Run) -> pd.DataFrame:
    """Return that geometric mean for each landscape, the later ones included."""
    logs = pd.concat([log_ratios_to_the_process(run, table) for table in REGRET_TABLES])
    return np.exp(logs.groupby(_LANDSCAPE, sort=False).mean())


# Propositions 1 and 2


class GradientErrors(NamedTuple):
    """The rows of the table on Proposition 2, by their kind."""

    real: pd.DataFrame  # the iterates of real runs
    counterexample: pd.Series
    flat: pd.Series

    @property
    def real_breaks(self) -> int:
        """The number of real iterates at which the error exceeds the printed bound."""
        return int((self.real["error"] > self.real["printed"]).sum())


def gradient_errors(run: Run) -> GradientErrors:
    points = run["proposition_2"].set_index("case")
    return GradientErrors(
        real=points.drop([COUNTEREXAMPLE, FLAT]),
        counterexample=points.loc[COUNTEREXAMPLE],
        flat=points.loc[FLAT],
    )


def worst_ratio(points: pd.DataFrame, bound: str) -> float:
    """Return the largest ratio of the column `error` to the column of a bound."""
    return (points["error"] / points[bound]).max()


# Times and rates


def seconds(run: Run) -> pd.Series:
    """Return the time of each task: the tree alone, and then whole calls of growing length."""
    return run["speed"].set_index("task")["seconds"]


def pairwise_runs(run: Run) -> pd.DataFrame:
    """Return the rows of our pairwise steps in the race, one for each domain."""
    return run["steps"].query(f"method == {PAIRWISE!r}")


def linear_rate_fit(run: Run) -> pd.Series:
    """Return R² of a line through the logarithm of the pairwise steps' errors, by domain."""
    curves = run["step_curves"].query(f"method == {PAIRWISE!r} and error > 0")
    fits = {}
    for domain, curve in curves.groupby("domain"):
        _, fits[domain] = line_fit(curve["iteration"], np.log(curve["error"]))
    return pd.Series(fits)


def lead_on_copt(run: Run) -> pd.Series:
    """Return copt's time over ours, by domain. A method that never gets there takes for ever."""
    times = run["steps"].set_index(["domain", "method"])["seconds"].unstack().fillna(np.inf)
    return times[PEER] / times[PAIRWISE]
