"""Smooth steps."""

import numpy as np

from deghost.gather import Array


def hann_step(values: Array, start: Array | float, end: Array | float) -> Array:
    """0 up to `start`, 1 from `end` on, and half a Hann window between them. `end` may lie below `start`."""
    width = np.where(end == start, 1e-30, end - start)
    return np.square(np.sin(np.pi / 2 * np.clip((values - start) / width, 0, 1)), dtype=np.float32)


def hann(size: int) -> Array:
    """A Hann window with no zero sample. Copies half a window apart add up to one."""
    return hann_step(size / 2 - np.abs(np.arange(size) - (size - 1) / 2), 0, size / 2)
