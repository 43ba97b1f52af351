"""The sizes of floating-point rounding, from which the solvers build their tolerances."""

import numpy as np

# The distance from 1 to the next double. One operation errs by at most half of it, relatively.
EPSILON = float(np.finfo(np.float64).eps)

# The relative error allowed to a value that a short formula or a pairwise sum has produced.
# Two such values that differ by less than this share of their size cannot be told apart.
ROUNDING = 8 * EPSILON

# The smallest normal double. It stands in for zero under a logarithm or a division.
TINY = float(np.finfo(np.float64).tiny)
