"""Noise that only a few channels hear: bad channels, spikes and bursts.

It is no plane wave, so any filter along the cable would spread it over its neighbours. It is set aside instead.
"""

from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Gather
from deghost.transforms.smoothing import NEIGHBOURS, block_powers, by_sample, running_max, running_mean, usual_level
from deghost.transforms.tapers import hann_step

BLOCK_PERIODS = 3
STRAY = (6.0, 18.0)
"""Power over that of the neighbours from which a block is doubted, and from which it is brought down to theirs."""


class Stray(NamedTuple):
    """Which channels have some, and its samples on those."""

    channels: Array
    traces: Array


def stray_noise(record: Gather, period: float, vel: float) -> Stray | None:
    """The part of `record` by which single channels stand far above those around them, if there is one."""
    if record.nx < NEIGHBOURS:
        return None
    size = min(max(round(BLOCK_PERIODS * period / record.dt), 1), record.nt)
    own = block_powers(record.data, size)
    # A wave reaches the neighbours at other times, but no slower than in water.
    reach = int(NEIGHBOURS / 2 * abs(record.dx) / vel / (BLOCK_PERIODS * period)) + 1
    usual = usual_level(running_max(own, 2 * reach + 1))
    # Beside silence, which is a mute or a gap, there is nothing to compare with.
    excess = np.divide(own, usual, out=np.zeros_like(own), where=usual > 1e-12 * own.max())
    doubted = excess.max(axis=-1) > STRAY[0]
    if not doubted.any():
        return None
    # Each block's neighbours are brought down with it, so that the change is smooth and covers a spike at its edge.
    lost = np.log(np.maximum(excess[doubted], 1)) * hann_step(excess[doubted], *STRAY) / 2
    lost = by_sample(running_max(lost, 3), size, record.nt)
    return Stray(doubted, record.data[doubted] * -np.expm1(-running_mean(lost, size, -1)))
