"""`solve_qp`: a certified solver for quadratic programs with a budget, bounds and trading costs.

Read ``solver.py`` and ``choice.py`` first; docs/solve_qp.md follows some problems through them.

The run
    - ``solver.py``: checks the input, takes rounds until one is good enough, builds the result.
    - ``choice.py``: chooses among the algorithms. No other file starts one.
    - ``grading.py``, ``scale.py``: a point's gap, and the scale that the gap is measured by.

The data
    - ``problem.py``: the checked problem. ``limits.py``, ``limit_checks.py``: its limits.
    - ``hessian.py``, ``hessian_checks.py``, ``products.py``: the three forms of Q.
    - ``working_set.py``: the problem in some of its coordinates.

Algorithms without limits
    - ``spectral.py``: proximal gradient steps. ``finish_cost.py`` says when they are too slow.
    - ``interior.py``, ``blocks.py``, ``active_set.py``: three exact finishes.

Algorithms with limits, which ``blocks.py`` finishes
    - ``limited_gradient.py``, ``proximal_point.py``: two methods.
    - ``limited_search.py``: the state that they share.
    - ``limited_prox.py``, ``multipliers.py``: the prox under limits, and its Newton step.
    - ``infeasibility.py``: proofs that limits conflict.

Small tools
    - ``faces.py``, ``feasible.py``, ``cholesky.py``.

A *knot* is a bound or a kink of a coordinate's cost, and a *piece* lies between two knots. A
coordinate is *free* inside a piece and *fixed* at a knot. A *face* is a choice of one or the other
for each coordinate, on which the objective is a plain quadratic. The *budget* is sum x = 1.
"""
