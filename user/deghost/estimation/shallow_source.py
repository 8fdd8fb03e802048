"""The depth of a source that shows no clear notch, from the way that its spectrum changes with angle.

The wavelet is the same at all angles, and the ghost is not. Absorption also differs between waves, so this is rough.
"""

import numpy as np

from deghost.estimation.ghost_scan import log_ghost
from deghost.estimation.local_spectra import LocalSpectra
from deghost.gather import Array
from deghost.physics.ghost import ghost_delay
from deghost.physics.water import Water
from deghost.transforms.peaks import best_trial

TRIALS = np.geomspace(0.3, 1.25, 24)  # Shares of the depth whose notch is at the top of the band.
LEAST_GAIN = 0.05  # The share of the local spectra's differences that the ghost must explain.
IN_BAND = 1.1  # A notch this far inside the band would have shown, so such a fit is that of something else.
FALSE_NOTCH = 1.5  # Taking out a ghost that is not there makes the local spectra differ more, by over this factor.
ROUNDS = 12  # Of alternating least squares, which has converged by then.


def shallow_source(
    spectra: LocalSpectra, cable_delays: Array, water: Water, shallowest: float, faint: float | None
) -> float | None:
    """`cable_delays` are those of the cable's ghost, by local spectrum.

    `faint` is the depth of a faint notch. It stands unless that trough keeps its place at all angles, as a bubble's
    does. Else the first notch is sought past the band, in which that of `shallowest` m is the last.
    """
    f, cosine = spectra.f, spectra.cosine
    weights = spectra.weights * (spectra.clarity * cosine**2)[:, None]
    levels = spectra.levels - log_ghost(f, cable_delays)

    def left_by(depth: float) -> float:
        return _unexplained(levels - log_ghost(f, ghost_delay(depth, water, cosine), 0.02), weights, spectra.window)

    if faint and left_by(faint) <= FALSE_NOTCH * _unexplained(levels, weights, spectra.window):
        return faint
    depths = TRIALS * shallowest
    left = np.array([left_by(depth) for depth in depths])
    is_clear = left.min() < (1 - LEAST_GAIN) * left[0] and TRIALS[left.argmin()] < IN_BAND
    return float(best_trial(-left, depths)) if is_clear else None


def _unexplained(levels: Array, weights: Array, windows: Array) -> float:
    """By one wavelet for all, a level for each local spectrum, and the slope that absorption gives each window."""
    ramp = np.linspace(-1, 1, levels.shape[1])
    ramp = ramp - (weights @ ramp / (weights.sum(axis=1) + 1e-30))[:, None]
    for _ in range(ROUNDS):
        for axis in (1, 0):
            levels = levels - (weights * levels).sum(axis, keepdims=True) / (weights.sum(axis, keepdims=True) + 1e-30)
        along, size = (np.bincount(windows, (weights * ramp * part).sum(axis=1)) for part in (levels, ramp))
        levels = levels - ramp * (along / (size + 1e-30))[windows, None]
    return float((weights * np.square(levels)).sum())
