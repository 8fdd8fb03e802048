"""Smooth steps."""

from functools import lru_cache

import numpy as np

from deghost.gather import Array


def hann_step(values: Array | float, start: Array | float, end: Array | float) -> Array:
    """0 up to `start`, 1 from `end` on, and half a Hann window between them. `end` may lie below `start`."""
    shares = np.asarray((values - start) / (end - start + (end == start) * 1e-20)).clip(0, 1)
    return np.square(np.sin(np.pi / 2 * shares, dtype=np.float32))


@lru_cache(maxsize=32)
def fade_ends(size: int, ramp: float) -> Array:
    """Ones, with a Hann ramp of `ramp` samples at each end. No sample is zero."""
    fade = hann_step(size / 2 - np.abs(np.arange(size) - (size - 1) / 2), 0, ramp)
    fade.flags.writeable = False
    return fade


def hann(size: int) -> Array:
    return fade_ends(size, size / 2)
