"""An air gun's bubble: its period, and the gapped prediction-error filter that removes it (Robinson and Treitel)."""

from typing import NamedTuple

import numpy as np

from deghost.estimation.band import sample_traces
from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.transforms import fft
from deghost.transforms.peaks import vertex
from deghost.transforms.smoothing import local_mean, running_max

GAIN_PERIODS = 110
"""The reach of the gain. A shorter one changes an echo against its pulse, and costs up to 10 dB on modelled lines."""
SEARCHED_PERIODS = (2.0, 14.0)  # Of the waves. The ghosts and the pulse itself lie at shorter lags.
WEAKEST = 0.07  # A correlation that the geology of a line does not reach.
GAP, REACH = 0.5, 3.5  # In bubble periods, the filter's first lag and its last.
ECHOES = ((1.03, 0.15, 1.0), (2.0, 0.225, 0.1), (3.0, 0.3, 0.05))
"""The lag, width and relative variance that are expected of the filter's taps. Freer ones would eat the geology."""
WHITE_NOISE = 3.6e-4  # For each sample of the bubble's period, which is about 1 % at 4 ms.


class Bubble(NamedTuple):
    """`period` is in samples. `taps` start with the 1 at lag 0."""

    period: float
    taps: Array


def autocorrelation(traces: Array) -> Array:
    """The mean over the traces, 1 at lag 0, or all 0."""
    count = traces.shape[-1]
    size = fft.fast_length(2 * count)
    lags = fft.irfft(power(fft.rfft(traces, size)).reshape(-1, size // 2 + 1).mean(axis=0, dtype=float), size)
    return lags[:count] / (lags[0] or 1)


def gained_autocorrelation(record: Gather, period: float) -> Array:
    traces = (sample_traces(record) / record.peak).astype(np.float32)
    level = local_mean(np.square(traces), min(GAIN_PERIODS * period / record.dt, 2 * record.nt), 1)
    return autocorrelation(traces / np.sqrt(level + np.float32(1e-9 * level.max() + 1e-30)))


def find_bubble(lags: Array, period: float, longest: float = SEARCHED_PERIODS[1]) -> Bubble | None:
    """From an autocorrelation of waves whose `period` is in samples. None if it shows no bubble."""
    trials = np.arange(round(SEARCHED_PERIODS[0] * period), min(round(longest * period), len(lags) - 1))
    is_peak = lags >= running_max(np.abs(lags), round(period))
    # The water layer's second multiple is positive too, but its first is negative, at half the lag.
    halves = running_max(-lags, round(period / 2)).clip(0)[trials // 2] * (trials // 2 >= trials[:1])
    scores = (lags * is_peak)[trials] - halves
    if not len(trials) or scores.max() < WEAKEST:
        return None
    best = int(trials[scores.argmax()])
    # A sparker's or a small gun's first echo comes before the searched lags, and this was its second.
    half = best // 2 - 1 + int(lags[best // 2 - 1 : best // 2 + 2].argmax())
    best = half if period < half < trials[0] and is_peak[half] and lags[half] > 1.4 * lags[best] else best
    return Bubble(best + float(vertex(*lags[best - 1 : best + 2])), _prediction_error_filter(lags, best))


def _prediction_error_filter(lags: Array, bubble: int) -> Array:
    own = np.arange(round(GAP * bubble), round(REACH * bubble))
    lags = np.pad(lags, (0, max(own[-1] + 1 - len(lags), 0)))
    expected = sum(size * np.exp(-np.square((own / bubble - lag) / width)) for lag, width, size in ECHOES) + 1e-9
    normal = lags[np.abs(own - own[:, None])] + np.diag(WHITE_NOISE * bubble / expected)
    return np.concatenate([[1], np.zeros(own[0] - 1), -np.linalg.solve(normal, lags[own])])
