"""numpy's FFTs at full single-precision speed, for the programs that should start without scipy.

Importing scipy.fft takes longer than numpy itself, which counts in every pipe. numpy is as fast as scipy only if
it scales the result itself, and has nothing to pad.
"""

import numpy as np
from numpy.fft import fftfreq, ifftshift, rfftfreq

from deghost.gather import Array

__all__ = ["fast_length", "fft", "fftfreq", "ifft", "ifftshift", "irfft", "rfft", "rfftfreq"]


def fast_length(size: int) -> int:
    """The first length from `size` on that has no prime factor over 5."""
    size = max(size, 1)
    while pow(30, size.bit_length(), size):
        size += 1
    return size


def _padded(values: Array, size: int, axis: int) -> Array:
    missing = [(0, 0)] * values.ndim
    missing[axis] = (0, size - values.shape[axis])
    return np.pad(values, missing) if size > values.shape[axis] else values


def rfft(values: Array, size: int = 0) -> Array:
    values = _padded(values, size, -1)
    spectrum = np.fft.rfft(values, norm="forward")
    spectrum *= values.shape[-1]
    return spectrum


def irfft(spectrum: Array, size: int) -> Array:
    return np.fft.irfft(_padded(spectrum, size // 2 + 1, -1), size)


def fft(values: Array, size: int = 0, axis: int = -1, overwrite: bool = False) -> Array:
    values = _padded(values, size, axis)
    spectrum = np.fft.fft(values, axis=axis, norm="forward", out=values if overwrite else None)
    spectrum *= values.shape[axis]
    return spectrum


def ifft(spectrum: Array, axis: int = -1, overwrite: bool = False) -> Array:
    return np.fft.ifft(spectrum, axis=axis, out=spectrum if overwrite else None)
