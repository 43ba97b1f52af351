"""Frank-Wolfe, with an exact gradient or with one estimated from noisy samples.

Start at ``_method.py``, which holds the paper's Algorithm 1 and the classical method, each as one
short loop. ``_tangents.py`` defines what they yield, and ``_run.py`` starts and watches them.

======================  ========================================================================
From samples
======================  ========================================================================
``_from_samples.py``    The solver `local_regression_frank_wolfe`, and its stopping rules.
``regression.py``       Linear fits to the nearest samples, the paper's problem (2).
``_neighbors.py``       The choice of how many neighbours a linear fit takes.
``_outliers.py``        The rows that are left out.
``_quadratic.py``       Quadratic fits, and the choice of their neighbours.
``_model_steps.py``     The iteration that steps towards the minimum of such a fit.
======================  ========================================================================

======================  ========================================================================
With a gradient
======================  ========================================================================
``_classical.py``       The solver `frank_wolfe`.
``_certificate.py``     Its best iterate, and the bound on that iterate's error.
``_searched_steps.py``  Backtracking, away and pairwise steps.
``_active_set.py``      The vertices and weights that the last two keep.
``_poles.py``           The steps that take over where the objective is infinite.
======================  ========================================================================

======================  ========================================================================
Domains
======================  ========================================================================
``_domains.py``         The interface, and the box, simplex and balls.
``_polytope.py``        Polytopes, with their linear programs in ``_linear_program.py``.
``_own_domain.py``      The guard round a domain that the user wrote.
``hull.py``             The convex hull of points, and the distance to it.
======================  ========================================================================
"""

from convexlab.frank_wolfe._classical import frank_wolfe
from convexlab.frank_wolfe._domains import Box, Domain, L1Ball, L2Ball, Simplex
from convexlab.frank_wolfe._from_samples import local_regression_frank_wolfe
from convexlab.frank_wolfe._polytope import Polytope
from convexlab.frank_wolfe.hull import ConvexHull

__all__ = [
    "Box",
    "ConvexHull",
    "Domain",
    "L1Ball",
    "L2Ball",
    "Polytope",
    "Simplex",
    "frank_wolfe",
    "local_regression_frank_wolfe",
]
