"""Gradient methods with Barzilai-Borwein steps, for quadratics and for any smooth function.

Begin with ``_method.py``, which states the paper's method in plain NumPy.

========================  ========================================================================
``_step_rule``            The step (6) and the adaptive step, computed from remembered quotients.
``_extended_bb``          `extended_bb`: checks the input, picks one of the next three, and runs it.
``_diagonal``             The compiled loop for a diagonal A, which computes the paper's tables.
``_preconditioned``       The loop with a preconditioner; compiled for a sparse A.
``_general``              The loop for any other matrix or operator.
``_iteration``            What those three have in common.
``_operators``            What they need of an operator: the gate in, and a test of symmetry.
``_residual``             When the residual of A x = b is small enough.
``_spectral_gradient``    `spectral_gradient`: the same steps on any smooth function.
``_spectral_loop``        Its loop, and why a run ends without success.
``_line_search``          Its non-monotone line search.
``_stationarity``         Whether its iterate is near enough to a minimum.
``_conjugate_gradients``  How far a point with a small gradient is from the minimiser.
``_curvature``            What nearby gradients show of the Hessian, for those two.
``_objective``            Its function and gradient, counted.
``_differences``          Its gradient where the user gives none, with a bound on the error.
``_difference_step``      The step of those differences for one variable.
``_noise``                How precise the function's values are, which those steps depend on.
``_regions``              Its bounds, or a user's convex set.
``_scipy_options``        What it needs to serve as a method of `scipy.optimize.minimize`.
========================  ========================================================================
"""

from convexlab.barzilai_borwein._extended_bb import extended_bb
from convexlab.barzilai_borwein._spectral_gradient import spectral_gradient

__all__ = ["extended_bb", "spectral_gradient"]
