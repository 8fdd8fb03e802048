"""Pressure-only deghosting under a known rough sea."""

import numpy as np

from deghost.gather import Depth, Gather, Panel, flat_depth
from deghost.messages import require_choice
from deghost.methods.pressure.inverted import DECAY, solved
from deghost.methods.redatuming import output_field
from deghost.methods.shot import prepare
from deghost.physics.sea import require_clearance, resample_sea
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.inversion import Inversion
from deghost.transforms.tiling import SMOOTH

METHODS = ("planewave", "integral")
TILE_GROWTH = 1.5
"""This inverse is damped less than a flat sea's, so it rings for longer, and needs longer tiles."""
SEA_WAVELENGTHS, POINTS_PER_WAVELENGTH = 25, 30


def rough_deghost(
    p: Gather,
    sea: Panel,
    *,
    depth: Depth,
    method: str = "planewave",
    separation: float = 5.0,
    damping: float | None = None,
    eps: float = 3e-6,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
    tiles: bool = True,
) -> Gather:
    """Upgoing pressure under `sea`, the elevation in m on the channels' coordinate.

    `integral` is Asgedom et al.'s (2017) equations 4 and 5, with the separation level `separation` m under the
    cable. `planewave` meets the same boundary condition with plane waves. `eps` is the share of the data's power
    that the sea's model may miss, on top of the noise. Without `tiles`, or with a `damping`, each trace is
    transformed whole, with that imaginary frequency in 1/s.
    """
    require_choice("method", method, METHODS)
    flat_depth(depth)
    depths = np.broadcast_to(depth, p.nx).astype(float)
    decay = DECAY if damping is None else damping * p.nt * p.dt
    shot = prepare(
        p,
        water=water,
        vlmo=vlmo,
        fit_direct=fit_direct,
        tiles=tiles and damping is None,
        decay=decay,
        depth=TILE_GROWTH * depths,
        shape=SMOOTH._replace(is_costly=True),
    )
    reach = SEA_WAVELENGTHS * shot.wavelength
    surface = resample_sea(sea, p.x.min() - reach, p.x.max() + reach, shot.wavelength / POINTS_PER_WAVELENGTH, p.x)
    require_clearance(surface, p.x, depths)
    under = separation if method == "integral" else None
    inversion = Inversion(shot.waves, shot.noise("p").ambient.at, depths, eps, sea=surface, separation=under)
    return output_field(shot, solved(shot, inversion), mode, depth, datum)
