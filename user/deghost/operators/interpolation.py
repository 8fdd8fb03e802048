"""Least-squares interpolation along the cable, of dead channels and of noisy times and frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from deghost.gather import Array
from deghost.transforms import fft
from deghost.transforms.tiling import Tiling


class Gaps(NamedTuple):
    """In some `windows` of a `spatial_window`. `penalty` is the inverse of the waves' f-k power.

    `noise` is the power in each (window, channel, frequency): 0 where the data are sound, and infinite in a gap.
    """

    spatial_window: int
    windows: Array
    noise: Array
    penalty: Array

    def filled(self, data: Array) -> Array:
        """The tapered spectra that stay near the `data`, and put the least energy where the penalty is high."""
        is_noisy, size = self.noise > 0, self.penalty.shape[1]
        filled, counts = np.where(is_noisy, 0, data), is_noisy.sum(axis=1)
        coupling, pull = (fft.ifft(part, axis=1) for part in (self.penalty, fft.fft(filled, size, 1) * self.penalty))
        for count in set(counts.ravel().tolist()) - {0}:
            window, f = (indices[:, None] for indices in np.nonzero(counts == count))
            channels = np.nonzero(is_noisy[window[:, 0], :, f[:, 0]])[1].reshape(-1, count)
            cells = window, channels, f
            weights = 1 / self.noise[cells].astype(float)
            matrix = coupling[window[..., None], channels[..., None] - channels[:, None], f[..., None]]
            matrix = matrix + weights[..., None] * np.eye(count)
            filled[cells] = np.linalg.solve(matrix, (weights * data[cells] - pull[cells])[..., None])[..., 0]
        return filled


@dataclass(frozen=True, eq=False)
class Interpolation:
    """A conditioning step. `filters` extend the traces, and only the samples in `changed` get other values."""

    tiling: Tiling
    filters: Array
    gaps: Sequence[Gaps]
    changed: Array

    def __call__(self, traces: Array) -> None:
        spatial, change = self.tiling.spatial, np.zeros_like(traces)
        for gaps in self.gaps:
            span, taper = spatial.spans[gaps.spatial_window], spatial.tapers[gaps.spatial_window, :, None]
            spectra = self.tiling.to_fx(traces[span], self.filters[..., span])
            data = spectra[gaps.windows] * taper
            spectra[:], spectra[gaps.windows] = 0, (gaps.filled(data) - data) * taper
            change[span] += self.tiling.from_fx(spectra.__getitem__, gaps.windows.tolist())
        np.add(traces, change, out=traces, where=self.changed)
