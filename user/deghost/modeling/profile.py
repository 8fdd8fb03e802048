"""A single-channel site survey: one trace for each shot, from a hydrophone that heaves under the sea surface."""

from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Axis, Gather
from deghost.modeling.pulses import Recorder
from deghost.modeling.raw_shot import LAYER_REFLECTIVITY, SEABED_REFLECTIVITY, require_water
from deghost.modeling.wavelets import Wavelet
from deghost.physics.water import SEAWATER, Water

LAYERS = 60
MULTIPLES = 3
SWELL_SHOTS = (15.0, 45.0)
"""The shortest and the longest period of the heave, in shots. Those of the relief follow."""
RELIEF_SHOTS = (150.0, 900.0)
BLOCK = 500


class Profile(NamedTuple):
    p: Gather
    up: Gather


def undulation(count: int, periods: tuple[float, float], random: np.random.Generator) -> Array:
    """A sum of three sines, between -1 and 1."""
    cycles = np.arange(count) / random.uniform(*periods, (3, 1)) + random.uniform(size=(3, 1))
    return np.sin(2 * np.pi * cycles).mean(axis=0)


def heaving_depths(count: int, depth: float, heave: float, seed: int = 0) -> Array:
    """The hydrophone's depth at each shot, within `heave` m of `depth`."""
    return depth + heave * undulation(count, SWELL_SHOTS, np.random.default_rng([seed, 1]))


def model_profile(
    time: Axis,
    depths: Array,
    *,
    seabed: float,
    offset: float,
    wavelet: Wavelet,
    seed: int = 0,
    water: Water = SEAWATER,
) -> Profile:
    """Gently folded layers under a seabed at about `seabed` s, each taken as level under its shot.

    The source is a boomer at the surface, whose own ghost is part of its wavelet. There is no direct wave.
    """
    random, recorder, end = np.random.default_rng(seed), Recorder(time, wavelet), time.n * time.d
    floor, fold = (undulation(len(depths), RELIEF_SHOTS, random) for _ in range(2))
    floor = seabed * (1 + 0.12 * floor)
    require_water(floor.min() * water.vel / 2, depths.max())
    burial = np.concatenate([[0], random.uniform(0.01, 1, LAYERS)])
    strengths = random.laplace(0, LAYER_REFLECTIVITY, LAYERS + 1) * np.exp(-2.5 * burial)
    strengths[0] = SEABED_REFLECTIVITY
    bounces = np.repeat(np.arange(MULTIPLES + 1), LAYERS + 1)[:, None]
    burial, strengths = (np.tile(values, MULTIPLES + 1)[:, None] for values in (burial, strengths))
    strengths = strengths * (-water.r0 * SEABED_REFLECTIVITY) ** bounces * (1 + bounces * (burial > 0))

    def recorded(shots: slice, mirror: int) -> Array:
        vertical = (1 + bounces) * floor[shots] + burial * max(end - seabed, 0) * (1 + 0.2 * fold[shots])
        distance = np.hypot(offset, water.vel * vertical - mirror * depths[shots])
        return recorder.traces(recorder.spectra(distance / water.vel, strengths / distance, burial[:, 0]))

    p, up = np.empty((2, len(depths), time.n), np.float32)
    for first in range(0, len(depths), BLOCK):
        shots = slice(first, first + BLOCK)
        up[shots] = recorded(shots, 1)
        p[shots] = up[shots] - water.r0 * recorded(shots, -1)
    return Profile(*(Gather(data, dt=time.d, dx=1.0, x0=1.0) for data in (p, up)))
