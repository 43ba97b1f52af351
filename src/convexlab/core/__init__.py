"""What the solvers share. Not a public API.

checks          turns arguments into arrays, or names what is wrong with them
gates           what every solver checks of a user's code, and of its own answer
smooth          a user's `fun` and `jac`
precision       symmetry and definiteness of rounded matrices
rounding        the sizes of floating-point rounding
tolerance       which of `tol` and `rtol` ends a run
monitor         the callback, the trace and the result
compiled        the decorator that compiles a function; `numba_internals` serves it
spectral_step   the adaptive Barzilai-Borwein step
sparse_product  the compiled product with a sparse matrix
"""
