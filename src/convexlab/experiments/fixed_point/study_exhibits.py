"""The flipped folds, t1 and t2, the encodings, and full sweeps."""

import pandas as pd
from matplotlib.figure import Figure

from convexlab.ensemble.comparison.significance import BASELINE
from convexlab.experiments.fixed_point.comparison import (
    WITHOUT_FLIPS,
    compare,
    every_run,
    published,
)
from convexlab.experiments.fixed_point.flips import with_flips
from convexlab.experiments.fixed_point.labels import NAMES, STEP_RULES, line, named
from convexlab.report.plots import log_ticks, panels
from convexlab.report.run import Run
from convexlab.report.tables import Table, plain_table


def gains(run: Run) -> pd.DataFrame:
    """Each step rule on each fold, with its `gain` on the closed form."""
    scores = with_flips(run["folds"]).set_index(["dataset", "repeat", "fold"])
    baseline = scores.loc[scores["method"] == BASELINE, "accuracy"].reindex(scores.index)
    return scores.assign(gain=scores["accuracy"] - baseline).query("method in @STEP_RULES")


def flips(run: Run) -> Table:
    keys, scores = ["dataset", "method"], gains(run)
    every, usual = (own.groupby(keys, sort=False) for own in (scores, scores.query("not flipped")))
    table = pd.DataFrame(
        {"flipped\nfolds": every["flipped"].agg(lambda f: f"{f.sum()} of {len(f)}")}
    )
    table["chance of\na flip (%)"] = 100 * every_run(run).groupby(keys)["flipped"].mean()
    table["accuracy,\nall folds"] = every["accuracy"].mean()
    table["accuracy,\nother folds"] = usual["accuracy"].mean()
    table["gain,\nall folds"] = every["gain"].mean()
    table["gain,\nother folds"] = usual["gain"].mean()
    return plain_table(named(table), ".1f")


def table_2_without_flips(run: Run) -> pd.DataFrame:
    return run.compared(compare, WITHOUT_FLIPS).query("table == 2")


def weight_sums(run: Run) -> Figure:
    runs, (figure, axes) = every_run(run), panels(3, columns=3, height=2.6, sharey=True)
    for panel, method in zip(axes, STEP_RULES, strict=True):
        own = runs[runs["method"] == method]
        look = line(method, linestyle="", markersize=2.5, alpha=0.4, label=None, rasterized=True)
        panel.plot(own["weight_sum"], own["accuracy"], **look)
        panel.set(title=NAMES[method], xlabel="sum of the weights")
    axes[0].set_ylabel("accuracy (%)")
    return figure


def by_bound(run: Run, method: str = "exact") -> pd.DataFrame:
    groups = run["bounds"].query("method == @method").groupby(["varied", "level"])
    return groups[["accuracy", "kept", "weight_sum"]].mean()


def bounds(run: Run) -> Figure:
    figure, axes = panels(6, columns=3, height=2.1, sharey="col")
    across = {"t1": "t₁, with no t₂", "t2": "t₂, as a share of the largest"}
    up = {"accuracy": "accuracy (%)", "kept": "members kept", "weight_sum": "sum of the weights"}
    cases = [(varied, column) for varied in across for column in up]
    for panel, (varied, column) in zip(axes, cases, strict=True):
        for method in ("exact", "diminishing"):
            panel.plot(curve := by_bound(run, method).loc[varied, column], **line(method))
        panel.set(xlabel=across[varied], ylabel=up[column])
        if varied == "t1":
            log_ticks(panel, curve.index)
    return figure


def by_encoding(run: Run) -> pd.DataFrame:
    scores = run["encodings"].query("method != 'vote'")
    table = scores.pivot_table("accuracy", ["encoding", "dataset"], "method", sort=False)
    values = published()[BASELINE].reindex(table.index.get_level_values("dataset"))
    return table.assign(**{"closed form, published": values.to_numpy()})


def encodings(run: Run) -> Table:
    return plain_table(named(by_encoding(run)), ".1f")


def sweeps(run: Run) -> Table:
    groups = run["sweeps"].groupby(["dataset", "method"], sort=False)
    names = {"accuracy": "accuracy (%)", "violation": "violation", "kept": "members kept"}
    return plain_table(
        named(groups[list(names)].mean().rename(columns=names)), {"accuracy (%)": ".2f"}
    )


def convergence(run: Run) -> Figure:
    datasets = run["convergence"].groupby("dataset", sort=False)
    figure, axes = panels(2 * len(datasets), height=1.75, sharex=True)
    labels = {"error": "|f − f*|", "violation": "violation"}
    for index, (dataset, own) in enumerate(datasets):
        for panel, (column, label) in zip(axes[2 * index :], labels.items(), strict=False):
            for (order, method), curve in own.groupby(["order", "method"], sort=False):
                look = line(method, marker="", linewidth=1.1, label=f"{NAMES[method]}, {order}")
                look["linestyle"] = "-" if order == "stochastic" else "--"
                panel.loglog(curve["passes"], curve[column].clip(lower=1e-6), **look)
            panel.set(title=dataset, ylabel=label)
    for panel in axes[-2:]:
        panel.set_xlabel("passes over the training rows")
    return figure
