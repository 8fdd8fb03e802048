"""Small dense systems."""

import numpy as np

from deghost.gather import Array

# numpy's public solver always works in double precision, which well-conditioned systems do not need.
_solve = getattr(getattr(np.linalg, "_umath_linalg", None), "solve", np.linalg.solve)
LOCKED_UP_TO = 500
"""numpy keeps other threads waiting while it computes a result that has no more values than this."""


def solve_in_own_precision(matrices: Array, values: Array) -> Array:
    """`values` are by (..., row, right-hand side)."""
    copies = min(LOCKED_UP_TO // values.size + 1, 8)
    return _solve(matrices, np.tile(values, copies) if copies > 1 else values)[..., : values.shape[-1]]
