"""Deghosting by sparsity in local plane waves, which fills the notches.

It minimizes Koene's (2016) equation 2-1 by accelerated iterative shrinkage: steps towards the data alternate with
shrinking the weak plane waves of small tiles, under a falling threshold.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from deghost.gather import Array, Gather
from deghost.physics.ghost import power, pressure_ghost
from deghost.physics.waves import propagator
from deghost.transforms.local_waves import LocalWaves
from deghost.transforms.screen import Screen
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import Tiling

PATCH_WAVELENGTHS, PATCH_PERIODS = 16, 7
"""Of the shortest waves. Events are straight and few in so small a tile."""
THRESHOLDS, NEIGHBOURS = (0.2, 0.004), (61, 11)
"""First and last, as shares of the largest term within so many small tiles in time and along the cable."""
NOISE_THRESHOLD = 2.5
"""In standard deviations. Under one noise term in five hundred exceeds it."""
MOMENTUM, STEPS = 0.7, 12
"""With this acceleration, more steps gain nothing."""


class Shrinker:
    """Removes weak plane waves from small tiles, in which seismic events are sparse."""

    def __init__(self, like: Gather, noise: Callable[[Array], Array], fmax: float, vel: float) -> None:
        channels = int(np.clip(PATCH_WAVELENGTHS * vel / fmax / abs(like.dx), 16, 64))
        self._tiling = Tiling(like.grid, channels, max(round(PATCH_PERIODS / fmax / like.dt), 8), (1, 1), fmax)
        self._noise = NOISE_THRESHOLD**2 * self._tiling.noise_gain()[..., None, None] * noise(self._tiling.f)

    def largest(self, record: Gather) -> Array:
        """By tile, the power of the largest term around it."""
        from scipy import ndimage

        largest = power(Tiles(self._tiling, record).fk).max(axis=(2, 3))
        return ndimage.maximum_filter(largest, NEIGHBOURS)[..., None, None]

    def __call__(self, record: Gather, least: Array | float = 0.0) -> Gather:
        """Terms under the noise, or under the power `least`, go. Those far above it stay almost whole."""
        tiles, limit = Tiles(self._tiling, record), np.maximum(least, self._noise) + np.float32(1e-30)
        kept = self._tiling.from_fk(tiles.fk * (1 - limit / np.maximum(power(tiles.fk), limit)))
        return record.like(self._tiling.from_fx(kept.__getitem__))


def sparse_upgoing(
    waves: LocalWaves, noise: Callable[[Array], Array], fmax: float, allowed: Array, depths: Array
) -> tuple[Gather, Gather]:
    """The sparse upgoing part of the guide, up to `fmax` Hz and where `allowed`, and what it leaves of the guide."""
    p, water, waves = waves.guide.record, waves.plane.water, waves.on(replace(waves.tiling, fmax=fmax))
    screen, shrink, kz = Screen(waves, depths), Shrinker(p, noise, fmax, water.vel), waves.plane.kz
    largest, relief = shrink.largest(p), float(np.quantile(np.abs(depths - depths.mean()), 0.9))

    def step_length(window: int) -> Array:
        """The level sea's inverse speeds the steps up, but not where depths or aliases disagree with it."""
        mean = waves.aliases(window).mean
        leg, spare = mean(propagator(kz, depths.mean())), mean(0.03 + 3 * np.square(2 * kz.real * relief))
        gain = power(pressure_ghost(-water.r0 * leg**2)) + 2 * waves.plane.in_cone * (1 - power(leg))
        return 1 / np.minimum(gain + spare, 3.5)

    lengths = list(map(step_length, range(len(waves.tiling.times))))

    def residual(up: Gather) -> Gather:
        tiles = Tiles(waves.tiling, up)
        return p - up + waves.synthesize(lambda window: screen.reflect(tiles.of_window(window), window)) * water.r0

    def towards_data(left: Gather) -> Gather:
        tiles = Tiles(waves.tiling, left)

        def kernel(window: int) -> Array:
            weighted = tiles.of_window(window) * lengths[window]
            return weighted - water.r0 * screen.reflect(weighted, window, adjoint=True)

        return waves.synthesize(kernel)

    up = ahead = p * 0
    for step, threshold in enumerate(np.geomspace(*THRESHOLDS, STEPS, dtype=np.float32)):
        stepped = ahead + towards_data(residual(ahead) if step else p)
        up, previous = shrink(stepped, threshold**2 * largest) * allowed, up
        ahead = up + (up - previous) * MOMENTUM
    return up, residual(up)
