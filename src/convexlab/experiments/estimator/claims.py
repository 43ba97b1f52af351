"""Our claims about the estimator, each with the rule that decides it."""

from convexlab.experiments.estimator.analysis import at_the_default, leads
from convexlab.report.claims import OURS, Outcome, claim, held_if
from convexlab.report.run import Run
from convexlab.report.tables import number


@claim(
    "The estimator keeps few members of an ensemble, and loses little accuracy.",
    source=OURS,
    rule="On average it keeps at most a fifth, and loses at most half a point on the full vote.",
    fixed="after",
    see="accuracy",
)
def few_members(run: Run) -> Outcome:
    means = at_the_default(run).mean()
    members = run.settings["members"]
    loss = means["vote"] - means["exact"]
    return held_if(
        means["members kept"] <= members / 5 and loss <= 0.5,
        f"It keeps {means['members kept']:.1f} of {members}, at {-loss:+.2f} points on the vote.",
    )


@claim(
    "The members that it keeps are more accurate than as many greedy or random ones.",
    source=OURS,
    rule="Its mean accuracy is higher than both. This is no test of significance.",
    fixed="after",
    see="curves",
)
def beats_other_subsets(run: Run) -> Outcome:
    means = at_the_default(run).mean()
    over_greedy = means["exact"] - means["greedy"]
    over_random = means["exact"] - means["random"]
    return held_if(
        min(over_greedy, over_random) > 0,
        f"It gains {over_greedy:+.2f} and {over_random:+.2f} points.",
    )


@claim(
    "The small ensemble predicts at least five times as fast as scikit-learn's full one.",
    source=OURS,
    rule="That holds on every data set.",
    fixed="after",
    see="prediction",
    timed=True,
)
def predicts_faster(run: Run) -> Outcome:
    least, most = leads(run)["BaggingClassifier"].agg(["min", "max"])
    return held_if(least >= 5, f"It is {number(least, 2)} to {number(most, 2)} times as fast.")


CLAIMS = [few_members, beats_other_subsets, predicts_faster]
