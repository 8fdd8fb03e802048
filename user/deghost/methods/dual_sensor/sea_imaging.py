"""The sea surface as the place where the up- and downgoing fields cancel (Asgedom et al., 2017, field example)."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from deghost.gather import Array, Depth, Gather, Panel, flat_depth
from deghost.methods.dual_sensor.separation import separated
from deghost.methods.redatuming import field_at
from deghost.methods.shot import prepare
from deghost.physics.ghost import power
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import propagator
from deghost.transforms.local_waves import LocalWaves, Tiles
from deghost.transforms.parallel import thread_map
from deghost.transforms.peaks import peak_position
from deghost.transforms.plane_waves import PlaneWaves
from deghost.transforms.screen import Screen
from deghost.transforms.tapers import hann_step

LEVELS_PER_WAVELENGTH = 16
GRAZING = (0.02, 0.1)
SHARPENINGS = 2


def image_sea(
    p: Gather,
    vz: Gather,
    *,
    depth: Depth,
    fmin: float = 20.0,
    reach: float = 8.0,
    smoothing: float = 3.0,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
) -> Panel:
    """Elevation in m, positive up, above each channel, searched within `reach` m of the mean level."""
    shot = prepare(p, vz=vz, water=water, vlmo=vlmo, fit_direct=fit_direct)
    level, up, fmax = flat_depth(depth), separated(shot), shot.fmax
    height = level or float(np.min(depth))
    fields = [field_at(shot.waves, shot.p, up, mode, depth, None if level else height) for mode in ("up", "down")]

    # One stretch, because waves reach the surface far from where they pass the cable.
    tiling = replace(shot.plane.tiling, channels=0, padding=(1.5, shot.plane.tiling.padding[1]), fmax=fmax)
    plane = PlaneWaves(tiling, water, vlmo)
    waves, kz = LocalWaves(plane, Tiles(tiling, shot.p)), plane.kz.real
    steep = hann_step(kz * water.vel, *(cosine * plane.omega.real for cosine in GRAZING))
    windows, band = range(len(tiling.times)), hann_step(tiling.f, fmin, 1.25 * fmin)

    def by_window(response: Array) -> Array:
        return np.stack([waves.mean(response, window) for window in windows]).reshape(len(windows), 1, *kz.shape[1:])

    rising, falling = (waves.tiles(field).fk * band * by_window(steep) for field in fields)
    step = water.vel / fmax / LEVELS_PER_WAVELENGTH
    elevations = step * np.arange(-int(min(reach, height) / step), int(reach / step) + 1)

    def image(down: Array) -> Array:
        def cancellation(elevation: float) -> Array:
            onward = by_window(propagator(kz, float(height + elevation)))
            incident, reflected = tiling.from_fk(rising * onward), tiling.from_fk(down * onward.conj())
            sums = [
                -2 * (incident * reflected.conj()).real.sum(axis=(0, 2)),
                (power(incident) + power(reflected)).sum(axis=(0, 2)),
            ]
            opposed, total = ndimage.gaussian_filter1d(sums, max(smoothing / abs(p.dx), 0.01), mode="nearest")
            return opposed / (total + 1e-30) - 1e-9 * abs(elevation / step)

        return elevations[0] + step * peak_position(np.stack(thread_map(cancellation, elevations), axis=-1))

    # Short waves scatter partly into waves that die before the cable, so an image is too smooth. Imaging the
    # estimate's own echo shows by how much.
    seen = sea = image(falling)
    for _ in range(SHARPENINGS):
        screen = Screen(waves, height + sea)
        echo = np.stack([-screen.reflect(rising[window], window) for window in windows])
        sea = np.clip(sea + seen - image(echo * by_window(steep)), elevations[0], elevations[-1])
    return Panel(sea, (p.axes[1],))
