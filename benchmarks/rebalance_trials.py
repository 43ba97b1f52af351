"""Are random portfolios right? `python benchmarks/rebalance_trials.py [COUNT] [--seed S]`.

The problems mix all objectives and limits, and an independent cvxpy model judges each answer and
each refusal. The tests hold both. Every problem that is not right is listed on standard error, and
a wrong one makes the exit status 1.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

from markdown_table import print_table

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from portfolio.judge import RIGHT, RIGHTLY_REFUSED, VERDICTS, WRONG, verdict_on
from portfolio.random_problems import GOALS, draw_case


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=5000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    counts = {goal: Counter[str]() for goal in [*GOALS, "all"]}
    for index in range(options.count):
        case = draw_case(options.seed, index)
        verdict, reason = verdict_on(case)
        counts[case.goal][verdict] += 1
        counts["all"][verdict] += 1
        if verdict not in (RIGHT, RIGHTLY_REFUSED):
            print(f"Problem {index}, {case.goal}: {verdict}. {reason}", file=sys.stderr)

    print_table([table_row(goal, verdicts) for goal, verdicts in counts.items()])
    return int(counts["all"][WRONG] > 0)


def table_row(goal: str, verdicts: Counter[str]) -> dict[str, str]:
    cells = {verdict.capitalize(): f"{verdicts[verdict]:,}" for verdict in VERDICTS}
    return {"Objective": goal} | cells


if __name__ == "__main__":
    sys.exit(main())
