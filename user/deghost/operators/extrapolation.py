"""Moving one-way fields up and down in the water (Day et al., 2013, equations 2 and 4)."""

import numpy as np

from deghost.gather import Array, Depth, Gather, flat_depth
from deghost.messages import InputError
from deghost.physics.waves import extrapolator
from deghost.transforms import fft
from deghost.transforms.depth_nodes import depth_nodes
from deghost.transforms.local_waves import LocalWaves
from deghost.transforms.parallel import once_per_geometry
from deghost.transforms.plane_waves import PlaneWaves

RISE = {"up": 1, "down": -1}  # By the way that a wave goes.
STEEPEST_CABLE = 0.2  # The first-order correction for a cable's slope holds up to here.


def travel(way: str, depth: Depth | None, datum: float) -> Array:
    """How far a wave goes from the cable to the datum; negative against its own direction."""
    if depth is None:
        raise InputError("datum= needs the cable's depth; give depth=")
    if datum < 0:
        raise InputError(f"datum={datum:g} is above the sea; give it in m, positive down")
    return RISE[way] * (np.asarray(depth) - datum)


@once_per_geometry
def phase_shift(plane: PlaneWaves, distance: float) -> Array:
    return extrapolator(plane.kz, distance)


def extrapolate(waves: LocalWaves, field: Gather, way: str, depth: Depth | None, datum: float) -> Gather:
    distance = travel(way, depth, datum)
    if depth is None or np.ndim(depth) == 0 or flat_depth(depth) is not None:
        return waves.filter(field, phase_shift(waves.plane, float(distance.mean())))
    return _from_curved_cable(waves, field, distance)


def _from_curved_cable(waves: LocalWaves, field: Gather, distance: Array) -> Gather:
    """Equation 2 for a one-way field: each channel radiates from its own depth."""
    plane, tiling, tiles = waves.plane, waves.tiling, waves.guide.like(field)
    # The cable's normal leans with its slope; this is the tangent of each wave's angle.
    lean = plane.kx * plane.secant * plane.water.vel / plane.omega
    lean /= np.maximum(np.abs(lean) * STEEPEST_CABLE, 1)
    slope = tiling.by_spatial_window(np.gradient(distance, field.dx).clip(-STEEPEST_CABLE, STEEPEST_CABLE).astype("f4"))
    terms = []
    for node, share in depth_nodes(distance, plane.highest_k):
        shift, weights = extrapolator(plane.kz, node), tiling.by_spatial_window(share)
        terms += [(shift, weights[..., None]), (-shift * lean, (weights * slope)[..., None])]

    def arrived(window: int) -> Array:
        aliases, by_channel = waves.aliases(window), fft.ifft(tiles.of_window(window), axis=-2)
        return np.sum([aliases.mean(shift) * fft.fft(weights * by_channel, axis=-2) for shift, weights in terms], 0)

    return waves.synthesize(arrived)
