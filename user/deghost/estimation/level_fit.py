"""The depth of a level cable to a centimetre or so, once it is known roughly."""

import numpy as np

from deghost.physics.ghost import echo, power, pressure_ghost
from deghost.physics.waves import vertical_wavenumber
from deghost.solvers.wiener import notch_misfit, notched_band
from deghost.transforms.local_waves import LocalWaves
from deghost.transforms.peaks import best_trial

REACH = 0.04
"""How far to search, as a share of the first guess."""


def fit_notches(waves: LocalWaves, depth: float) -> tuple[float, float]:
    """The depth whose notches are emptiest, and the share of the upgoing power that is left in them."""
    plane, notches = waves.plane, notched_band(waves.plane, depth, "p")
    kz = plane.resolved(vertical_wavenumber(plane.omega, plane.water.vel, plane.steered_kx))[:, notches]
    heard = np.sum([power(tiles).sum(axis=0) for tiles in waves.guide.fk], axis=0)[:, notches]
    trials = depth * np.linspace(1 - REACH, 1 + REACH, 17)
    left = np.array([notch_misfit(heard, power(pressure_ghost(echo(kz, float(trial), 1.0)))) for trial in trials])
    return float(best_trial(-left, trials)), float(left.min())
