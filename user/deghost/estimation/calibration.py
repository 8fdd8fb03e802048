"""The scale of Vz and the sea's reflectivity, from the local spectra of a ghost that has been found."""

from typing import NamedTuple

import numpy as np

from deghost.estimation.ghost_scan import GhostScan
from deghost.estimation.vz_check import match_vz
from deghost.gather import Array, Gather
from deghost.physics.ghost import delayed_ghost_term, power, pressure_ghost, velocity_ghost
from deghost.transforms.tapers import hann_step

ROUGH_GAIN, LIKELY_POLARITY = (0.2, 3.0), 0.1  # Gains that need no correction, and the least sign of a reversal.
LEAST_ERROR = 0.02  # In the logarithm of the gain.
SHARE_BELOW = 0.4
"""Energy from the side is weak on Vz, so a quantile under the median is taken of the factors that it asks for."""


class Calibration(NamedTuple):
    """Vz times `factor` agrees with P. The factor is exactly 1 or -1 unless the scale is clearly off."""

    factor: float
    reflectivity: float = 0.0
    """0 if it is not known."""


def rough_calibration(p: Gather, vz: Gather, period: float) -> Calibration | None:
    """Where no ghost shows: from the order in which energy passes, and equal strength. None if Vz is silent."""
    match = match_vz(p, vz, period)
    if match is None:
        return None
    gain = 1.0 if ROUGH_GAIN[0] < match.gain < ROUGH_GAIN[1] else match.gain
    return Calibration((-1 if match.polarity < -LIKELY_POLARITY else 1) / gain)


def calibrate(scan: GhostScan, depths: Array, polarity: int) -> Calibration:
    """Each sensor under the other's ghost is the same record (Koene, 2016, equation 4-3).

    Half-way between their notches the two ghosts are equal, and an error in the depth matters least.
    """
    on_p, on_vz, cross, *on_vy = scan.sensors
    cosine, reflected = (
        scan.spectra.cosine[:, None],
        delayed_ghost_term(2 * np.pi * scan.f, scan.delays_at(depths)[:, None], 1),
    )
    even = scan.weights_over_tow_noise / (on_p + on_vz * (on_p.sum() / on_vz.sum()) / cosine**2 + 1e-30)
    weights = even * reflected.imag**4
    wanted = (weights * on_p * power(velocity_ghost(reflected) * cosine)).sum(axis=1, dtype=float)
    # What a wave from the side lacks on Vz, it has on Vy.
    motion = on_vz * power(pressure_ghost(reflected)) + sum(on_vy) * power(velocity_ghost(reflected))
    observed = (weights * motion).sum(axis=1, dtype=float)
    wave_weights = scan.spectra.cosine**8 * scan.spectra.clarity**0.5 * scan.weights_over_tow_noise.sum(axis=1) + 1e-30
    low, gain, high = _quantiles(
        np.log((wanted + 1e-300) / (observed + 1e-300)) / 2, wave_weights, (0.2, SHARE_BELOW, 0.7)
    )
    error = max(high - low, LEAST_ERROR)
    factor = polarity * float(np.exp(gain * hann_step(abs(gain), error, 2 * error)))

    scale = factor / cosine
    both, flux = ((wave_weights @ (even * part)).sum() for part in (on_p + scale**2 * on_vz, 2 * scale * cross.real))
    return Calibration(factor, float(np.sqrt(np.clip((both + flux) / (both - flux + 1e-300), 0, 1))))


def _quantiles(values: Array, weights: Array, shares: tuple[float, ...]) -> Array:
    order = np.argsort(values, kind="stable")
    return np.interp(shares, (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum(), values[order])
