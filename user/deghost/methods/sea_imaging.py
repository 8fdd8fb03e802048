"""The sea surface as the place where the up- and downgoing fields cancel (Asgedom et al., 2017, field example)."""

import numpy as np
from scipy import ndimage

from deghost.gather import Array, Depth, Gather, Panel, flat_depth
from deghost.methods.redatuming import output_field
from deghost.methods.separation import scale_vz, upgoing_part
from deghost.physics.ghost import power
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import propagator
from deghost.transforms.fk import plane_waves
from deghost.transforms.gaps import fill_dead
from deghost.transforms.noise import highest_frequency
from deghost.transforms.parallel import thread_map
from deghost.transforms.peaks import peak_position
from deghost.transforms.screen import Screen
from deghost.transforms.tapers import close_loop, hann_step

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
) -> Panel:
    """Elevation in m, positive up, above each channel, searched within `reach` m of the mean level."""
    p.require_same_grid(vz=vz)
    level = flat_depth(depth)
    p, vz, plane = fill_dead(p), fill_dead(vz), plane_waves(p.grid, water, vlmo)
    # Tow noise is taken out first, so that no later step can spread it.
    band = hann_step(plane.f, fmin, fmin + 5) / p.peak
    p, vz = (record.like(plane.from_fx(plane.to_fx(record) * band)) for record in (p, vz))
    up, datum = upgoing_part(p, scale_vz(plane, p, vz)), None if level else float(np.min(depth))
    fields = [output_field(plane, p, up, mode, depth, datum) for mode in ("up", "down")]

    plane, fmax = plane_waves(p.grid, water, vlmo, decay=0.0), highest_frequency(p)
    count = max(int((plane.f <= fmax).sum()), 1)
    kz = plane.kz[:, :count].real
    steep = hann_step(kz * water.vel, *(cosine * plane.omega[:count].real for cosine in GRAZING))
    rising, falling = (plane.fx_to_fk(plane.to_fx(field)[:, :count]) * steep for field in fields)
    height = level or float(np.min(depth))
    step = water.vel / fmax / LEVELS_PER_WAVELENGTH
    elevations = step * np.arange(-int(min(reach, height) / step), int(reach / step) + 1)

    def image(down: Array) -> Array:
        def cancellation(elevation: float) -> Array:
            onward = propagator(kz, float(height + elevation))
            incident, reflected = plane.fk_to_fx(rising * onward), plane.fk_to_fx(down * onward.conj())
            sums = [
                -2 * (incident * reflected.conj()).real.sum(axis=1),
                (power(incident) + power(reflected)).sum(axis=1),
            ]
            opposed, total = ndimage.gaussian_filter1d(sums, max(smoothing / abs(p.dx), 0.01), mode="nearest")
            return opposed / (total + 1e-30) - 1e-9 * abs(elevation)

        return elevations[0] + step * peak_position(np.stack(thread_map(cancellation, elevations), axis=-1))

    # Short waves scatter partly into waves that die before the cable, so an image is too smooth. Imaging the
    # estimate's own echo shows by how much.
    seen = sea = image(falling)
    for _ in range(SHARPENINGS):
        screen = Screen(plane.kz[:, :count], plane.omega[:count].real / water.vel, height, close_loop(sea, plane.nk))
        sea = np.clip(sea + seen - image(-screen.reflect(rising) * steep), elevations[0], elevations[-1])
    return Panel(sea, (p.axes[1],))
