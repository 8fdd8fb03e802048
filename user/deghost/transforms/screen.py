"""Reflection from an uneven surface as a phase screen, which costs a few FFTs and no matrix."""

from functools import reduce

import numpy as np

from deghost.gather import Array
from deghost.physics.waves import phasor, propagator
from deghost.transforms import fft
from deghost.transforms.depth_nodes import depth_nodes
from deghost.transforms.local_waves import LocalWaves

TYPICAL_COSINE = 0.7  # Half-way in angle between vertical and grazing waves.


class Screen:
    """A surface at `heights` m above the channels, acting on the tiles of one window at a time.

    The relief's delay at a typical angle is applied exactly; what depends on the angle is interpolated.
    """

    def __init__(self, waves: LocalWaves, heights: Array) -> None:
        plane, mean = waves.plane, heights.mean()
        self._aliases = [waves.aliases(window) for window in range(len(plane.tiling.times))]
        typical = TYPICAL_COSINE * plane.omega.real / plane.water.vel
        nodes = depth_nodes(heights, (1 - TYPICAL_COSINE) * plane.highest_k, spare=int(np.ptp(heights) > 0))
        self._legs = [
            (
                propagator(plane.kz, node) * phasor(typical * (node - mean)),
                plane.tiling.by_spatial_window(share)[..., None],
            )
            for node, share in nodes
        ]
        self._delay = phasor(-plane.tiling.by_spatial_window(heights - mean)[..., None] * typical)

    def reflect(self, tiles: Array, window: int) -> Array:
        """Up to the surface and down again, without the reflectivity."""
        legs = [(self._aliases[window].mean(leg), share) for leg, share in self._legs]
        field = reduce(np.add, (share * fft.ifft(leg * tiles, -2, overwrite=True) for leg, share in legs))
        field *= np.square(self._delay)
        return reduce(np.add, (leg * fft.fft(share * field, axis=-2, overwrite=True) for leg, share in legs))
