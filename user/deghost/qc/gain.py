"""Gains that level a record. It loses about 60 dB, so without one only its first arrivals are seen or counted."""

import numpy as np

from deghost.estimation.band import dominant_period
from deghost.gather import Array, Gather
from deghost.qc.measures import error_db
from deghost.transforms.smoothing import running_mean

REACH_PERIODS = 8
CHANNELS = 5
QUIETEST = 1e-8
"""A level under this share of the loudest is a model's silence, which no gain should raise."""


def local_power(gather: Gather) -> Array:
    size = min(round(REACH_PERIODS * dominant_period(gather) / gather.dt), gather.nt)
    squares = np.square(gather.data / np.float32(gather.peak))
    level = running_mean(running_mean(running_mean(squares, size, -1), size, -1), min(CHANNELS, gather.nx), -2)
    return level + np.float32(QUIETEST * level.max() or 1)


def automatic_gain(gather: Gather) -> Array:
    """AGC, for pictures: by sample, the factor that gives `gather` an RMS of 1."""
    return 1 / np.sqrt(local_power(gather), dtype=float) / gather.peak


def measuring_gain(gather: Gather) -> Array:
    """AGC that is held ahead of each trace's loudest part, so that the noise before the first arrival stays small."""
    gain = automatic_gain(gather)
    ahead = np.arange(gather.nt) < gain.argmin(axis=-1)[..., None]
    return np.where(ahead, gain.min(axis=-1, keepdims=True), gain)


def gained_error_db(estimate: Gather, truth: Gather) -> float:
    """Error energy over true energy on every channel, under the gain that levels the truth."""
    gain = measuring_gain(truth)
    return error_db(estimate * gain, truth * gain, trim=0)
