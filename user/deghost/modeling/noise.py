"""Seeded noise for modelled records."""

import numpy as np
from scipy import fft

from deghost.gather import Array, Gather
from deghost.modeling.flat_sea import Wavefield
from deghost.transforms.tapers import hann_step

TOW_BAND = (8.0, 16.0)


def add_noise(
    field: Wavefield, *, snr: float | None = None, tow: float | None = None, seed: int | list[int] = 0
) -> Wavefield:
    """White noise `snr` dB under each kind of sensor's signal, and on the motion sensors tow noise `tow` dB over it.

    Vz sets the level for all three of those. The true upgoing field stays clean.
    """
    random = np.random.default_rng(seed)

    def noise(like: Gather, decibels: float | None, band: Array | None = None) -> Gather:
        if decibels is None:
            return like * 0
        # Cut from a longer record, so that it does not wrap around as no real noise would.
        samples = random.standard_normal((like.nx, like.nt * (1 if band is None else 2)), np.float32)
        if band is not None:
            samples = fft.irfft(fft.rfft(samples) * band)[:, : like.nt]
        return like.like(samples * (like.data.std() / (samples.std() or 1) * 10 ** (decibels / 20)))

    white = None if snr is None else -snr
    low = hann_step(fft.rfftfreq(2 * field.p.nt, field.p.dt), *TOW_BAND[::-1])
    vx, vy, vz = (record + noise(field.vz, white) + noise(field.vz, tow, low) for record in field[1:4])
    return Wavefield(field.p + noise(field.p, white), vx, vy, vz, field.up)
