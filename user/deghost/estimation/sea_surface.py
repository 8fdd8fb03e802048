"""The sea surface as the place where the up- and downgoing fields cancel (Asgedom et al., 2017, field example)."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.physics.waves import propagator
from deghost.transforms.local_waves import LocalWaves
from deghost.transforms.parallel import thread_map
from deghost.transforms.peaks import peak_position
from deghost.transforms.screen import Screen
from deghost.transforms.tapers import hann_step
from deghost.transforms.tiles import Tiles

LEVELS_PER_WAVELENGTH = 16  # Enough to interpolate the peak.
GRAZING = (0.02, 0.1)  # Cosines under which a wave hardly changes with the level, and tells nothing of it.
SHARPENINGS = 2
"""Short sea waves scatter partly into waves that die before the cable, so an image is too smooth. Imaging the
estimate's own ghost shows by how much."""


def sea_elevation(
    waves: LocalWaves,
    up: Gather,
    down: Gather,
    height: float,
    band: tuple[float, float],
    reach: float,
    smoothing: float,
) -> Array:
    """In m by channel, from fields `height` m under the mean level, within `band` Hz and `reach` m of that level."""
    fmin, fmax = band
    # One spatial window, because waves reach the surface far from where they pass the cable.
    tiling = replace(waves.tiling, channels=0, padding=(1.5, waves.tiling.padding[1]), fmax=fmax)
    waves, water = waves.on(tiling), waves.plane.water
    plane, kz, by_alias = waves.plane, waves.plane.kz.real, list(map(waves.aliases, range(len(tiling.times))))
    steep = hann_step(kz * water.vel, *(cosine * plane.omega.real for cosine in GRAZING))
    windows, passband = range(len(tiling.times)), hann_step(tiling.f, fmin, 1.25 * fmin)

    def by_window(response: Array) -> Array:
        return np.stack([aliases.mean(response) for aliases in by_alias]).reshape(len(windows), 1, *kz.shape[1:])

    rising, falling = (Tiles(tiling, field).fk * passband * by_window(steep) for field in (up, down))
    step = water.vel / fmax / LEVELS_PER_WAVELENGTH
    elevations = step * np.arange(-int(min(reach, height) / step), int(reach / step) + 1)

    def image(ghost: Array) -> Array:
        def cancellation(elevation: float) -> Array:
            onward = by_window(propagator(kz, float(height + elevation)))
            incident, reflected = tiling.from_fk(rising * onward), tiling.from_fk(ghost * onward.conj())
            sums = [
                -2 * (incident * reflected.conj()).real.sum(axis=(0, 2)),
                (power(incident) + power(reflected)).sum(axis=(0, 2)),
            ]
            opposed, total = ndimage.gaussian_filter1d(sums, max(smoothing / abs(up.dx), 0.01), mode="nearest")
            return opposed / (total + 1e-30) - 1e-9 * abs(elevation / step)

        return elevations[0] + step * peak_position(np.stack(thread_map(cancellation, elevations), axis=-1))

    seen = sea = image(falling)
    for _ in range(SHARPENINGS):
        screen = Screen(waves, height + sea)
        mirrored = np.stack([-screen.reflect(rising[window], window) for window in windows])
        sea = np.clip(sea + seen - image(mirrored * by_window(steep)), elevations[0], elevations[-1])
    return sea
