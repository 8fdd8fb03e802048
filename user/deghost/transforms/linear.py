"""Small dense systems, in the precision that they come in."""

import numpy as np

from deghost.gather import Array

# numpy's public solver always works in double precision, which well-conditioned systems do not need.
solve_in_own_precision = getattr(getattr(np.linalg, "_umath_linalg", None), "solve", np.linalg.solve)


def solve_gram(matrices: Array, values: Array, rounding: float = 0.0) -> Array:
    """x of (A A* + 1) x = b, for A as (system, row, column) and b as (system, row).

    The diagonal is also raised by the share `rounding`.
    """
    grams = matrices @ matrices.conj().mT
    diagonal = grams.reshape(len(grams), -1)[:, :: grams.shape[1] + 1]
    diagonal += 1 + rounding * diagonal.real
    return solve_in_own_precision(grams, values[..., None].astype(grams.dtype))[..., 0]
