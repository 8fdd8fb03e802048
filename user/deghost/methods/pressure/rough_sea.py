"""Pressure-only deghosting under a known rough sea."""

import numpy as np

from deghost.conditioning.design import condition
from deghost.estimation.envelope import INVERSE_ERROR, Envelope
from deghost.estimation.low_cut import low_cut
from deghost.estimation.noise import estimate_noise
from deghost.gather import Depth, Gather, Panel, flat_depth
from deghost.messages import require_choice
from deghost.operators.operator import Operator
from deghost.operators.output import design_output
from deghost.physics.sea import require_clearance, resample_sea
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.inversion import DECAY, Inversion
from deghost.solvers.tile_ghosts import TileGhosts
from deghost.transforms.local_waves import local_waves
from deghost.transforms.tiling import SMOOTH

METHODS = ("planewave", "integral")
ROUGH = SMOOTH._replace(periods=52, is_costly=True)
"""This inverse is damped less than a flat sea's, so it rings for longer, and needs longer tiles."""
SEA_WAVELENGTHS, POINTS_PER_WAVELENGTH = 25, 30
"""The sea is taken this far past the cable's ends, which is further than any tile reaches, and this finely."""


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
    lowcut: float | None = None,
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
    tiles = tiles and damping is None
    design = condition(p, water, fit_direct=fit_direct, despike=tiles)
    period, wavelength = design.period, design.period * water.vel
    waves = local_waves(design.p, period, water, vlmo, tiles=tiles, decay=decay, shape=ROUGH)
    reach = SEA_WAVELENGTHS * wavelength
    surface = resample_sea(sea, p.x.min() - reach, p.x.max() + reach, wavelength / POINTS_PER_WAVELENGTH, p.x)
    require_clearance(surface, p.x, depths)
    noise, under = estimate_noise(waves.guide).ambient.at, separation if method == "integral" else None
    ghosts = TileGhosts(waves.plane, depths, lowcut=low_cut(waves.guide, period, lowcut))
    inversion = Inversion(waves, noise, ghosts, depths, eps, sea=surface, separation=under)
    blend, output = Envelope(design.p, period, waves.tiling).blend(INVERSE_ERROR), design_output(waves, mode, datum)
    return Operator(design, lambda records, _: inversion(records["p"]), depth, blend, output).own_field()
