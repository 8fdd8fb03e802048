"""The strong plane waves of a record, by soft thresholding in small tiles."""

from collections.abc import Callable

import numpy as np

from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import Tiling

PATCH_WAVELENGTHS, PATCH_PERIODS = 16, 7  # Of the shortest waves. Events are straight and few in so small a tile.
NOISE_THRESHOLD = 2.5  # In standard deviations. Under one noise term in five hundred exceeds it.


def strong_waves(record: Gather, noise: Callable[[Array], Array], fmax: float, vel: float, threshold: float) -> Gather:
    """Terms under the `noise`, or under the share `threshold` of the largest, go. Those far above stay almost whole."""
    channels = int(np.clip(PATCH_WAVELENGTHS * vel / fmax / abs(record.dx), 16, 64))
    tiling = Tiling(record.grid, channels, max(round(PATCH_PERIODS / fmax / record.dt), 8), (1, 1), fmax)
    tiles = Tiles(tiling, record).fk
    of_noise = NOISE_THRESHOLD**2 * tiling.noise_gain()[..., None, None] * noise(tiling.f)
    limit = np.maximum(threshold**2 * power(tiles).max(), of_noise) + np.float32(1e-30)
    kept = tiling.from_fk(tiles * (1 - limit / np.maximum(power(tiles), limit)))
    return record.like(tiling.from_fx(kept.__getitem__))
