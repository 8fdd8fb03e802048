"""The ghost of a profile's hydrophone, told from the wavelet's own notches by how it moves with the swell."""

import numpy as np

from deghost.estimation.depth import NEAR_STATED
from deghost.estimation.ghost_scan import STEP, GhostScan, less_mean, log_ghost, mean_shape
from deghost.gather import Array
from deghost.physics.ghost import ghost_delay

MOVING = 0.3  # The share explained from which a ghost moves. On a level cable, chance gives up to 0.1.
ROUNDS = 6  # The picks hardly move after these.


def moving_ghost(scan: GhostScan) -> tuple[Array, float]:
    """A depth for each trace, and the share of the spectra's change from trace to trace that those explain.

    All that the traces share is left to the wavelet. From each trial depth, the picks and their mean ghost are fitted
    in turn (alternating least squares), and the best fit wins.
    """
    by_trace, weights = scan.by_spatial_window(evenly=1.0).astype(np.float32), scan.weights
    windows = scan.spectra.window == np.c_[: scan.spectra.windows]
    shared = np.array([mean_shape(scan.levels[own], weights[own]) for own in windows], np.float32)
    ripple = less_mean(scan.levels - shared[scan.spectra.window], weights)
    support = by_trace @ weights
    ripple, scale = by_trace @ (weights * ripple) / support.clip(1e-9), np.sqrt(support.mean(axis=0))
    depths = scan.depths[scan.depths <= max(scan.deepest, scan.depths[0])]
    patterns = log_ghost(scan.f, ghost_delay(depths, scan.water))
    patterns = less_mean(patterns, scale[None] ** 2) * scale
    ripple *= scale
    # The misfit to each pattern, less what is the same for all.
    own, cross = np.square(patterns).sum(axis=1) / 2 - ripple @ patterns.T, patterns @ patterns.T

    def fitted(start: int) -> tuple[Array, float]:
        picks = np.full(len(ripple), start)
        for _ in range(ROUNDS):
            picks = (own - cross[picks].mean(axis=0)).argmin(axis=1)
        left = ripple - patterns[picks] + patterns[picks].mean(axis=0)
        return depths[picks], 1 - float(np.square(left).sum() / (np.square(ripple).sum() + 1e-30))

    return max(map(fitted, range(0, len(depths), round(NEAR_STATED / STEP))), key=lambda fit: fit[1])
