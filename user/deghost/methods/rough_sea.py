"""Pressure-only deghosting under a known rough sea."""

from functools import partial

import numpy as np

from deghost.gather import Depth, Gather, Panel, flat_depth
from deghost.messages import require_choice
from deghost.methods.inversion import DECAY, Operator, invert_plane_waves
from deghost.methods.redatuming import output_field
from deghost.methods.window_operators import Stretch
from deghost.physics.sea import require_clearance, resample_sea
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.fk import decay_for, plane_waves
from deghost.transforms.gaps import fill_dead
from deghost.transforms.mutes import limit_precursors
from deghost.transforms.noise import estimate_noise

METHODS = ("planewave", "integral")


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
) -> Gather:
    """Upgoing pressure under `sea`, the elevation in m on the channels' coordinate.

    `integral` is Asgedom et al.'s (2017) equations 4 and 5, with the separation level `separation` m under the
    cable. `planewave` meets the same boundary condition with plane waves. `damping` is the imaginary frequency in
    1/s. `eps` is the share of the data's power that the sea's model may miss, on top of the noise.
    """
    require_choice("method", method, METHODS)
    flat_depth(depth)
    depths = np.broadcast_to(depth, p.nx).astype(float)
    surface = resample_sea(sea, p.x.min() - 1000, p.x.max() + 1000, 1.5, cable=p.x)
    require_clearance(surface, p.x, depths)
    p = fill_dead(p)
    plane = plane_waves(p.grid, water, vlmo, 0.0, DECAY if damping is None else decay_for(damping, p))
    noise = estimate_noise(p)
    operator: Operator = Stretch.plane_waves
    if method == "integral":
        operator = partial(Stretch.integral, separation=separation)
    from_first_channel = Panel(surface.data, (surface.axes[0]._replace(o=surface.axes[0].o - p.x0),))
    spectra = plane.to_fx(p)
    up = invert_plane_waves(plane, spectra, noise, depths, sea=from_first_channel, operator=operator, model_error=eps)
    return output_field(plane, p, limit_precursors(p.like(plane.from_fx(up)), p), mode, depth, datum)
