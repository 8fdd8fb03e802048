"""Hyperbolic moveout, applied and removed."""

import numpy as np
from scipy import fft

from deghost.gather import Array

UPSAMPLING = 6  # Linear interpolation is then right to about 3 % at Nyquist.


def resample(traces: Array, positions: Array) -> Array:
    """`traces` (..., time) at fractional sample `positions` that broadcast against them; zero outside."""
    nt = traces.shape[-1]
    size = fft.next_fast_len(nt + 8, real=True)
    fine = fft.irfft(fft.rfft(traces, size), UPSAMPLING * size) * UPSAMPLING
    place = np.clip(positions, 0, nt - 1) * UPSAMPLING
    below = place.astype(int).reshape((1,) * (traces.ndim - positions.ndim) + positions.shape)
    lower, upper = (np.take_along_axis(fine, below + step, axis=-1) for step in (0, 1))
    return (lower + (upper - lower) * (place - below).astype(np.float32)) * ((positions >= 0) & (positions <= nt - 1))


def flatten(traces: Array, t: Array, lag: Array | float) -> Array:
    """Move what arrives at sqrt(t² + lag²) to t. `lag` is offset over velocity."""
    return resample(traces, (np.hypot(t, lag) - t[0]) / (t[1] - t[0]))


def unflatten(traces: Array, t: Array, lag: Array | float) -> Array:
    flat = np.where(t >= np.abs(lag), np.sqrt(np.abs(t**2 - np.square(lag))), -np.inf)
    return resample(traces, np.maximum((flat - t[0]) / (t[1] - t[0]), -1))
