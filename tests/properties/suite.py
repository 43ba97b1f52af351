"""Every public solver under changes of units, order and start.

`cd tests && python -m properties.suite [CASES]` prints the manual's table for that many cases of
each solver.
"""

import os
import re
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from threadpoolctl import threadpool_limits

from properties import of_ensembles, on_sets, on_simplex, unconstrained
from properties.trial import REFUSED, SOLVED, UNSOLVED, WRONG, Trial

SOLVERS = {
    name.removeprefix("of_"): function
    for module in (on_simplex, unconstrained, on_sets, of_ensembles)
    for name, function in vars(module).items()
    if name.startswith("of_")
}
PUBLIC_NAMES = {"classifier": "SparseDiverseClassifier"}
CASES_IN_THE_MANUAL = 400
# Any other error is a failure of the test.
CLEAR_ERRORS = (
    "the iterates (diverge|overflowed)|a proximal step of Smooth did not converge"
    "|The dual coefficients or intercepts are not finite"  # scikit-learn's, on the trial's own pool
)


def outcome(solver, seed, make_trial=Trial.seeded):
    with warnings.catch_warnings(action="ignore"):
        try:
            return SOLVERS[solver](make_trial(seed))
        except TimeoutError:
            return UNSOLVED
        except ValueError as error:
            if re.match(CLEAR_ERRORS, str(error)):
                return REFUSED
            error.add_note(f"{solver}, seed {seed}")
            raise


def silence_worker():
    """LIBSVM writes warnings to standard output, where the table goes."""
    threadpool_limits(1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(cases=CASES_IN_THE_MANUAL):
    print("| Solver | Wrong | Unsolved | Clear error | Solved |")
    print("|---|--:|--:|--:|--:|", flush=True)
    failures = {}
    with ProcessPoolExecutor(initializer=silence_worker) as pool:
        for solver in SOLVERS:
            outcomes = list(pool.map(partial(outcome, solver), range(cases), chunksize=10))
            counts = [f"{outcomes.count(kind):,}" for kind in (WRONG, UNSOLVED, REFUSED, SOLVED)]
            print(f"| `{PUBLIC_NAMES.get(solver, solver)}` | {' | '.join(counts)} |", flush=True)
            if WRONG in outcomes:
                failures[solver] = [seed for seed in range(cases) if outcomes[seed] == WRONG]
    return f"wrong at these seeds: {failures}" if failures else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
