"""The numbers in the chapter's prose, and those held against the reference run."""

from typing import Any

from convexlab.experiments.frank_wolfe import analysis, domains, steps, theory
from convexlab.experiments.frank_wolfe.regret import ITERATIONS
from convexlab.experiments.frank_wolfe.rivals import TUNING_SAMPLES
from convexlab.report.reference import Headline
from convexlab.report.run import Run

# How far a rerun may be from the reference. A near tie can fall either way on another machine, and
# the tuning of the Gaussian process can end elsewhere. The counterexample has no noise.
_WINS_ALLOWED = 2
_RATIO_SHARE = 0.2
_COUNTEREXAMPLE_SHARE = 0.01


def facts(run: Run) -> dict[str, Any]:
    """Return the variables of `chapter.html`."""
    errors = analysis.gradient_errors(run)
    wins = analysis.wins(run)
    times = analysis.seconds(run)
    longest_task = times.index[-1]
    return {
        # The protocols' settings
        "theory": theory,
        "race": steps,
        "steps": ITERATIONS,
        "tuning_samples": TUNING_SAMPLES,
        "domain_size": domains.VARIABLES,
        "floor": analysis.FLOOR,
        # Proposition 2
        "example": errors.counterexample,
        "flat_share": errors.flat["error"] / errors.flat["printed"],
        "real_iterates": len(errors.real),
        "real_breaks": errors.real_breaks,
        # Regret
        "wins": wins.sum(),
        "cases": len(wins),
        "regret_ratios": {
            table: analysis.ratios_to_the_process(run, table) for table in analysis.REGRET_TABLES
        },
        # Cost
        "cost": (longest_task, times[longest_task] / times["tree"]),
        "speed_neighbors": run["speed"]["neighbors"].iloc[0],
    }


def headlines(run: Run) -> dict[str, Headline]:
    """Return the untimed numbers that a rerun must match, each with its allowance."""
    found = facts(run)
    numbers = {}
    for rival, count in found["wins"].items():
        numbers[f"wins against {rival}"] = Headline(count, _WINS_ALLOWED)
    for table, ratios in found["regret_ratios"].items():
        for method, ratio in ratios.dropna().items():
            numbers[f"{table} over the process's, {method}"] = Headline.within(ratio, _RATIO_SHARE)

    example = found["example"]
    return numbers | {
        "settings": Headline(found["cases"], 0),
        "counterexample, error": Headline.within(example["error"], _COUNTEREXAMPLE_SHARE),
        "counterexample, bound": Headline.within(example["printed"], _COUNTEREXAMPLE_SHARE),
        "real iterates": Headline(found["real_iterates"], 0),
        "real iterates that break the bound": Headline(found["real_breaks"], 0),
    }
