"""Continuation of a cable, or of a trace, past its ends by linear prediction.

A record that simply stops diffracts under every f-k filter, and a taper would spoil the near channels.
"""

import numpy as np

from deghost.gather import Array
from deghost.transforms.tapers import hann_step

ORDER = 4
FITTED_SAMPLES = 16
LONGEST = 40
"""No prediction holds for more samples."""


def _energy(series: Array) -> Array:
    """Along axis 0."""
    parts = series.view(series.real.dtype)
    sums = np.einsum("i...,i...->...", parts, parts)
    return sums[..., ::2] + sums[..., 1::2] if np.iscomplexobj(series) else sums


def _prediction_filter(series: Array, order: int) -> Array:
    """Burg's filter along axis 0, oldest lag first. It is stable, so a prediction cannot run away."""
    forward, backward = series[1:], series[:-1]
    taps = np.zeros((0, *series.shape[1:]), series.dtype)
    for done in range(1, order + 1):
        energy = _energy(forward) + _energy(backward) + np.float32(1e-8)
        reflection = np.add.reduce(forward * backward.conj()) * (-2 / energy)
        taps = np.concatenate([taps + reflection * taps[::-1].conj(), reflection[None]])
        if done < order:
            forward, backward = (
                forward[1:] + reflection * backward[1:],
                backward[:-1] + reflection.conj() * forward[:-1],
            )
    return -taps[::-1]


def continuation(series: Array, reach: int) -> Array:
    """The `reach` samples that follow `series` along axis 0, fading to zero."""
    series = np.ascontiguousarray(series[-FITTED_SAMPLES:])
    order = min(ORDER, len(series) // 2)
    # Unit scale and a tiny bias keep fading series clear of denormal numbers, which are slow.
    scale, bias = np.abs(series).max(axis=0), np.float32(1e-9)
    series = series * (1 / np.maximum(scale, np.float32(1e-30))).astype(series.dtype) + bias
    taps = _prediction_filter(series, order)
    count, products = min(reach, LONGEST), np.empty_like(taps)
    longer = np.zeros((order + reach, *series.shape[1:]), series.dtype)
    longer[:order] = series[len(series) - order :]
    for i in range(count):
        np.add.reduce(np.multiply(taps, longer[i : i + order], products), out=longer[order + i], initial=bias)
    longer[order : order + count] *= np.multiply.outer(hann_step(np.arange(count), count, 0), scale)
    return longer[order:]


def end_samples(count: int) -> Array:
    """Those of so many samples that `past_ends` looks at."""
    return np.flatnonzero(np.minimum(np.arange(count), np.arange(count)[::-1]) < FITTED_SAMPLES)


def past_ends(values: Array, reach: int, axis: int, predict: bool = True) -> tuple[Array, Array]:
    """The `reach` samples before `values` along `axis`, and those after. They are zero unless they are to `predict`."""
    along = values.swapaxes(axis, 0)
    if predict and reach:
        ends = continuation(np.stack([along[:FITTED_SAMPLES][::-1], along[-FITTED_SAMPLES:]], axis=1), reach)
    else:
        ends = np.zeros((reach, 2, *along.shape[1:]), along.dtype)
    return ends[::-1, 0].swapaxes(0, axis), ends[:, 1].swapaxes(0, axis)
