"""Reflection from an uneven surface as a phase screen, which costs a few FFTs and no matrix."""

from functools import reduce

import numpy as np

from deghost.gather import Array
from deghost.physics.waves import phasor, propagator
from deghost.transforms import fft
from deghost.transforms.depth_nodes import depth_nodes
from deghost.transforms.local_waves import LocalWaves

TYPICAL_COSINE = 0.7


class Screen:
    """A surface at `heights` m above the channels, acting on the tiles of one window at a time.

    The relief's delay at a typical angle is applied exactly; what depends on the angle is interpolated.
    """

    def __init__(self, waves: LocalWaves, heights: Array) -> None:
        self._waves, plane, mean = waves, waves.plane, heights.mean()
        typical = TYPICAL_COSINE * plane.omega.real / plane.water.vel
        nodes = depth_nodes(heights, (1 - TYPICAL_COSINE) * plane.highest_k, spare=int(np.ptp(heights) > 0))
        self._legs = [
            (propagator(plane.kz, node) * phasor(typical * (node - mean)), plane.tiling.by_stretch(share)[..., None])
            for node, share in nodes
        ]
        self._delay = phasor(-plane.tiling.by_stretch(heights - mean)[..., None] * typical)

    def _factors(self, window: int, backward: bool) -> tuple[list[tuple[Array, Array]], Array]:
        legs = [(self._waves.mean(leg.conj() if backward else leg, window), share) for leg, share in self._legs]
        return legs, self._delay.conj() if backward else self._delay

    def at_surface(self, tiles: Array, window: int, backward: bool = False) -> Array:
        """An upgoing field carried forward to the surface, or a downgoing one `backward`, by channel."""
        legs, delay = self._factors(window, backward)
        return delay * reduce(np.add, (share * fft.ifft(leg * tiles, -2, overwrite=True) for leg, share in legs))

    def reflect(self, tiles: Array, window: int, adjoint: bool = False) -> Array:
        """Up to the surface and down again, without the reflectivity."""
        legs, delay = self._factors(window, adjoint)
        field = self.at_surface(tiles, window, adjoint) * delay
        return reduce(np.add, (leg * fft.fft(share * field, axis=-2, overwrite=True) for leg, share in legs))
