"""A median filter that skips the empty parts of an array."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from deghost.gather import Array

POINTS_TOGETHER = 2**16


def median_filter(values: Array, size: tuple[int, int]) -> Array:
    """Over the last two axes, with odd `size` and repeated edges. Where most neighbours are zero, so is the median."""
    lead = (1,) * (values.ndim - 2)
    busy = np.flatnonzero(ndimage.uniform_filter((values != 0).astype(np.float32), lead + size, mode="nearest") > 0.5)
    padded = np.pad(values, [(n // 2, n // 2) for n in lead + size], mode="edge")
    neighbours = sliding_window_view(padded, size, axis=(-2, -1))
    result = np.zeros(values.shape, values.dtype)
    for start in range(0, len(busy), POINTS_TOGETHER):
        points = np.unravel_index(busy[start : start + POINTS_TOGETHER], values.shape)
        result[points] = np.sort(neighbours[points].reshape(len(points[0]), -1))[:, size[0] * size[1] // 2]
    return result
