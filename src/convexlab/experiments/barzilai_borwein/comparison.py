"""Our counterpart of each number in Wakamatsu, Narushima and Yabe's Tables 1 to 3."""

from convexlab.report.run import Run
from convexlab.report.verdicts import Counterparts, Readings, resampled

# Equation (6) averages Rayleigh quotients, but the tables fit an average of their reciprocals.
# Each reading is a value of `extended_bb`'s argument `average`.
READINGS = Readings(
    as_printed="curvatures",
    best="steps",
    as_printed_label="under (6) as printed",
    best_label="if step lengths are averaged",
)

TABLES = (1, 2, 3)

# Each published count is the mean over this many instances.
_PUBLISHED_INSTANCES = 10


def compare(run: Run, average: str = "steps") -> Counterparts:
    """Return the mean count of each problem and method, with an interval from all our draws."""
    instances = run.settings.get("instances", _PUBLISHED_INSTANCES)
    runs = run["iterations"]
    runs = runs[runs["average"] == average]

    found: Counterparts = {}
    for (problem, method), counts in runs.groupby(["problem", "method"])["iterations"]:
        counterpart = resampled(counts.head(instances).mean(), counts, _PUBLISHED_INSTANCES)
        # Each table looks up only the methods that it has.
        for table in TABLES:
            found[table, problem, method] = counterpart
    return found
