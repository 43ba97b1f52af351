"""The numbers in the chapter's prose, and those held against the reference run."""

from typing import Any

from convexlab.experiments.splitting import analysis, kernel_race
from convexlab.experiments.splitting.analysis import winners
from convexlab.experiments.splitting.instances import PEAK_COUNTS
from convexlab.experiments.splitting.methods import ADAPTIVE, ADMM, COMPOSITE
from convexlab.experiments.splitting.studies import MODULI_TOLERANCE, RATE_STEP
from convexlab.experiments.splitting.untuned import STOPPING
from convexlab.report.reference import Headline
from convexlab.report.run import Run


def facts(run: Run) -> dict[str, Any]:
    """Return the variables of chapter.html."""
    ratios_within_bound = analysis.kernel_ratios(run["race"])
    on_simplex = run["kernel_race"].set_index(["problem", "method"]).loc[kernel_race.ON_A_SIMPLEX]
    better_fits = analysis.fitted_rates(run)["better fit"]
    return {
        # Against other methods.
        "winners": winners(run),
        "cost_ratio": analysis.cost_ratio(run),
        "photons": PEAK_COUNTS,
        # The kernels on equal terms.
        "within": ratios_within_bound.dropna(),
        "capped": int(ratios_within_bound.isna().sum()),
        "free": analysis.kernel_ratios(run["kernel_race"]).dropna(),
        "simplex": dict(list(on_simplex.iterrows())),
        "largest_boost": kernel_race.BOOSTS[-1],
        "kernel_accuracy": kernel_race.ACCURACY,
        # The rate, and mu and nu.
        "linear_fits": int((better_fits == "linear").sum()),
        "fits": len(better_fits),
        "rate_step": RATE_STEP,
        "moduli_tolerance": MODULI_TOLERANCE,
        # Splitting without tuning.
        "told": analysis.share_of_tuned(run),
        "stopping": analysis.share_of_tuned(run, STOPPING),
        "real_problems": run["untuned"].query("real")["problem"].nunique(),
        "solved_real": analysis.solved_real(run),
        # Names of methods, by which the prose looks up their rows.
        "ADAPTIVE": ADAPTIVE,
        "ADMM": ADMM,
        "BOUNDED": kernel_race.BOUNDED,
        "COMPOSITE": COMPOSITE,
        "STOPPING": STOPPING,
    }


def headlines(run: Run) -> dict[str, Headline]:
    """Return the numbers that another run must repeat, each with its tolerance."""
    numbers = {}
    for table in ("race", "kernel_race"):
        for row in analysis.splitting_rows(run[table]).itertuples():
            name = f"{table}, {row.problem}, {row.method}"
            numbers[name] = Headline(row.iterations, 2 + row.iterations / 10)

    found = facts(run)
    numbers |= {
        "least kernel ratio within the bound": Headline.within(found["within"].min(), 0.1),
        "largest kernel ratio within the bound": Headline.within(found["within"].max(), 0.1),
        "least kernel ratio on equal terms": Headline.within(found["free"].min(), 0.2),
        "largest kernel ratio on equal terms": Headline.within(found["free"].max(), 0.2),
        "linear fits": Headline(found["linear_fits"], 1),
        "real problems": Headline(found["real_problems"], 0),
    }
    for method, count in found["solved_real"].items():
        numbers[f"real problems solved, {method}"] = Headline(count, 1)
    numbers["fits"] = Headline(found["fits"], 0)
    return numbers
