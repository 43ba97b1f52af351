"""The numbers in the chapter's prose, and those held against the reference run."""

from typing import Any

from convexlab.experiments.barzilai_borwein import choice
from convexlab.experiments.barzilai_borwein.smooth import LBFGS, SPECTRAL, TOLERANCE
from convexlab.experiments.gradient_benchmark import analysis
from convexlab.experiments.gradient_benchmark.cutest import LARGEST_FILE
from convexlab.report.reference import Headline
from convexlab.report.run import Run


def facts(run: Run) -> dict[str, Any]:
    """Return the values that chapter.html reads, by name."""
    evaluations = analysis.evaluations(run)
    return {
        # CUTEst
        "problems": len(evaluations),
        "ours": evaluations[SPECTRAL].count(),
        "theirs": evaluations[LBFGS].count(),
        "cost": (evaluations[SPECTRAL] / evaluations[LBFGS]).median(),
        "lost": list(analysis.solved_only_by_lbfgs(run).index),
        "tolerance": TOLERANCE,
        "largest_file": LARGEST_FILE,
        # Real matrices
        "against_cg": analysis.against_cg(run),
        "matrices": list(run["matrices"]["problem"].unique()),
        "limit": choice.LIMIT,
        "accuracy": choice.ACCURACY,
    }


def headlines(run: Run) -> dict[str, Headline]:
    """Return the one figure that another machine's run should match."""
    return {"problems": Headline(len(analysis.evaluations(run)), tolerance=0)}
