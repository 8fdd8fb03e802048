"""Deghosting by sparsity in local plane waves, which fills the notches and can find the surface as well.

It minimizes Koene's (2016) equation 2-1. Steps towards the data alternate with shrinking the weak plane waves of
small tiles, under a falling threshold. A blind run also moves the surface, after each step, to where the up- and
downgoing fields cancel.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Depth, Gather
from deghost.physics.ghost import power, pressure_ghost
from deghost.physics.waves import propagator
from deghost.transforms.local_waves import LocalWaves, Tiles
from deghost.transforms.plane_waves import plane_waves
from deghost.transforms.screen import TYPICAL_COSINE, Screen
from deghost.transforms.smoothing import local_mean
from deghost.transforms.tapers import hann_step
from deghost.transforms.tiling import Tiling

PATCH_WAVELENGTHS, PATCH_PERIODS = 16, 7
"""Of the shortest waves."""
THRESHOLDS = (0.2, 0.004)
"""First and last, as shares of the largest term within `NEIGHBOURS` small tiles in time and along the cable."""
NEIGHBOURS = (61, 11)
NOISE_THRESHOLD = 2.5
MOMENTUM = 0.7
STEPS = 12
SETTLING_STEPS = 2
# The lengths below are in the shortest wavelengths too.
RELIEF_SMOOTHING = 0.35
LARGEST_MOVE = 0.07
BEND, CALM = 12, 0.008
DOUBT = 0.07
"""How far off a blind run first takes the surface to be."""


class Sparse(NamedTuple):
    """The sparse upgoing field, what it leaves of P, and the surface's height above each channel."""

    up: Gather
    residual: Gather
    heights: Array
    r0: float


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
    waves: LocalWaves, noise: Callable[[Array], Array], fmax: float, allowed: Array, depth: Depth, blind: bool
) -> Sparse:
    """Of the guide, up to `fmax` Hz and where `allowed`. `depth` should vary gently; if `blind`, it is a start."""
    p, water, tiling = waves.guide.record, waves.plane.water, replace(waves.tiling, fmax=fmax)
    recorded = Tiles(tiling, p)
    recorded.fk = waves.guide.fk[..., : len(tiling.f)]
    waves, shrink = (
        LocalWaves(plane_waves(tiling, water, waves.plane.vlmo), recorded),
        Shrinker(p, noise, fmax, water.vel),
    )
    heights, mean, r0, wavelength = np.broadcast_to(depth, p.nx), float(np.mean(depth)), water.r0, water.vel / fmax
    screen, largest, kz = Screen(waves, heights), shrink.largest(p), waves.plane.kz
    # The screen takes each leg's mean over a cell's aliases. Where those disagree, a step has to be short.
    legs = [waves.mean(propagator(kz, mean), window) for window in range(len(tiling.times))]
    gains = [power(pressure_ghost(-r0 * leg**2)) + 2 * waves.plane.in_cone * (1 - power(leg)) for leg in legs]

    def mirror(up: Gather) -> Gather:
        tiles = waves.tiles(up).fk
        return waves.synthesize(lambda window: screen.reflect(tiles[window], window))

    def towards_data(residual: Gather, doubt: float) -> Gather:
        # The level sea's inverse speeds the steps up, as far as the true surface is near to it.
        tiles, spare = waves.tiles(residual).fk, 0.03 + 3 * np.square(2 * kz.real * doubt)

        def kernel(window: int) -> Array:
            weighted = tiles[window] / np.minimum(gains[window] + waves.mean(spare, window), 3.5)
            return weighted - r0 * screen.reflect(weighted, window, adjoint=True)

        return waves.synthesize(kernel)

    up = ahead = p * 0
    for step, threshold in enumerate(np.geomspace(*THRESHOLDS, STEPS, dtype=np.float32)):
        doubt = np.quantile(np.abs(heights - mean), 0.9) + blind * DOUBT * wavelength * (1 - step / STEPS) ** 2
        stepped = ahead + towards_data(p - ahead + mirror(ahead) * r0 if step else p, float(doubt))
        up, previous = shrink(stepped, threshold**2 * largest) * allowed, up
        ahead = up + (up - previous) * MOMENTUM
        if blind and step < STEPS - SETTLING_STEPS:
            r0 = _reflectivity(p, up, mirror(up)) if step >= STEPS // 2 else r0
            band = hann_step(tiling.f / fmax, 0.7 + step / 4, 0.3 + step / 4)
            heights = (heights + _surface_update(waves, screen, up, band, wavelength)).clip(0.2 * mean, 2 * mean)
            bends = local_mean((heights - depth)[None], BEND * wavelength / abs(p.dx), 1)[0]
            # Without waves to follow, slow changes are only drift, and the start knew the cable's bends better.
            if step >= STEPS // 3 and np.std(heights - depth - bends) < CALM * wavelength:
                heights = heights - bends
            screen = Screen(waves, heights)
    return Sparse(up, p - up + mirror(up) * r0, heights, r0)


def _surface_update(waves: LocalWaves, screen: Screen, up: Gather, band: Array, wavelength: float) -> Array:
    """A Gauss-Newton step in m towards zero pressure on the surface."""
    from scipy import ndimage

    two_way = 2 * TYPICAL_COSINE * waves.plane.omega.real / waves.plane.water.vel
    sums = np.zeros((2, up.nx))
    for window, (rising, total) in enumerate(zip(waves.tiles(up).fk, waves.guide.fk, strict=True)):
        incident = waves.tiling.join(screen.at_surface(rising, window))
        reflected = waves.tiling.join(screen.at_surface(total - rising, window, backward=True))
        cross = -incident * reflected.conj() * band**2
        sums += cross.imag @ two_way, np.abs(cross) @ two_way**2
    slope, curvature = ndimage.gaussian_filter1d(sums, RELIEF_SMOOTHING * wavelength / abs(up.dx), mode="nearest")
    largest = LARGEST_MOVE * wavelength
    return np.clip(slope / (curvature + 0.01 * curvature.mean() + 1e-30), -largest, largest)


def _reflectivity(p: Gather, up: Gather, mirrored: Gather) -> float:
    """Shrinking weakens a wave and its ghost alike, so their ratio is fitted, and not the ghost alone."""
    fields = np.stack([up.data.ravel(), mirrored.data.ravel()]).astype(float)
    primary, ghost = np.linalg.lstsq(fields @ fields.T, fields @ p.data.ravel())[0]
    return float(np.clip(-ghost / primary, 0.5, 1)) if primary > 0 else 1.0
