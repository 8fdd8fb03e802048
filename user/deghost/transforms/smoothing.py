"""Local means."""

import math
from functools import lru_cache

import numpy as np

from deghost.gather import Array
from deghost.transforms.parallel import in_cache, lazy

NEIGHBOURS = 15  # Channels. Their median ignores a few bad ones side by side.


class Coarse:
    """A coarser grid on one axis, with a node every `step` samples or so."""

    def __init__(self, size: int, step: float, periodic: bool = False) -> None:
        self.size, self._periodic = size, periodic
        self.nodes = np.linspace(0, size - (not periodic), max(round(size / max(step, 1)), 1), endpoint=not periodic)

    def _triangles(self, reach: int) -> Array:
        count = len(self.nodes)
        distance = np.abs(np.arange(self.size) - self.nodes[:, None]) / (self.nodes[1] if count > 1 else 2 * self.size)
        distance = np.minimum(distance, count - distance) if self._periodic else distance
        return np.maximum(1 - distance / reach, 0).astype(np.float32)

    @lazy
    def means(self) -> Array:
        """(node, sample): triangles that reach two nodes each way."""
        wide = self._triangles(2)
        return wide / wide.sum(axis=1, keepdims=True)

    @lazy
    def shares(self) -> Array:
        """(node, sample): linear interpolation back."""
        narrow = self._triangles(1)
        return narrow / narrow.sum(axis=0)


class Smoother:
    """Local means over (wavenumber, frequency), kept on a coarse grid for speed."""

    def __init__(self, shape: tuple[int, int], steps: tuple[float, float]) -> None:
        self.k, self.f = Coarse(shape[0], steps[0], periodic=True), Coarse(shape[1], steps[1])

    def coarsen(self, values: Array) -> Array:
        """`values` may stop short of the last frequency. Their last one then goes on, as far as `refine` needs it."""
        means, count = self.f.means, values.shape[-1]
        if count < means.shape[1]:
            means = np.column_stack([means[:, : count - 1], means[:, count - 1 :].sum(axis=1)])
            means = means[: np.searchsorted(self.f.nodes, count - 1) + 1]
        by_f = times_matrix(values, means.T)
        return _periodic_triangle(by_f) if len(self.k.nodes) == by_f.shape[-2] > 2 else self.k.means @ by_f

    def refine(self, coarse: Array, frequencies: int | None = None) -> Array:
        by_k = coarse if coarse.shape[-2] == self.k.size else self.k.shares.T @ coarse
        return times_matrix(by_k, self.f.shares[: coarse.shape[-1], :frequencies])


def _periodic_triangle(values: Array) -> Array:
    """`Coarse.means` with a node at each sample of axis -2, at a fraction of the matrix's cost."""
    ring = np.concatenate([values[..., -1:, :], values, values[..., :1, :]], axis=-2)
    pairs = ring[..., 1:, :] + ring[..., :-1, :]
    means = pairs[..., 1:, :] + pairs[..., :-1, :]
    means *= 0.25
    return means


def times_matrix(values: Array, matrix: Array) -> Array:
    """One large product is faster than one for each tile."""
    return (values.reshape(-1, values.shape[-1]) @ matrix).reshape(*values.shape[:-1], -1)


def local_mean(values: Array, samples: float, traces: int = 3) -> Array:
    """A triangle that reaches `samples` each way along the last axis, and a box of `traces` across it."""
    size = max(round(samples), 1)
    return running_mean(in_cache(lambda rows: running_mean(running_mean(rows, size, -1), size, -1), values), traces, -2)


def running_mean(values: Array, size: int, axis: int, lag: int = 0) -> Array:
    """Over an odd number of samples near `size`, centred `lag` samples back and mirrored at the ends.

    It adds by doubling: a difference of running sums would lose a weak sample that follows a loud one.
    """
    size, count, lead = size | 1, values.shape[axis], (slice(None),) * (axis % values.ndim)
    before, after = size // 2 + lag, size // 2 - lag
    mirrored = values[*lead, ::-1]
    if before <= count or not count:
        head, tail = mirrored[*lead, count - before :], mirrored[*lead, :after]
    else:
        ends = np.arange(-before, 0), np.arange(count, count + after)
        head, tail = (values.take(np.minimum(end % (2 * count), ~end % (2 * count)), axis) for end in ends)
    padded = np.ascontiguousarray(np.concatenate([head, values, tail], axis))
    # As one long row, which is faster than many. The sums that run across two rows are left out at the end.
    sums, step = padded.ravel(), math.prod(values.shape[len(lead) + 1 :])
    total, done, width = sums[: len(sums) - (size - 1) * step], 1, 1
    while done < size:
        sums, width = sums[: -width * step] + sums[width * step :], 2 * width
        if size & width:
            total += sums[done * step :][: len(total)]
            done += width
    return padded[*lead, :count] * (1 / size)


def running_max(values: Array, size: int) -> Array:
    """Along the last axis, over an odd number of samples near `size`."""
    largest = values.copy()
    for lag in range(1, min(size // 2 + 1, values.shape[-1])):
        np.maximum(largest[..., lag:], values[..., :-lag], out=largest[..., lag:])
        np.maximum(largest[..., :-lag], values[..., lag:], out=largest[..., :-lag])
    return largest


def sampled(count: int, about: int) -> Array:
    """`about` so many of `count` indices, the same ones whichever way they run."""
    half = np.arange(0, (count + 1) // 2, max(count // about, 1))
    return np.array(sorted({*half.tolist(), *(count - 1 - half).tolist()}))


def usual_level(levels: Array) -> Array:
    """Close to the median over each channel's `NEIGHBOURS`, and far cheaper: medians of three, ever wider apart."""
    count = levels.shape[-2]
    for step in (step for step in (1, NEIGHBOURS // 5, NEIGHBOURS // 3) if 2 * step < count):
        middle = np.arange(count).clip(step, count - 1 - step)
        a, b, c = (levels.take(middle + shift, axis=-2) for shift in (-step, 0, step))
        levels = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
    return levels


@lru_cache(32)
def boxcar(count: int, size: int) -> Array:
    """The matrix that takes rows of `count` values to their `running_mean`. It is the faster way for short rows."""
    return running_mean(np.eye(count, dtype=np.float32), size, -1)


def block_powers(values: Array, size: int) -> Array:
    """Mean squares along the last axis; the last block may be short. BLAS is several times as fast as numpy's sums."""
    count, left = divmod(values.shape[-1], size)
    means = [np.full(own, 1 / max(own, 1), np.float32) for own in (size, left)]

    def powers(traces: Array) -> Array:
        squares = np.square(traces)
        whole = squares[:, : count * size].reshape(len(squares), count, size) @ means[0]
        return np.concatenate([whole, squares[:, -left:] @ means[1][:, None]], axis=1) if left else whole

    return in_cache(powers, values)


def by_sample(values: Array, size: int, count: int, ramped: bool = False) -> Array:
    """Each block's value on its `size` samples, `count` in all. If `ramped`, it runs on to the next block's value."""
    pairs = np.empty((*values.shape, 2), values.dtype)
    pairs[..., 0], pairs[..., :-1, 1], pairs[..., -1, 1] = values, values[..., 1:], values[..., -1]
    ramp = np.arange(size, dtype=np.float32) * np.float32(ramped / size)
    return times_matrix(pairs, np.stack([1 - ramp, ramp])).reshape(*values.shape[:-1], -1)[..., :count]


def at_least(values: Array, least: float) -> Array:
    """np.maximum is four times as slow against a number."""
    return values.clip(least, np.inf)
