"""The direct wave, which is not upgoing, fitted along its path and subtracted.

The fit has one wavelet for all channels, and hardly any other freedom, so a reflection that overlaps it stays.
"""

import numpy as np

from deghost.conditioning.direct_path import FITTED_CHANNELS, HEAD_PERIODS, LEAD_PERIODS, DirectPath
from deghost.gather import Array
from deghost.operators.conditioning import Step
from deghost.transforms import fft
from deghost.transforms.alignment import aligned, cut, delayed, runs
from deghost.transforms.smoothing import running_mean
from deghost.transforms.tapers import hann_step

WAVELET_PERIODS = 64  # With all of its bubble.
AGREEMENT = (0.2, 0.4)
"""The shares of the fitted channels that must agree on a part of the wavelet, for it to count at all and in full."""
STIFFNESS = 3.0  # How much other energy beside the direct wave holds a channel to the common path and law.
DELAY_NODES = (1 + np.cos(np.pi * (np.arange(6) + 0.5) / 6)) / 2  # Chebyshev's, within one sample.
WAVELET_ERROR = 0.03  # The share of its power by which a channel's own wavelet differs, so that no one channel decides.


def subtract_direct(traces: Array, path: DirectPath) -> Step:
    """In place, on any sensor of the cable that `path` was found on. The step does the same to other records."""
    nt = traces.shape[1]
    lead, size = round(LEAD_PERIODS * path.period), fft.fast_length(round(WAVELET_PERIODS * path.period))
    starts, amplitudes = path.onsets - lead, path.amplitudes.astype(np.float32)[:, None]
    near = np.argsort(starts, kind="stable")[:: path.step][:FITTED_CHANNELS]
    is_recorded = (starts[near, None] + np.arange(size) < nt) & traces[near].any(axis=1, keepdims=True)
    weights = _stack_weights(aligned(traces[near], starts[near], size), amplitudes[near] * is_recorded, path.period)
    weights *= hann_step(np.arange(size), -1, lead / 2) * hann_step(np.arange(size), size, 0.75 * size)
    head = round((LEAD_PERIODS + 2 * HEAD_PERIODS) * path.period)
    size = min(fft.fast_length(max(int(np.flatnonzero(weights.any(axis=0)).max(initial=0)) + 1, head) + 8), size)
    whole, length = np.floor(starts).astype(int), min(size, nt)
    firsts = whole.clip(0, nt - length)

    def stacked(traces: Array) -> tuple[Array, Array]:
        """The wavelet, and what it leaves of each channel's first pulse."""
        wavelet = (weights[:, :size] * aligned(traces[near], starts[near], size)).sum(axis=0)
        return wavelet, aligned(traces, starts, head) - amplitudes * wavelet[:head]

    # A real cable departs a little from the path and the law. That is followed where the direct wave stands alone.
    wavelet, missed = own = stacked(traces)
    shapes = np.stack([wavelet, np.gradient(wavelet)])
    shapes /= np.linalg.norm(shapes[:, :head], axis=1, keepdims=True) + np.float32(1e-30)
    along, energy = missed @ shapes[:, :head].T, np.square(amplitudes * np.linalg.norm(wavelet[:head]))
    other = np.square(missed).sum(axis=1, keepdims=True) - 0.75 * np.square(along).sum(axis=1, keepdims=True)
    shares = energy / (energy + STIFFNESS * np.abs(other) + np.float32(1e-36))

    def subtract(traces: Array, fit: tuple[Array, Array] | None = None) -> None:
        wavelet, missed = fit or stacked(traces)
        factors = np.hstack([amplitudes, shares * (missed @ shapes[:, :head].T)])
        waves = cut(_delayed_sums(np.vstack([wavelet, shapes]), factors, starts - whole), firsts - whole, length)
        runs(traces, length)[np.arange(len(traces)), firsts] -= waves

    subtract(traces, own)
    return subtract


def _delayed_sums(shapes: Array, factors: Array, fractions: Array) -> Array:
    """`factors @ shapes`, each row delayed by its fraction of a sample. A few delays give all others as polynomials."""
    shares = (np.vander(fractions, len(DELAY_NODES)) @ np.linalg.inv(np.vander(DELAY_NODES))).astype(np.float32)
    at_nodes = delayed(shapes[:, None], DELAY_NODES).reshape(-1, shapes.shape[1])
    return (factors[..., None] * shares[:, None]).reshape(len(factors), -1) @ at_nodes


def _stack_weights(traces: Array, amplitudes: Array, period: float) -> Array:
    """For the least-squares wavelet, in which each sample counts by how little else arrives with it."""

    def level(values: Array) -> Array:
        return running_mean(running_mean(np.square(values, dtype=float), round(period / 2), -1), round(period), -1)

    def weigh(others: Array) -> tuple[Array, Array]:
        weights = amplitudes / (others + 1e-40)
        certainty = (weights * amplitudes).sum(axis=0) + 1e-30
        return weights / certainty, certainty

    weights, certainty = weigh(level(traces))
    wavelet = (weights * traces).sum(axis=0)
    agreement = level(wavelet * np.sqrt(certainty)) / len(traces)
    weights = weigh(level(traces - amplitudes * wavelet) + WAVELET_ERROR * level(amplitudes * wavelet))[0]
    is_head = hann_step(np.arange(len(wavelet)) / period - LEAD_PERIODS, HEAD_PERIODS, HEAD_PERIODS / 2)
    return (weights * np.maximum(hann_step(agreement, *AGREEMENT), is_head)).astype(np.float32)
