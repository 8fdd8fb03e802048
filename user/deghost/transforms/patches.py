"""Local plane waves as the 2D Fourier terms of small overlapping patches, in which seismic events are sparse."""

import numpy as np
from scipy import fft

from deghost.gather import Array
from deghost.transforms.tapers import hann


class Patches:
    """A tight frame on a periodic (channel, time) array, whose sides are multiples of the patch's.

    Four tilings, half a patch apart, each cover the array once.
    """

    def __init__(self, shape: tuple[int, int]) -> None:
        self.shape = shape
        self._taper = np.sqrt(hann(shape[0])[:, None] * hann(shape[1]))[:, None, :]
        self._shifts = [(a, b) for a in (0, shape[0] // 2) for b in (0, shape[1] // 2)]

    def _forward(self, data: Array, shift: tuple[int, int]) -> Array:
        tiles = np.roll(data, shift, (0, 1)).reshape(-1, self.shape[0], data.shape[1] // self.shape[1], self.shape[1])
        return fft.rfft2(tiles * self._taper, axes=(1, 3))

    def envelope(self, data: Array) -> Array:
        """For each time of a tiling, the largest term from just before it on, and at least a share of the peak."""
        largest = np.abs(self._forward(data, (0, 0))).max(axis=(0, 1, 3))
        later = np.maximum.accumulate(largest[::-1])[::-1]
        return np.maximum(np.concatenate([later[:1], later[:-1]]), 0.1 * later[0])

    def noise_level(self, variance: Array) -> Array:
        """The size of a term, for noise whose `variance` is given at a patch's frequencies."""
        return np.sqrt(variance * np.square(self._taper).sum())

    def shrink(self, data: Array, threshold: Array | float) -> Array:
        """Remove the terms under `threshold`, and leave those far above it almost whole."""
        kept, square = np.zeros_like(data), np.square(threshold, dtype=np.float32) + np.float32(1e-30)
        for shift in self._shifts:
            terms = self._forward(data, shift)
            terms *= 1 - square / np.maximum(np.square(np.abs(terms)), square)
            tiles = fft.irfft2(terms, self.shape, axes=(1, 3), overwrite_x=True) * self._taper
            kept += np.roll(tiles.reshape(data.shape), (-shift[0], -shift[1]), (0, 1))
        return kept
