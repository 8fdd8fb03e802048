"""Small dense systems."""

import numpy as np

# numpy's public solver always works in double precision, which well-conditioned systems do not need.
solve_in_single_precision = getattr(getattr(np.linalg, "_umath_linalg", None), "solve", np.linalg.solve)
