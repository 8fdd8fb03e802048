"""Overlapping tapered windows along one axis."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from deghost.gather import Array
from deghost.transforms.tapers import fade_ends, hann


class Windows:
    """Windows of `size` samples that cover `length` and overlap by at least `overlap` of their size.

    All lie inside the axis, so none sees an artificial end.
    """

    def __init__(self, length: int, size: int, overlap: float = 0.5) -> None:
        self.length, self.size = length, min(max(size, 1), length)
        hops = int(np.ceil((length - self.size) / max(self.size * (1 - overlap), 1)))
        self.starts = np.round(np.linspace(0, length - self.size, hops + 1)).astype(int)

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def spans(self) -> list[slice]:
        return [slice(start, start + self.size) for start in self.starts]

    @property
    def centres(self) -> Array:
        return self.starts + (self.size - 1) / 2

    @cached_property
    def shares(self) -> Array:
        """Each window's weights as (window, sample); together they add up to one everywhere."""
        taper, total = hann(self.size), np.zeros(self.length, np.float32)
        for span in self.spans:
            total[span] += taper
        return np.stack([taper / total[span] for span in self.spans])

    def split(self, data: Array, axis: int = -1, tapered: bool = False) -> Array:
        """`axis` becomes two, (window, sample). A tapered split takes the square root of the shares."""
        pieces = sliding_window_view(np.moveaxis(data, axis, -1), self.size, axis=-1)[..., self.starts, :]
        if tapered:
            pieces *= np.sqrt(self.shares)
        first = axis % data.ndim
        return np.moveaxis(pieces, (-2, -1), (first, first + 1))

    def split_with_context(self, data: Array, size: int) -> Array:
        """Longer pieces of the last axis, around the windows, for filters that reach beyond them."""
        before = (size - self.size) // 2
        padded = np.pad(data, [(0, 0)] * (data.ndim - 1) + [(before, size - self.size - before)], mode="wrap")
        return sliding_window_view(padded, size, axis=-1)[..., self.starts, :] * fade_ends(size, before)

    def merge_without_context(self, pieces: Array) -> Array:
        before = (pieces.shape[-1] - self.size) // 2
        return self.merge(pieces[..., before : before + self.size])

    def blend(self, values: Array) -> Array:
        """One value for each window along the last axis, as a smooth curve."""
        return self.merge(np.broadcast_to(values[..., None], (*values.shape, self.size)))

    def merge(self, pieces: Array, axis: int = -1, tapered: bool = False) -> Array:
        """Undo `split`. `axis` is that of the merged array."""
        first = axis % (pieces.ndim - 1)
        moved = np.moveaxis(pieces, (first, first + 1), (-2, -1))
        shape = (*pieces.shape[:first], self.length, *pieces.shape[first + 2 :])
        merged = np.zeros(shape, pieces.dtype)
        weights = np.sqrt(self.shares) if tapered else self.shares
        for index, span in enumerate(self.spans):
            np.moveaxis(merged, first, -1)[..., span] += moved[..., index, :] * weights[index]
        return merged
