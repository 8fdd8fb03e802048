"""Scattering by a frozen rough sea in 2D, as a boundary integral (Asgedom et al., 2017, equation A-1).

The scattered field is that of line sources on the surface, whose strengths make the pressure there vanish.
Points are complex numbers x + i z, with z down.
"""

from functools import cached_property

import numpy as np
from scipy import fft, special

from deghost.gather import Array
from deghost.physics.waves import phasor, vertical_wavenumber

TABLE_STEP = 0.004  # Distances are rounded to this many m, which costs -60 dB at 200 Hz.
BLOCK, NEAR_STEPS = 16, 8192  # Table steps that share one Hankel function, but for so many near its pole.


class Green:
    """H(k r) between two sets of points, by table: millions of Hankel functions would take seconds a frequency."""

    def __init__(self, receivers: Array, sources: Array) -> None:
        self._receivers, self._sources = receivers, sources
        steps = np.rint(np.abs(receivers[:, None] - sources) / TABLE_STEP).astype(np.intp)
        self._is_dense = steps.max() < 8 * steps.size
        if self._is_dense:
            self._index, self._distances = steps, TABLE_STEP * np.arange(steps.max() + BLOCK)
        else:
            used, self._index = np.unique(steps, return_inverse=True)
            self._distances = TABLE_STEP * used
        self._distances = np.maximum(self._distances, TABLE_STEP)
        self._nodes = np.geomspace(self._distances[0], self._distances[-1] + 1, 1500)

    def __call__(self, k: complex, order: int = 0) -> Array:
        envelope = special.hankel2e(order, k * self._nodes)

        def at(distances: Array) -> Array:
            return np.interp(distances, self._nodes, envelope).astype(np.complex64) * phasor(-k * distances)

        if not self._is_dense:
            return at(self._distances).take(self._index)
        # Far from a source, only the phase changes within a block of the table.
        within = phasor(-k * TABLE_STEP * (np.arange(BLOCK) - BLOCK // 2))
        table = np.outer(at(self._distances[BLOCK // 2 :: BLOCK]), within).ravel()
        table[:NEAR_STEPS] = at(self._distances[: min(NEAR_STEPS, len(table))])
        return table.take(self._index, mode="clip")

    def gradient(self, k: complex, strengths: Array) -> Array:
        """Of the field of sources with these `strengths`, as the receivers move: by x, and by z."""
        slopes = self(k, order=1)
        return -k * np.stack([(slopes * cosine) @ strengths.astype(np.complex64) for cosine in self._bearing])

    @cached_property
    def _bearing(self) -> Array:
        separation = self._receivers[:, None] - self._sources
        bearing = separation / np.maximum(np.abs(separation), TABLE_STEP)
        return np.stack([bearing.real, bearing.imag]).astype(np.complex64)


class Surface:
    """A sea of `elevation` (up) at evenly spaced `x`."""

    def __init__(self, x: Array, elevation: Array) -> None:
        self.points = x - 1j * elevation
        self._step = abs(x[1] - x[0])
        tangent = np.gradient(self.points)
        self.arc = np.abs(tangent)
        self.normal = 1j * tangent / self.arc * np.sign(x[1] - x[0])

    @cached_property
    def _coupling(self) -> Green:
        return Green(self.points, self.points)

    def _matrix(self, k: complex) -> Array:
        matrix = self._coupling(k)
        # With the logarithm taken at arc / 2 pi, the trapezoidal rule keeps its accuracy across the singularity.
        np.fill_diagonal(matrix, 1 - 2j / np.pi * (np.log(k * self.arc / (4 * np.pi)) + np.euler_gamma))
        return matrix

    def strengths(self, k: complex, incident: Array) -> Array:
        """The sources that cancel `incident`: one field on the surface, or one in each column."""
        matrix = self._matrix(k)
        if incident.ndim > 1:
            return np.linalg.solve(matrix, -incident)
        from scipy.sparse.linalg import LinearOperator, gmres

        # A flat sea's solution is a filter in kx, and a close enough guess to need few iterations.
        size = fft.next_fast_len(2 * len(incident))
        flat = vertical_wavenumber(k, 1.0, 2 * np.pi * fft.fftfreq(size, self._step)) * self._step / 2

        def guess(field: Array) -> Array:
            return fft.ifft(flat * fft.fft(field, size))[: len(field)].astype(np.complex64)

        system = LinearOperator(matrix.shape, lambda field: matrix @ guess(field), dtype=np.complex64)
        return guess(gmres(system, -incident.astype(np.complex64), rtol=1e-4, restart=100, maxiter=5)[0])

    def kirchhoff_strengths(self, gradient: Array) -> Array:
        """Each piece of the surface reflects as its tangent plane would."""
        return 0.5j * self.arc * (gradient[0] * self.normal.real + gradient[1] * self.normal.imag)
