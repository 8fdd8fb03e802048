"""Local means of large arrays, computed on a coarse grid for speed."""

import numpy as np

from deghost.gather import Array


def coarsen(values: Array, block: tuple[int, int]) -> Array:
    """Smooth means over the last two axes, one for each `block` of samples."""
    for axis, size in zip((-2, -1), block, strict=True):
        along = values.swapaxes(axis, 0)
        sums = along[::size].copy(order="K")
        for start in range(1, size):
            part = along[start::size]
            sums[: len(part)] += part
        sums[-1] *= size / ((len(along) - 1) % size + 1)
        edged = np.concatenate([sums[:1], sums, sums[-1:]])
        values = ((edged[:-2] + 2 * sums + edged[2:]) / (4 * size)).swapaxes(axis, 0)
    return values


def refine(coarse: Array, block: tuple[int, int], shape: tuple[int, ...]) -> Array:
    """Interpolate what `coarsen` returned back to the last two axes of `shape`."""
    for axis in (-1, -2):
        last = coarse.shape[axis] - 1
        position = np.clip((np.arange(shape[axis]) + 0.5) / block[axis] - 0.5, 0, last)
        below = position.astype(int)
        steps = np.diff(coarse, axis=axis, append=coarse.take([last], axis)).take(below, axis)
        steps *= (position - below).astype(np.float32).reshape(-1, *[1] * (-1 - axis))
        steps += coarse.take(below, axis)
        coarse = steps
    return coarse


def local_mean(values: Array, samples: float, traces: int = 3) -> Array:
    """A triangle that reaches `samples` each way along the last axis, and a box of `traces` across it."""
    from scipy import ndimage

    size = max(round(samples), 1) | 1
    along_time = ndimage.uniform_filter1d(ndimage.uniform_filter1d(values, size), size)
    return ndimage.uniform_filter1d(along_time, traces, axis=-2)
