"""Channels that were wired the wrong way round."""

import numpy as np

from deghost.gather import Array
from deghost.physics.ghost import power
from deghost.transforms.smoothing import NEIGHBOURS, running_mean

OPPOSED = -0.4  # On a scale on which a pair of channels that differ as their neighbours do has 1.
SIGNIFICANCE = 5  # In standard deviations of what noise alone would give.
LONGEST_RUN = 8  # Channels. A longer run is more likely two unrelated edges.


def reversed_channels(spectra: Array) -> Array:
    """From (window, channel, frequency). Steep or aliased waves change their phase alike from pair to pair."""
    count = spectra.shape[1]
    phases = spectra / (np.abs(spectra) + np.float32(1e-30))
    steps = phases[:, 1:] * phases[:, :-1].conj()
    usual = running_mean(steps, NEIGHBOURS, 1) - steps / NEIGHBOURS
    # Incoherent cells have no usual step, and count for little.
    weighted = (usual * power(usual)).conj()
    agreement, expected = ((part * weighted).real.sum(axis=(0, 2)) for part in (steps, usual))
    chance = np.sqrt(power(weighted).sum(axis=(0, 2)) / 2)
    edges = np.flatnonzero(agreement < np.minimum(OPPOSED * expected, -SIGNIFICANCE * chance)) + 1
    is_reversed, open_ends = np.zeros(count, bool), list(edges)
    # An edge whose partner is hidden by a dead channel must not turn over the rest of the cable.
    while open_ends:
        start = open_ends.pop(0)
        if open_ends and open_ends[0] - start <= LONGEST_RUN:
            is_reversed[start : open_ends.pop(0)] = True
        elif start in (1, count - 1):
            is_reversed[0 if start == 1 else -1] = True
    return is_reversed
