"""Many small Hermitian band systems, solved side by side."""

import numpy as np

from deghost.gather import Array


class BandSystems:
    """`bands[row, d]` is each positive definite matrix's entry at (row + d, row), by system. It is overwritten."""

    def __init__(self, bands: Array) -> None:
        rows, width = bands.shape[:2]
        # L D L*: the inverse of D replaces the diagonal, and L the rest.
        for row, column in enumerate(bands):
            column[0] = 1 / column[0].real
            conjugates = column[1:].conj()
            column[1:] *= column[0]
            for step in range(1, min(width, rows - row)):
                bands[row + step, : width - step] -= column[step:] * conjugates[step - 1]
        self._factors = bands

    def solve(self, values: Array) -> Array:
        """For right-hand sides by (row, system), which are overwritten."""
        factors, reach = self._factors, self._factors.shape[1] - 1
        for row in range(len(values) - 1):
            below = values[row + 1 : row + 1 + reach]
            below -= factors[row, 1 : 1 + len(below)] * values[row]
        for row in range(len(values) - 1, -1, -1):
            own = np.conjugate(values[row], out=values[row])
            own *= factors[row, 0]
            for factor, below in zip(factors[row, 1:], values[row + 1 :], strict=False):
                own -= factor * below
        return np.conjugate(values, out=values)
