"""The speed of `solve_qp` against general solvers.

The problems, and how a solver is given one:

- ``families`` and ``real``: generated problems and real ones.
- ``formulations``: a problem rewritten as a smooth QP.
- ``peers``: the general QP solvers.
- ``contenders``: every solver behind one interface.

How a solver is graded and timed:

- ``judge``: the error of an answer, whoever gave it.
- ``capped``: the time to an accurate answer, in a process that a timer can end.
- ``pilots``: the choice of each general solver's back end and formulation.

Protocols, which write result tables:

- ``benchmark``: every solver on each family and size.
- ``cases``: `solve_qp` against the fastest general solver, on several instances.
- ``portfolios``: frontiers and backtests against cvxcla and skfolio.

The chapter: ``analysis`` for its statistics, then ``exhibits`` and ``case_exhibits``, ``claims``,
``facts`` and ``chapter.html``.
"""
