"""Convex optimisation over the fixed points of quasi-nonexpansive maps, after Iiduka.

=====================  =========================================================================
``_method.py``         The paper's iterations, each as one short loop. Start here.
``maps.py``            Maps whose fixed points are a convex set, and their averages.
``steps.py``           Diminishing and Armijo steps.
``_iterations.py``     The solvers that run the classical iterations (4), (5) and (6).
``_incremental.py``    The solver that runs Algorithm 3.1.
``_stopping.py``       When those solvers stop, and what they then say.
``_confirm.py``        Whether a point at which the iterates have settled is a solution.
``_trial_steps.py``    The attempt to leave such a point, on which that test rests.
=====================  =========================================================================
"""

from convexlab.fixed_point._incremental import incremental_subgradient
from convexlab.fixed_point._iterations import halpern, hybrid_steepest_descent, krasnoselskii_mann
from convexlab.fixed_point.maps import (
    ball_projection,
    box_projection,
    halfspace_projection,
    orthant_projection,
    relaxation,
    subgradient_projection,
    weighted_average,
)
from convexlab.fixed_point.steps import Armijo, Diminishing

__all__ = [
    "Armijo",
    "Diminishing",
    "ball_projection",
    "box_projection",
    "halfspace_projection",
    "halpern",
    "hybrid_steepest_descent",
    "incremental_subgradient",
    "krasnoselskii_mann",
    "orthant_projection",
    "relaxation",
    "subgradient_projection",
    "weighted_average",
]
