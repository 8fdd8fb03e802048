"""Ray tracing in flat layers."""

import numpy as np

from deghost.gather import Array


def reflection_slowness(offset: Array, thicknesses: Array, velocities: Array) -> Array:
    """The horizontal slowness of the ray that reflects under the last layer and comes up at `offset`."""
    low, high = np.zeros(offset.shape), np.full(offset.shape, 1 / velocities.max())
    for _ in range(50):
        slowness = (low + high) / 2
        sines = slowness[..., None] * velocities
        too_far = 2 * (thicknesses * sines / np.sqrt(1 - sines**2)).sum(axis=-1) > offset
        low, high = np.where(too_far, low, slowness), np.where(too_far, slowness, high)
    return slowness
