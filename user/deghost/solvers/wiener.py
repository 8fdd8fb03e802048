"""The upgoing wave that best explains one or more ghosted sensors, with weights taken from each tile."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from deghost.gather import Array
from deghost.physics.ghost import echo, ghost_delay, power, sensor_ghost
from deghost.transforms.local_waves import LocalWaves, Tiles
from deghost.transforms.parallel import once_per_geometry
from deghost.transforms.plane_waves import PlaneWaves
from deghost.transforms.smoothing import at_least
from deghost.transforms.tapers import hann_step

FLOOR = 1e-3
"""The least damping, for the errors of a finite tile, which no noise estimate sees."""
MOST_DAMPING = 10.0
"""Waves under the noise are weakened, but never removed outright: the noise is only an estimate."""
TINY = np.float32(1e-24)
NOTCH_WIDTHS = (0.06, 0.7)
"""The squared ghost within which a cell lies in a notch, and on its flanks."""
MISFIT_SHARE = 0.1
"""Much of the power in a notch is signal; only this share of it counts as an error of the ghost's model."""
FILLED = 0.2
"""A rough sea fills the notches up to this share."""
NO_NOTCH, NO_NOTCH_DAMPING = (1.0, 4.0), 0.03
"""The shares between which a notch is simply not there, and what is then added, for the depth is wrong."""
SMEAR = 0.08
"""A tile's taper alone leaves up to this share in the notches, and the overlap of the tiles takes it out again."""


class Ghost(NamedTuple):
    """How a sensor records a unit upgoing wave, by alias. `notches` are the frequencies that may have some."""

    response: Array
    gain: Array
    notches: slice


@once_per_geometry
def flat_ghost(plane: PlaneWaves, depth: float, field: str = "p", frequencies: int | None = None) -> Ghost:
    """The ghost on P, on Vz (`vz`), or on Vz relative to the upgoing pressure (`pressure on vz`)."""
    ghost = sensor_ghost(echo(plane.resolved_kz, depth, plane.water.r0), field)
    ghost = np.ascontiguousarray((-ghost / plane.secant if field == "pressure on vz" else ghost)[..., :frequencies])
    return Ghost(ghost, power(ghost), notched_band(plane, depth, field))


def uncertain_ghost(plane: PlaneWaves, field: str, depth: float, spread: float) -> Ghost:
    """The mean response and the mean power, over depths that scatter normally by `spread` m."""
    if not spread:
        return flat_ghost(plane, depth, field)
    kz = plane.resolved_kz
    reflected, coherence = echo(kz, depth, plane.water.r0), np.exp(-2 * np.square(kz.real * np.float32(spread)))
    mean = sensor_ghost(coherence * reflected, field)
    return Ghost(mean, power(mean) + (1 - np.square(coherence)) * power(reflected), notched_band(plane, depth, field))


def notched_band(plane: PlaneWaves, depth: float, field: str) -> slice:
    first_notch = (1 if field == "p" else 0.5) / ghost_delay(depth, plane.water)
    return slice(int(np.searchsorted(plane.f, 0.75 * first_notch)), None)


class Sensor(NamedTuple):
    """A record, its ghost, and its noise by (window, stretch, 1, coarse frequency)."""

    tiles: Tiles
    ghost: Ghost
    noise: Array


def weighted_sum(
    waves: LocalWaves, window: int | slice, sensors: Sequence[Sensor], weights: Sequence[Array | float] | None = None
) -> Array:
    """sum(w G* D) / sum(w |G|²) by window: Koene's (2016) equations 2-13, 2-15 and 2-16, by the choice of w.

    Without `weights`, they are each sensor's signal-to-noise ratio, and waves that are mostly noise fade. That is
    the estimate with the least expected error.
    """
    gains = [waves.mean(sensor.ghost.gain, window) for sensor in sensors]
    prior = np.float32(1 if weights is None else 1e-30)
    if weights is None:
        weights = [1 / damping for damping in balance(waves, window, sensors, gains).dampings]
    total = reduce(np.add, map(np.multiply, weights, gains)) + prior

    def term(sensor: Sensor, weight: Array | float) -> Array:
        ghost, count = waves.mean(sensor.ghost.response, window), total.shape[-1]
        return ghost.conj() * (weight * waves.plane.above_zero[:count] / total) * sensor.tiles.fk[window, ..., :count]

    return reduce(np.add, map(term, sensors, weights))


class Balance(NamedTuple):
    """By cell, each sensor's noise-to-signal ratio. On the smoother's grid, the signal's power and the ghosts'."""

    dampings: list[Array]
    signal: Array
    gains: list[Array]


def balance(waves: LocalWaves, window: int | slice, sensors: Sequence[Sensor], gains: Sequence[Array]) -> Balance:
    smoother, count = waves.tiling.smoother, gains[0].shape[-1]
    means, squares = [s.tiles.smooth_power[window] for s in sensors], [smoother.coarsen(gain) for gain in gains]
    means = [np.ascontiguousarray(mean[..., : squares[0].shape[-1]]) for mean in means]
    noises = [np.broadcast_to(s.noise[window, ..., : means[0].shape[-1]], means[0].shape) + TINY for s in sensors]
    heard = [np.maximum(mean - noise, 0.02 * noise) for mean, noise in zip(means, noises, strict=True)]
    floor: Array | float = FLOOR
    if len(sensors) == 1:
        signal, notches = heard[0] / (squares[0] + 1e-6), slice(sensors[0].ghost.notches.start, count, 2)
        if notches.start < count:
            clear = power(sensors[0].tiles.fk[window, ..., notches].copy())
            clear -= sensors[0].noise[window] @ smoother.f.shares[:, notches]
            floor = least_damping(notch_misfit(clear, gains[0][..., notches]))
    else:
        # A sensor tells the signal's power the better, the less noise it has.
        trusts = [1 / (noise + 1e-3 * mean) for mean, noise in zip(means, noises, strict=True)]
        signal = sum(map(np.multiply, trusts, heard)) / sum(
            t * (g + 1e-6) for t, g in zip(trusts, squares, strict=True)
        )
    dampings = [noise / signal + floor for noise in noises]
    excess = at_least(reduce(np.minimum, dampings) / MOST_DAMPING, 1)
    return Balance([smoother.refine(damping / excess, count) for damping in dampings], signal, squares)


def least_damping(misfit: Array) -> Array:
    rough = MISFIT_SHARE * np.maximum(np.minimum(misfit, FILLED) - SMEAR, 0)
    return (FLOOR + rough + NO_NOTCH_DAMPING * hann_step(misfit, *NO_NOTCH))[..., None, None].astype(np.float32)


def notch_misfit(heard: Array, gain: Array) -> Array:
    """By tile, the share of the upgoing power that a wrong depth or a rough sea leave in the notches.

    That is where the line through the mean power in the notches and on their flanks meets a squared ghost of 0.
    """
    means, cells = [], heard.shape[-2] * heard.shape[-1]
    gain, heard = (np.ascontiguousarray(values).reshape(*values.shape[:-2], cells) for values in (gain, heard))
    for width in NOTCH_WIDTHS:
        inside = at_least(width - gain, 0)
        area = inside.sum(axis=-1).astype(float) + 1e-9
        means += [np.vecdot(inside, values) / area for values in (gain, heard)]
    low_gain, low, high_gain, high = means
    left = np.maximum(low * high_gain - high * low_gain, 0)
    return left / (np.maximum(high - low, left / NO_NOTCH[1]) + 1e-100)
