"""A node on the seabed under a line of shots, from image sources, and the geophone that records it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Axis, Gather
from deghost.modeling.flat_sea import near_field
from deghost.modeling.pulses import Recorder
from deghost.modeling.raw_shot import LAYER_REFLECTIVITY, SEABED_REFLECTIVITY, require_water
from deghost.modeling.wavelets import Wavelet
from deghost.physics.water import SEAWATER, Water

LAYERS, CELL = 24, 1.0  # Reflectors, which lie a whole number of cells under the seabed, in m.
FAINTEST = 1e-4  # Of the direct wave, before spreading. Weaker images are left out.


class Node(NamedTuple):
    """Just above the seabed. `primaries` are from zero-phase shots at depth 0, under no sea surface."""

    p: Gather
    geophone: Gather
    vz: Gather
    up: Gather
    down: Gather
    primaries: Gather


class Geophone(NamedTuple):
    """A spring of that `natural` frequency, damped to 0.7, on a seabed that resonates at `coupling` Hz."""

    gain: float = -30.0
    natural: float = 10.0
    coupling: float = 70.0

    def response(self, f: Array) -> Array:
        spring, ground = 1j * f / self.natural, 1j * f / self.coupling
        coupled = (1 + 0.5 * ground) / (ground**2 + 0.5 * ground + 1)
        return self.gain * spring**2 / (spring**2 + 1.4 * spring + 1) * coupled


def model_node(
    time: Axis,
    shots: Axis,
    *,
    depth: float,
    source_depth: float,
    wavelet: Wavelet,
    geophone: Geophone,
    source_ghost: bool = True,
    seed: int = 0,
    water: Water = SEAWATER,
) -> Node:
    """The layers differ only in density, so each reflects all angles alike, and images give the exact field."""
    require_water(depth, source_depth)
    random, recorder = np.random.default_rng(seed), Recorder(time, wavelet)
    cells, bounce = round(water.vel * time.n * time.d / CELL), round(2 * depth / CELL)
    earth = np.zeros(cells)
    earth[random.integers(cells // 30, cells // 2, LAYERS)] = random.laplace(0, LAYER_REFLECTIVITY, LAYERS)
    earth[0] = SEABED_REFLECTIVITY
    # By the length of their path, all that comes down: each upgoing wave returns from the surface.
    down, up = np.eye(1, cells)[0], np.zeros(cells)
    for first in range(0, cells, bounce):
        up[first:] += np.convolve(down[first : first + bounce], earth)[: cells - first]
        down[first + bounce : first + 2 * bounce] = (
            -water.r0 * up[first : first + bounce][: max(cells - first - bounce, 0)]
        )

    def recorded(images: Array, gun: float, recorder: Recorder = recorder) -> Array:
        """P, and Vz if it travels down, of a gun at that depth."""
        kept = np.flatnonzero(np.abs(images) > FAINTEST)
        height = (depth - gun + CELL * kept)[:, None]
        distance = np.hypot(shots.values, height)
        sizes, sharp = images[kept, None] / distance, np.zeros(len(kept))
        parts = sizes, sizes * height / distance, sizes * height / distance**2
        p, far, near = (recorder.spectra(distance / water.vel, part, sharp) for part in parts)
        return np.stack([p, (far + near * near_field(2 * np.pi * recorder.f, water)) / water.impedance])

    ghost = -water.r0 * source_ghost
    rising, sinking = (recorded(own, source_depth) + ghost * recorded(own, -source_depth) for own in (up, down))
    vz = sinking[1] - rising[1]
    primaries = recorded(earth, 0.0, Recorder(time, replace(wavelet, kind="broadband")))[0]
    spectra = rising[0] + sinking[0], vz * geophone.response(recorder.f), vz, rising[0], sinking[0], primaries
    return Node(*(Gather(recorder.traces(own), dt=time.d, dx=shots.d, x0=shots.o) for own in spectra))
