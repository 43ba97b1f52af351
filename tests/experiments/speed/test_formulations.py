"""Every formulation poses the problem that the judge grades."""

import pytest

from convexlab.experiments.speed.families import draw_problem
from convexlab.experiments.speed.formulations import formulations
from convexlab.experiments.speed.peers import PEERS
from convexlab.experiments.speed.pilots import judge_of


@pytest.mark.slow
@pytest.mark.parametrize("family", ["paper", "interior 1e4", "limited dense", "limited factor"])
def test_every_formulation_has_the_problems_solution(family):
    problem = draw_problem(seed=0, family=family, n=30)
    judge = judge_of(problem)

    for name, formulate in formulations(problem).items():
        qp = formulate(problem)
        solve = PEERS["Clarabel"]["qdldl"](qp)
        assert judge.error(qp.recover(solve(1e-11))) < 1e-7, name
