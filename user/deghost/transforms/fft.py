"""FFTs at full single-precision speed: ducc0's, or numpy's where that is not installed.

Importing scipy.fft takes longer than numpy itself, which counts in every pipe. numpy is as fast as scipy only if
it scales the result itself, and has nothing to pad.
"""

import os
from functools import cache

import numpy as np
from numpy.fft import fftfreq, ifftshift, rfftfreq

from deghost.gather import Array

if not os.environ.get("OMP_NUM_THREADS", "1").isdecimal():
    os.environ.setdefault("DUCC0_NUM_THREADS", "1")  # It would fail on an empty value, or on a list such as 2,1.
try:
    from ducc0 import fft as ducc
except ImportError:
    ducc = None

__all__ = ["fast_length", "fft", "fftfreq", "ifft", "ifftshift", "irfft", "rfft", "rfftfreq"]
OVER_LENGTH = 2  # ducc0's code for dividing by the length.


@cache
def fast_length(size: int) -> int:
    """The first length from `size` on that has no prime factor over 5."""
    size = max(size, 1)
    while pow(30, size.bit_length(), size):
        size += 1
    return size


def _padded(values: Array, size: int, axis: int) -> Array:
    if size <= values.shape[axis]:
        return values
    padded = np.zeros((*values.shape[:axis], size, *values.shape[axis:][1:]), values.dtype)
    padded.swapaxes(axis, -1)[..., : values.shape[axis]] = values.swapaxes(axis, -1)
    return padded


def _suits_ducc(values: Array, kinds: str) -> bool:
    return ducc is not None and values.size > 0 and values.dtype.char in kinds and values.dtype.isnative


def rfft(values: Array, size: int = 0, out: Array | None = None) -> Array:
    values = _padded(values, size, -1)
    if _suits_ducc(values, "fd"):
        return ducc.r2c(values, axes=(-1,), out=out)
    spectrum = np.fft.rfft(values, norm="forward")
    return np.multiply(spectrum, values.shape[-1], out=spectrum if out is None else out)


def irfft(spectrum: Array, size: int) -> Array:
    spectrum = _padded(spectrum[..., : size // 2 + 1], size // 2 + 1, -1)
    if _suits_ducc(spectrum, "FD"):
        return ducc.c2r(spectrum, axes=(-1,), lastsize=size, forward=False, inorm=OVER_LENGTH)
    return np.fft.irfft(spectrum, size)


def fft(values: Array, size: int = 0, axis: int = -1, overwrite: bool = False) -> Array:
    values = _padded(values, size, axis)
    if _suits_ducc(values, "FD"):
        return ducc.c2c(values, axes=(axis,), out=values if overwrite else None)
    spectrum = np.fft.fft(values, axis=axis, norm="forward", out=values if overwrite else None)
    spectrum *= values.shape[axis]
    return spectrum


def ifft(spectrum: Array, axis: int = -1, overwrite: bool = False) -> Array:
    out = spectrum if overwrite else None
    if _suits_ducc(spectrum, "FD"):
        return ducc.c2c(spectrum, axes=(axis,), forward=False, inorm=OVER_LENGTH, out=out)
    return np.fft.ifft(spectrum, axis=axis, out=out)
