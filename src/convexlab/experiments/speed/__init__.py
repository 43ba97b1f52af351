"""The speed of `solve_qp` against general solvers."""
