"""The depth of a level cable to a centimetre or so, once it is known roughly.

Under a flat sea the ghost depends on kz alone, so the whole f-k spectrum folds onto one curve, and trying a
depth costs almost nothing.
"""

from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Gather
from deghost.methods.sensors import TOW_NOISE_HERTZ
from deghost.physics.ghost import echo, power, pressure_ghost
from deghost.physics.water import Water
from deghost.transforms.fk import PlaneWaves, plane_waves
from deghost.transforms.noise import NoiseSpectrum
from deghost.transforms.peaks import best_trial
from deghost.transforms.smoothing import coarsen, refine

BINS = 1500
REACH = 0.12
"""How far to search, as a share of the first guess."""
FLOORS = np.geomspace(5e-4, 0.5, 16)
STEEPEST_COSINE = 0.5


class Level(NamedTuple):
    """`floor` is the power left in the notches, where that of the upgoing wave is 1."""

    depth: float
    floor: float


def _trials(depth: float) -> Array:
    return depth * np.linspace(1 - REACH, 1 + REACH, 161)


def _fold(plane: PlaneWaves, weights: Array, *values: Array) -> tuple[Array, ...]:
    """The kz of each bin, and there the sums of `weights` and of `weights` times each of `values`."""
    kz = plane.kz.real
    used = (weights > 0) & (kz * plane.water.vel > STEEPEST_COSINE * plane.omega.real)
    bins = (kz[used] / plane.highest_k * (BINS - 1) + 0.5).astype(int)
    sums = (np.bincount(bins, (weights * part)[used], BINS) for part in (1, *values))
    return np.linspace(0, plane.highest_k, BINS), *sums


def fit_notches(p: Gather, noise: NoiseSpectrum, depth: float, water: Water, vlmo: float | None) -> Level:
    """The likeliest depth for a pressure whose upgoing spectrum is smooth."""
    plane = plane_waves(p.grid, water, vlmo, decay=0.0)
    block, heard = plane.block(hertz=6, metres=300), power(plane.forward(p / p.peak))
    hiss = noise.at(plane.f) * plane.noise_gain / p.peak**2
    best = Level(depth, 0.05)
    for _ in range(2):
        gain = power(pressure_ghost(echo(plane.kz.real, best.depth, 1.0))) + best.floor
        smooth = refine(coarsen(heard, block) / coarsen(gain, block), block, heard.shape) + 1e-30
        # Only waves far above the noise, and above the smear of stronger ones, show how deep a notch is.
        clear = np.maximum(smooth / (smooth + 30 * hiss + 0.1 * smooth.max(axis=0) + 1e-3 * smooth.max()) - 0.2, 0)
        kz, count, level = _fold(
            plane, clear * (plane.f > water.vel / (4 * depth)), np.maximum(heard - hiss, 0) / smooth
        )
        trials = _trials(depth)
        models = power(pressure_ghost(echo(kz, trials[:, None], 1.0))) + FLOORS[:, None, None]
        scale = (level / models).sum(axis=-1) / (count.sum() + 1e-30)
        likelihood = -np.log(models) @ count - count.sum() * np.log(scale + 1e-30)
        row = int(likelihood.max(axis=1).argmax())
        best = Level(float(best_trial(likelihood[row], trials)), float(FLOORS[row]))
    return best


def fit_echo(up: Gather, down: Gather, depth: float, water: Water, vlmo: float | None) -> tuple[float, float]:
    """The depth and the reflectivity that best turn a separated upgoing field into the downgoing one."""
    plane = plane_waves(up.grid, water, vlmo, decay=0.0)
    rising, falling = (plane.forward(field / up.peak) for field in (up, down))
    strength = power(rising)
    # Noise is in both fields, and would pull the reflectivity down; the strongest waves have the least of it.
    above_tow_noise = strength * (plane.f > TOW_NOISE_HERTZ[1])
    cross, weights = falling * rising.conj(), (above_tow_noise > 0.01 * above_tow_noise.max()).astype(np.float32)
    kz, _, real, imaginary, total = _fold(plane, weights, cross.real, cross.imag, strength)
    trials = _trials(depth)
    fits = (echo(kz, trials[:, None], 1.0).conj() @ (real + 1j * imaginary)).real / (total.sum() + 1e-30)
    return float(best_trial(fits, trials)), float(np.clip(fits.max(), 0, 1))
