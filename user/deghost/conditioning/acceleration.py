"""Particle velocity from an accelerometer."""

import numpy as np

from deghost.gather import G
from deghost.transforms.tiling import Tiling

DECAY = 2.5  # Nepers by which the record fades while it is integrated, which keeps the pole at 0 Hz off the axis.


def integrate(acceleration: G) -> G:
    tiling = Tiling.whole(acceleration.grid, DECAY)
    spectra = tiling.to_fx(acceleration.data) / (2j * np.pi * tiling.f + tiling.damping).astype(np.complex64)
    return acceleration.like(tiling.from_fx(spectra.__getitem__))
