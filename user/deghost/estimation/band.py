"""A record's own scale in time. Every size that the methods choose is a multiple of one of these."""

from collections.abc import Callable

import numpy as np

from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.transforms import fft
from deghost.transforms.smoothing import sampled
from deghost.transforms.tapers import fade_ends, hann

SAMPLED_CHANNELS = 64  # Enough for a mean spectrum.
BLOCKS = 12  # Within one of so many pieces, a record's level is nearly even.
BAND = (0.35, 4.0)
"""In the mean frequency of the loudest waves' derivative: the lowest of a record, and where any source ends."""
BAND_LOSS = 1e-4  # The share of the signal's energy that may lie over the highest frequency.
BAND_STEPS = 16  # That frequency is rounded up to one of so many, for gathers to share operators.


def sample_traces(gather: Gather, count: int = SAMPLED_CHANNELS) -> Array:
    traces = gather.data.reshape(-1, gather.nt)
    return traces[sampled(len(traces), count)].astype(float)


def unit_of(gather: Gather) -> float:
    """A power of two near the peak. Dividing by it changes no digits, and keeps squares within single precision."""
    return float(2.0 ** np.round(np.log2(gather.peak)))


def dominant_period(gather: Gather) -> float:
    """In s, to the nearest third of an octave, so that gathers share their operators.

    Each piece of the record counts alike, however loud, and white noise does not count.
    """
    size = min(max(gather.nt // BLOCKS, 64), gather.nt)
    blocks = sample_traces(gather, 16)[:, : gather.nt // size * size].reshape(-1, size)
    spectra = power(fft.rfft((blocks - blocks.mean(axis=1, keepdims=True)) * hann(size)))
    energy = spectra.sum(axis=1, keepdims=True)
    shape = (spectra / (energy + 1e-9 * energy.max() + 1e-300)).sum(axis=0)
    shape = np.maximum(shape - np.sort(shape)[len(shape) // 5], 0)
    # Noise far over the band of the loudest waves would pull the mean frequency up, and swell would pull it down.
    f = fft.rfftfreq(size)
    by_trace = (spectra * f**2).reshape(-1, gather.nt // size, len(f))
    loudest = by_trace[np.arange(len(by_trace)), by_trace.sum(axis=2).argmax(axis=1)]
    means = np.sort([own @ f / own.sum() for own in loudest if own.any()] or [0.2])
    loud = means[len(means) // 2]
    shape *= f <= BAND[1] * loud
    samples = 1 / max((shape @ f + 2e-10) / (shape.sum() + 1e-9), BAND[0] * loud, 1e-9)
    return float(gather.dt * 2 ** (np.round(3 * np.log2(np.clip(samples, 4, 512))) / 3))


def mean_spectrum(gather: Gather, average: Callable[..., Array] = np.mean) -> tuple[Array, Array]:
    """Frequencies, and the power there on a sample of the channels. White noise has its variance at each."""
    traces = sample_traces(gather) * fade_ends(gather.nt, gather.nt / 20)
    return fft.rfftfreq(gather.nt, gather.dt), average(power(fft.rfft(traces)), axis=0) / gather.nt


def highest_frequency(gather: Gather, noise: Callable[[Array], Array]) -> float:
    """Where the signal ends, in Hz."""
    f, observed = mean_spectrum(gather)
    above = np.cumsum(np.maximum(observed - 2 * noise(f), 0))
    step = 1 / (2 * gather.dt) / BAND_STEPS
    return float(step * min(f[np.searchsorted(above, (1 - BAND_LOSS) * above[-1])] // step + 1, BAND_STEPS))
