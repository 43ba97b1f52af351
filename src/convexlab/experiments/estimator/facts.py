"""The numbers in the chapter's prose, and those held against the reference run."""

from typing import Any

from convexlab.experiments.estimator.analysis import at_the_default
from convexlab.experiments.estimator.protocol import RANDOM_SUBSETS
from convexlab.experiments.sources import stand_ins
from convexlab.report.reference import Headline
from convexlab.report.run import Run


def facts(run: Run) -> dict[str, Any]:
    """Return the variables of chapter.html."""
    return {
        "stand_ins": stand_ins(run),
        "means": at_the_default(run).mean(),
        "subsets": RANDOM_SUBSETS,
    }


def headlines(run: Run) -> dict[str, Headline]:
    """Return the main figures, each with the distance by which another run may differ."""
    means = at_the_default(run).mean()
    figures = {
        f"accuracy, {method}": Headline(accuracy, 0.3)
        for method, accuracy in means.drop("members kept").items()
    }
    figures["members kept"] = Headline(means["members kept"], 1)
    return figures
