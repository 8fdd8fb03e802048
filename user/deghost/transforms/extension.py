"""Extension of a cable, or of a trace, past its ends by linear prediction with Burg's filters.

A record that simply stops diffracts under every f-k filter, and a taper would spoil the near channels.
"""

import numpy as np

from deghost.gather import Array
from deghost.transforms.tapers import hann_step

ORDER, FITTED_SAMPLES = 4, 16  # Four plane waves for each frequency, over a length on which events are still straight.
LONGEST = 40  # No prediction holds for more samples.
WHITE_NOISE = 1e-4  # A filter that fits one record exactly would blow up any other that it is applied to.
NO_PREDICTION = np.zeros(0, np.float32)  # The filter that extends with zeros.
NORMAL = np.float32(1e-9)  # Added at unit scale, it keeps fading series clear of denormal numbers, which are slow.


def _energy(series: Array) -> Array:
    """Along axis 0."""
    parts = series.view(series.real.dtype)
    sums = np.einsum("i...,i...->...", parts, parts)
    return sums[..., ::2] + sums[..., 1::2] if np.iscomplexobj(series) else sums


def _at_unit_scale(series: Array) -> tuple[Array, Array]:
    scale = np.abs(series).max(axis=0)
    return np.ascontiguousarray(series) * (1 / (scale + np.float32(1e-30))).astype(series.dtype) + NORMAL, scale


def burg_filter(series: Array) -> Array:
    """For the end of `series` along axis 0, oldest lag first. It is stable, so a prediction cannot run away."""
    series = _at_unit_scale(series[-FITTED_SAMPLES:])[0]
    forward, backward, white = series[1:], series[:-1], 2 * WHITE_NOISE * _energy(series)
    taps = np.zeros((0, *series.shape[1:]), series.dtype)
    for done in range(min(ORDER, len(series) // 2)):
        if done:
            last = taps[-1]
            forward, backward = forward[1:] + last * backward[1:], backward[:-1] + last.conj() * forward[:-1]
        reflection = np.add.reduce(forward * backward.conj()) * (-2 / (_energy(forward) + _energy(backward) + white))
        taps = np.concatenate([taps + reflection * taps[::-1].conj(), reflection[None]])
    return -taps[::-1]


def continuation(series: Array, taps: Array, reach: int) -> Array:
    """The `reach` samples that follow `series` along axis 0, fading to zero."""
    order, count = len(taps), min(reach, LONGEST)
    longer = np.zeros((order + reach, *series.shape[1:]), series.dtype)
    if order:
        (longer[:order], scale), products = _at_unit_scale(series[-order:]), np.empty_like(taps)
        for i in range(count):
            np.add.reduce(np.multiply(taps, longer[i : i + order], products), out=longer[order + i], initial=NORMAL)
        longer[order : order + count] *= np.multiply.outer(hann_step(np.arange(count), count, 0), scale)
    return longer[order:]


def end_samples(count: int) -> Array:
    """Those of so many samples that the functions below look at."""
    return np.flatnonzero(np.minimum(np.arange(count), np.arange(count)[::-1]) < FITTED_SAMPLES)


def _outwards(values: Array, axis: int) -> Array:
    along = values.swapaxes(axis, 0)
    return np.stack([along[:FITTED_SAMPLES][::-1], along[-FITTED_SAMPLES:]], axis=1)


def end_filters(values: Array, axis: int) -> Array:
    return burg_filter(_outwards(values, axis))


def past_ends(values: Array, filters: Array, reach: int, axis: int) -> tuple[Array, Array]:
    """The `reach` samples before `values` along `axis`, and those after."""
    ends = continuation(_outwards(values, axis), filters, reach)
    return ends[::-1, 0].swapaxes(0, axis), ends[:, 1].swapaxes(0, axis)
