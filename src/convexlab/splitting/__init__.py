"""Minimise f(x) + g(Ax): with nothing to tune, or by NPCPM's Bregman proximal steps.

====================  ========================================================================
``_method``           The paper's method, NPCPM, as one loop. Begin here.
``_block``            Its Step 2 for one variable: a Bregman proximal step, exact or not.
``_npcpm``            `npcpm`: checks the input, chooses the step, and runs that loop.
``_residuals``        When `npcpm` stops.
``norm``              The estimate of the norm of A behind its step bound.
``kernels``           The Bregman kernels.
``_functions``        `Function`, and the built-in functions with their exact steps.
``_smooth``           `Smooth`, and its inexact steps.
``_guarded``          A user's functions behind the gate in.
``_roots``            The scalar equations inside the exact steps.
``pairing``           Which function may go with which kernel.
``_composite``        `minimize_composite`, which is ours: checks the input, and makes a run.
``_run``              When that run looks at its point, and when it stops.
``_preconditioning``  Which stage it goes on with.
``_stage``            A stage: the next file's loop, on the offset from an origin.
``_halpern``          Restarted Halpern iteration on primal-dual steps.
``_equilibration``    Its step for each coordinate.
``_whitened_stage``   A stage for nearly dependent columns, whose steps are those of ADMM.
``_whitening``        That stage's basis and penalties.
``_side``             f or g, as seen from a stage's origin.
``_matrix``           A as an array, as a scaled operator, and in a form for compiled code.
``_separable``        The built-in functions in a form that compiled code can use.
``_duality``          The bound behind ``gap``.
``_optimality``       The test of every coordinate, on which the success of both solvers rests.
``_levels``           How far a point stands above its detail, which tightens that test.
``_conditioning``     How nearly the columns depend on each other, which does too.
``_answer``           What both solvers give the gate out, and their advice on levels.
====================  ========================================================================

Methods with an underscore are shared by these files, but are no part of the interface for users.
"""

from convexlab.splitting._composite import minimize_composite
from convexlab.splitting._functions import (
    L1,
    Box,
    Function,
    KullbackLeibler,
    L1Distance,
    NonNegative,
    Simplex,
    SquaredDistance,
    Stacked,
)
from convexlab.splitting._npcpm import npcpm
from convexlab.splitting._smooth import Smooth
from convexlab.splitting.kernels import Entropy, Euclidean, FermiDirac

__all__ = [
    "L1",
    "Box",
    "Entropy",
    "Euclidean",
    "FermiDirac",
    "Function",
    "KullbackLeibler",
    "L1Distance",
    "NonNegative",
    "Simplex",
    "Smooth",
    "SquaredDistance",
    "Stacked",
    "minimize_composite",
    "npcpm",
]
