"""Limited, small and real problems, frontiers and backtests."""

import pandas as pd
from matplotlib.figure import Figure

from convexlab.experiments.speed import analysis
from convexlab.palette import BLUE
from convexlab.report.plots import BOUND, panels
from convexlab.report.run import Run
from convexlab.report.tables import Table, plain_table


def leads(run: Run) -> Figure:
    """Draw our lead on each instance, with a line for each case and size."""
    groups = analysis.with_leads(run["cases"]).groupby(["case", "n"], sort=False)["lead"]
    figure, (axes,) = panels(height=0.9 + 0.3 * len(groups))
    labels = []
    for line, ((case, n), values) in enumerate(groups):
        axes.semilogx(values, [line] * len(values), "o", color=BLUE, alpha=0.6, markersize=6)
        labels.append(f"{case}, n = {n:,}")
    axes.axvline(1, **BOUND)
    axes.set(xlabel="the fastest general solver's time, over ours", ylim=(len(groups) - 0.5, -0.5))
    axes.set_yticks(range(len(groups)), labels)
    return figure


def cases(run: Run) -> Table:
    """Tabulate the times and the lead for each case and size."""
    summary = analysis.case_summary(run)
    columns = {
        "solve_qp (ms)": 1000 * summary["seconds"],
        "fastest general solver": summary["peer"],
        "its time (ms)": 1000 * summary["peer_seconds"],
        "lead (×)": summary["lead"],
        "least": summary["least_lead"],
        "most": summary["most_lead"],
    }
    return plain_table(pd.DataFrame(columns))


def portfolios(run: Run) -> Table:
    """Tabulate the backtests and the frontiers against their peers."""
    tasks = analysis.with_leads(run["portfolios"]).sort_values("task", kind="stable")
    tasks = tasks.set_index(["task", "data", "n"])
    columns = {
        "largest difference\nin a weight": tasks["difference"],
        "ours (ms)": 1000 * tasks["seconds"],
        "peer (ms)": 1000 * tasks["peer_seconds"],
        "lead (×)": tasks["lead"],
    }
    return plain_table(pd.DataFrame(columns))


EXHIBITS = {"leads": leads, "cases": cases, "portfolios": portfolios}
