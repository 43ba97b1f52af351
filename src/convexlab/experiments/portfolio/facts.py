"""The numbers in the chapter's prose, and those held against the reference run."""

from typing import Any

from convexlab.experiments.portfolio import analysis
from convexlab.report.reference import Headline
from convexlab.report.run import Run


def facts(run: Run) -> dict[str, Any]:
    """Return the values that chapter.html reads, by name."""
    dates = run["backtest"]["date"]
    return {
        "dates": (dates.min(), dates.max()),
        "cost": analysis.highest_cost(run),
        "at_cost": analysis.at_the_highest_cost(run),
    }


def headlines(run: Run) -> dict[str, Headline]:
    """Return the figures that another machine's run should match, each with its tolerance."""
    found = {}
    outcomes = analysis.at_the_highest_cost(run)[[analysis.TURNOVER, analysis.NET_RETURN]]
    for (policy, column), value in outcomes.stack().items():
        found[f"{policy}, {column}"] = Headline.within(value, share=0.01)
    found["highest cost"] = Headline(analysis.highest_cost(run), tolerance=0)
    return found
