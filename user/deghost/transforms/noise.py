"""The spectrum of a record's incoherent noise, estimated from the record itself."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.transforms import fft
from deghost.transforms.tapers import fade_ends, hann

PATCH_SECONDS = 0.5
PATCH_CHANNELS = 32
PATCHES = (4, 6)
QUANTILE = 0.2
BAND_LOSS = 1e-4
BAND_STEPS = 16


class NoiseSpectrum(NamedTuple):
    """Power by frequency in Hz, scaled so that white noise has its variance at every frequency."""

    f: Array
    power: Array

    def at(self, f: Array) -> Array:
        return np.interp(f, self.f, self.power).astype(np.float32)

    def scaled(self, gain: float) -> "NoiseSpectrum":
        """The noise of the record times `gain`."""
        return NoiseSpectrum(self.f, self.power * gain**2)


def estimate_noise(gather: Gather) -> NoiseSpectrum:
    """Within a small patch, signal fills few wavenumbers and noise fills them all: a low quantile is noise."""
    traces = gather.data.reshape(-1, gather.nt)
    shape = min(PATCH_CHANNELS, gather.nx), min(max(round(PATCH_SECONDS / gather.dt), 2), gather.nt)
    views = sliding_window_view(traces, shape)
    rows, columns = (np.unique(np.linspace(0, views.shape[i] - 1, PATCHES[i]).astype(int)) for i in (0, 1))
    patches = views[rows[:, None], columns].reshape(-1, *shape)
    # A mute is not quiet noise.
    filled = np.count_nonzero(patches, axis=(1, 2))
    patches = patches[filled >= 0.8 * filled.max()]
    taper = hann(shape[0])[:, None] * hann(shape[1])
    spectra = power(fft.fft(fft.rfft(patches * (taper / np.linalg.norm(taper))), axis=1, overwrite=True))
    by_frequency = np.ascontiguousarray(spectra.reshape(-1, spectra.shape[-1]).T)
    rank = int(QUANTILE * by_frequency.shape[1])
    # The power of Gaussian noise is exponentially distributed.
    level = np.partition(by_frequency, rank, axis=1)[:, rank] / -np.log1p(-QUANTILE)
    return NoiseSpectrum(fft.rfftfreq(shape[1], gather.dt), level)


def mean_spectrum(gather: Gather, average: Callable[..., Array] = np.mean) -> tuple[Array, Array]:
    """Frequencies, and the power there on a sample of the channels, on the scale of `NoiseSpectrum`."""
    traces = gather.data.reshape(-1, gather.nt)
    traces = traces[:: max(len(traces) // 64, 1)].astype(float) * fade_ends(gather.nt, gather.nt / 20)
    return fft.rfftfreq(gather.nt, gather.dt), average(power(fft.rfft(traces)), axis=0) / gather.nt


def highest_frequency(gather: Gather, noise: NoiseSpectrum | None = None, loss: float = BAND_LOSS) -> float:
    """Where the signal ends, in Hz: rounded up to one of a few steps, for gathers to share operators."""
    f, heard = mean_spectrum(gather)
    above = np.cumsum(np.maximum(heard - 2 * (noise or estimate_noise(gather)).at(f), 0))
    step = 1 / (2 * gather.dt) / BAND_STEPS
    return float(step * min(f[np.searchsorted(above, (1 - loss) * above[-1])] // step + 1, BAND_STEPS))
