"""The ranking of set-ups, with made-up times in place of the clock's."""

import numpy as np
import pytest

from convexlab.experiments.speed import contenders, pilots
from convexlab.experiments.speed.capped import CAPPED, SOLVED, Attempt

HALF_SIZE = 5
FULL_SIZE = 10


@pytest.fixture
def rank(monkeypatch):
    """Return a function that ranks a solver's formulations, given their seconds at each size."""
    monkeypatch.setattr(pilots, "load_compiled_code", lambda seed: None)

    def ranked(solver, seconds):
        def attempt(solver, set_up, judge, ladder, accuracy, cap, pilot):
            _, formulation = set_up.split(", ")
            taken = seconds[judge.problem.n][formulation]
            return Attempt(SOLVED, ladder[0], taken) if taken <= cap else Attempt(CAPPED)

        monkeypatch.setattr(pilots, "first_accurate", attempt)
        monkeypatch.setattr(pilots, "SOLVERS", [solver])
        chosen = pilots.make_instances(0, sizes={"paper": [FULL_SIZE]}, pilots={}, cap=100)
        return [each.set_up.split(", ")[1] for each in pilots.read_ranking(chosen, "paper", solver)]

    return ranked


def test_only_set_ups_close_to_the_fastest_are_tried_again_at_full_size(rank):
    seconds = {
        HALF_SIZE: {"buy and sell": 1.0, "purchases": 1.2, "epigraph": 2.0},
        FULL_SIZE: {"buy and sell": 9.0, "purchases": 5.0, "epigraph": 0.1},
    }

    assert rank("OSQP", seconds) == ["purchases", "buy and sell", "epigraph"]


def test_a_dense_solver_has_no_set_up_on_a_pilot_that_is_too_large(rank, monkeypatch):
    monkeypatch.setattr(contenders, "LARGEST_DENSE", FULL_SIZE - 1)

    assert rank("DAQP", seconds={}) == []


def test_a_general_solver_starts_one_rung_looser_than_what_served_before():
    assert pilots.ladder("OSQP", passed_at=1e-8)[:2] == (1e-7, 1e-8)
    assert pilots.ladder("OSQP", passed_at=np.nan)[0] == 1e-4
    assert pilots.ladder(contenders.OURS) == [pilots.ACCURACY]
