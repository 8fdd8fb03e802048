"""Continuation of a cable, or of a trace, past its ends by linear prediction.

A record that simply stops diffracts under every f-k filter, and a taper would spoil the near channels.
"""

import numpy as np

from deghost.gather import Array
from deghost.physics.ghost import power
from deghost.transforms.tapers import hann_step

ORDER = 6
FITTED_SAMPLES = 30


def _prediction_filter(series: Array, order: int) -> Array:
    """Burg's filter along axis 0, oldest lag first. It is stable, so a prediction cannot run away."""
    forward, backward = series[1:], series[:-1]
    taps = np.zeros((0, *series.shape[1:]), series.dtype)
    for _ in range(order):
        energy = (power(forward) + power(backward)).sum(axis=0) + np.float32(1e-8)
        reflection = -2 * (forward * backward.conj()).sum(axis=0) / energy
        taps = np.concatenate([taps + reflection * taps[::-1].conj(), reflection[None]])
        forward, backward = (forward + reflection * backward)[1:], (backward + reflection.conj() * forward)[:-1]
    return -taps[::-1]


def extend_ends(padded: Array, size: int, reach: int) -> None:
    """Continue `padded[:size]` along axis 0 by `reach` fading samples at each end, in place.

    The axis is periodic, so what precedes the first sample lands at the end of `padded`.
    """
    if size < 2 or not reach:
        return
    fitted = min(size, FITTED_SAMPLES)
    order = min(ORDER, fitted // 2)
    ends = np.stack([padded[size - fitted : size], padded[fitted - 1 :: -1]], axis=1)
    # Unit scale and a tiny bias keep fading series clear of denormal numbers, which are slow.
    scale, bias = np.abs(ends).max(axis=0), np.float32(1e-9)
    ends = np.ascontiguousarray(ends / np.maximum(scale, np.float32(1e-30))) + bias
    taps = _prediction_filter(ends, order)
    series = np.empty((order + reach, *ends.shape[1:]), ends.dtype)
    series[:order] = ends[-order:]
    for i in range(reach):
        series[order + i] = (taps * series[i : i + order]).sum(axis=0) + bias
    fade = hann_step(np.arange(reach), reach, 0).reshape(-1, *[1] * (series.ndim - 1))
    predicted = series[order:] * fade * scale
    padded[size : size + reach] = predicted[:, 0]
    padded[-reach:] = predicted[::-1, 1]
