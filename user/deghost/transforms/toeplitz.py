"""Sums and systems between evenly spaced points, by FFT. Arrays are (frequency, batch, point)."""

import numpy as np

from deghost.gather import Array
from deghost.physics.ghost import power
from deghost.physics.waves import phasor
from deghost.transforms import fft
from deghost.transforms.tapers import hann

TOLERANCE, MOST_STEPS = 1e-4, 300  # Far under the damping's own error. A few dozen steps are usual.


def chirp_sums(values: Array, omega: Array, inner: Array, outer: Array) -> Array:
    """For each of `outer`, the sum over `inner` of values times exp(i omega inner outer), by Bluestein's identity.

    It is as precise as `values` are.
    """
    is_double = values.real.dtype == float
    step, outer_step = ((axis[-1] - axis[0]) / max(len(axis) - 1, 1) for axis in (inner, outer))
    own, other, half = np.arange(len(inner)), np.arange(len(outer)), step * outer_step / 2

    def turns(phase: Array) -> Array:
        # The phases are too large for single precision until their whole turns are gone.
        cycles = np.multiply.outer(omega / (2 * np.pi), phase)
        angles = 2 * np.pi * (cycles - np.rint(cycles))[:, None]
        return np.exp(1j * angles) if is_double else phasor(angles)

    size = fft.fast_length(len(own) + len(other) - 1)
    lags = np.where(np.arange(size) < len(other), np.arange(size), np.arange(size) - size)
    spectra = fft.fft(values * turns(half * own**2 + step * outer[0] * own), size)
    spectra *= fft.fft(turns(-half * lags**2), overwrite=True)
    return fft.ifft(spectra, overwrite=True)[..., : len(other)] * turns(half * other**2 + inner[0] * outer)


def solve_toeplitz(columns: Array, values: Array, faint: float = 0.0) -> Array:
    """Positive definite systems with these first `columns`, by conjugate gradients. `faint` is the least energy.

    A circulant matrix with a smoothed, positive spectrum is an easy guess, which leaves a few dozen steps at any size.
    """
    count, size = values.shape[-1], fft.fast_length(2 * values.shape[-1])
    columns = columns.astype(complex)
    window = np.sqrt(hann(count), dtype=float)
    lag_window = fft.irfft(power(fft.rfft(window, size)), size)[:count] / (window @ window)
    response, circulant = (
        2 * fft.fft(columns * taper, length).real - columns[..., :1].real
        for taper, length in ((1, size), (lag_window, fft.fast_length(count)))
    )

    def filtered(vectors: Array, gains: Array) -> Array:
        return fft.ifft(fft.fft(vectors, gains.shape[-1]) * gains, overwrite=True)[..., :count]

    def dot(a: Array, b: Array) -> Array:
        return np.vecdot(a, b).real[..., None] + 1e-300

    left, inverse = values.astype(complex), 1 / circulant
    solution, direction = np.zeros_like(left), filtered(left, inverse)
    size_left, enough = dot(left, direction), TOLERANCE**2 * np.maximum(dot(left, left), faint)
    for _ in range(MOST_STEPS):
        if (dot(left, left) <= enough + 1e-300).all():
            return solution
        image = filtered(direction, response)
        length = size_left / dot(direction, image)
        solution += length * direction
        left -= length * image
        guess, before = filtered(left, inverse), size_left
        size_left = dot(left, guess)
        direction = guess + size_left / before * direction
    # Very light damping can take more steps than Levinson's recursion, which is exact.
    from scipy import linalg

    for index in np.flatnonzero((dot(left, left) > enough).any(axis=(1, 2))):
        solution[index] = linalg.solve_toeplitz(columns[index, 0], values[index].T.astype(complex)).T
    return solution
