"""The depth of a level cable to a centimetre or so, once it is known roughly."""

import numpy as np

from deghost.estimation.calibration import steep_waves
from deghost.gather import Array
from deghost.physics.ghost import echo, power, pressure_ghost, upgoing_part
from deghost.physics.waves import vertical_wavenumber
from deghost.solvers.wiener import notch_misfit, notched_band
from deghost.transforms.local_waves import LocalWaves, Tiles
from deghost.transforms.peaks import best_trial

REACH = 0.12
"""How far to search, as a share of the first guess."""


def fit_notches(waves: LocalWaves, depth: float) -> tuple[float, float]:
    """The depth whose notches are emptiest, and the share of the upgoing power that is left in them."""
    plane, notches = waves.plane, notched_band(waves.plane, depth, "p")
    kz = plane.resolved(vertical_wavenumber(plane.omega, plane.water.vel, plane.steered_kx))[:, notches]
    heard, trials = (
        waves.guide.power[..., notches].sum(axis=(0, 1)),
        depth * np.linspace(1 - REACH / 3, 1 + REACH / 3, 17),
    )
    left = np.array([notch_misfit(heard, power(pressure_ghost(echo(kz, float(trial), 1.0)))) for trial in trials])
    return float(best_trial(-left, trials)), float(left.min())


def fit_echo(waves: LocalWaves, vz: Tiles, depth: float, period: float) -> tuple[float, float]:
    """The depth and the reflectivity that best turn the separated upgoing field into the downgoing one."""
    plane = waves.plane
    up = upgoing_part(waves.guide.fk, vz.fk * plane.secant[0])
    strength = power(up) * steep_waves(waves, period)
    # Noise is in both fields, and would pull the reflectivity down; the strongest waves have the least of it.
    strong = strength > 0.01 * strength.max()
    cross: Array = ((waves.guide.fk - up) * up.conj() * strong).sum(axis=(0, 1))
    used, trials = cross != 0, depth * np.linspace(1 - REACH, 1 + REACH, 61)
    fits = (echo(plane.kz[0][used], trials[:, None], 1.0).conj() @ cross[used]).real
    return float(best_trial(fits, trials)), float(np.clip(fits.max() / (power(up[strong]).sum() + 1e-30), 0, 1))
