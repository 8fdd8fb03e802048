"""Overlapping tapered windows along one axis."""

from functools import cached_property
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from deghost.gather import Array, Axis


class Windows:
    """Windows of about `size` samples that cover `length` evenly. A size of 0 is one window.

    Neighbours share the part `overlap` of their size, up to a half, and there taper as a sine and a cosine. The
    first and the last stay flat towards the axis' ends.
    """

    def __init__(self, length: int, size: float, overlap: float = 0.5) -> None:
        count = max(round((length / size - overlap) / (1 - overlap)), 1) if size else 1
        width = length / (count * (1 - overlap) + overlap)
        self.length, self.size, self.hop = length, int(np.ceil(width - 1e-9)), width * (1 - overlap)
        self.centres = (width - 1) / 2 + self.hop * np.arange(count)
        self.starts = np.clip(np.floor(self.centres - width / 2).astype(int) + 1, 0, length - self.size)
        self.spans = [slice(start, start + self.size) for start in self.starts.tolist()]
        offsets = (self.starts[:, None] + np.arange(self.size) - self.centres[:, None]) / width
        offsets[0], offsets[-1] = np.maximum(offsets[0], 0), np.minimum(offsets[-1], 0) * (count > 1)
        self.tapers = np.sin(np.pi / 2 * np.clip((0.5 - np.abs(offsets)) / overlap, 0, 1)).astype(np.float32)
        self.shares = np.square(self.tapers)

    @classmethod
    def halves(cls, length: int, count: int) -> Self:
        """So many windows, which overlap by half."""
        return cls(length, 2 * length / (count + 1))

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def weights(self) -> Array:
        """The `shares` as (window, sample of the axis)."""
        weights = np.zeros((len(self), self.length), np.float32)
        np.put_along_axis(weights, self.starts[:, None] + np.arange(self.size), self.shares, axis=1)
        return weights

    def axis(self, samples: Axis) -> Axis:
        """The windows' centres on the axis that they cover."""
        return samples._replace(n=len(self), d=samples.d * self.hop, o=samples.o + samples.d * self.centres[0])

    def split(self, data: Array, axis: int = -1, tapered: bool = False) -> Array:
        """`axis` becomes two, (window, sample)."""
        first = axis % data.ndim
        pieces = data.take(self.starts[:, None] + np.arange(self.size), first)
        if tapered:
            pieces *= self.tapers.reshape(*self.tapers.shape, *[1] * (data.ndim - 1 - first))
        return pieces

    def merge(self, pieces: Array, axis: int = -1, tapered: bool = False) -> Array:
        """Undo `split`. `axis` is that of the merged array."""
        first = axis % (pieces.ndim - 1)
        merged = np.zeros((*pieces.shape[:first], self.length, *pieces.shape[first + 2 :]), pieces.dtype)
        along, by_window = np.moveaxis(merged, first, -1), np.moveaxis(pieces, (first, first + 1), (0, -1))
        for span, piece, weights in zip(self.spans, by_window, self.tapers if tapered else self.shares, strict=True):
            along[..., span] += piece * weights
        return merged

    def split_with_context(self, data: Array, size: int) -> Array:
        """Longer pieces of the last axis, around the windows, for filters that reach beyond them."""
        before = (size - self.size) // 2
        padded = np.pad(data, [(0, 0)] * (data.ndim - 1) + [(before, size - self.size - before)], mode="wrap")
        return sliding_window_view(padded, size, axis=-1)[..., self.starts, :]

    def blend(self, values: Array) -> Array:
        """One value for each window along the last axis, as a smooth curve."""
        return self.merge(np.broadcast_to(values[..., None], (*values.shape, self.size)))


def overlap_add(total: Array, filled: int, piece: Array, start: int) -> int:
    """Add `piece` from `start` on along the last axis of `total`, of which only the first `filled` samples are set.

    Returns how many are set then. Pieces come in order, and may stick out at either end.
    """
    first, stop = max(start, 0), min(start + piece.shape[-1], total.shape[-1])
    if stop <= first:
        return filled
    shared = min(max(filled, first), stop)
    total[..., filled:first] = 0
    total[..., first:shared] += piece[..., first - start : shared - start]
    total[..., shared:stop] = piece[..., shared - start : stop - start]
    return max(stop, filled)
