"""The algorithms of `solve_qp`."""
