"""Moving one-way fields up and down in the water."""

import numpy as np

from deghost.gather import Array, Depth, G, flat_depth
from deghost.messages import InputError, require_choice
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import extrapolator
from deghost.transforms.depth_nodes import depth_nodes
from deghost.transforms.fk import PlaneWaves, once_per_geometry, plane_waves
from deghost.transforms.gaps import fill_dead

MODES = ("up", "down", "total")
RISE = {"up": 1, "down": -1}


def redatum(
    field: G,
    *,
    depth: Depth,
    datum: float,
    mode: str = "up",
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
) -> G:
    """An up- or downgoing field, moved from `depth` to the flat `datum` (Day et al., 2013, equations 2 and 4)."""
    require_choice("mode", mode, tuple(RISE))
    return _move(plane_waves(field.grid, water, vlmo, py), fill_dead(field), mode, depth, datum)


def output_field(plane: PlaneWaves, p: G, up: G, mode: str, depth: Depth | None, datum: float | None) -> G:
    """The up, down or total pressure at the datum, from the total and upgoing pressure at the cable."""
    require_choice("mode", mode, MODES)
    if mode == "total":
        if datum is None:
            return p
        return output_field(plane, p, up, "up", depth, datum) + output_field(plane, p, up, "down", depth, datum)
    field = up if mode == "up" else p - up
    return field if datum is None else _move(plane, field, mode, depth, datum)


def output_weights(
    kz: Array, mode: str, depth: Depth | None, datum: float | None
) -> tuple[Array | float, Array | float]:
    """What P and F Vz of a level cable are multiplied by, and added, for the output (Day et al., 2013, equation 4)."""
    require_choice("mode", mode, MODES)
    ways = tuple(RISE) if mode == "total" else (mode,)
    shifts = {way: 1.0 if datum is None else extrapolator(kz, float(travel(way, depth, datum).mean())) for way in ways}
    return sum(shifts.values()) / 2, sum(-RISE[way] * shift for way, shift in shifts.items()) / 2


def travel(mode: str, depth: Depth | None, datum: float) -> Array:
    """How far a wave goes from the cable to the datum; negative against its own direction."""
    if depth is None:
        raise InputError("datum= needs the cable's depth; give depth=")
    if datum < 0:
        raise InputError(f"datum={datum:g} is above the sea; give it in m, positive down")
    return RISE[mode] * (np.asarray(depth) - datum)


@once_per_geometry
def phase_shift(plane: PlaneWaves, distance: float) -> Array:
    return extrapolator(plane.kz, distance)


def _move(plane: PlaneWaves, field: G, mode: str, depth: Depth | None, datum: float) -> G:
    distance = travel(mode, depth, datum)
    if depth is None or np.ndim(depth) == 0 or flat_depth(depth) is not None:
        return plane.filter(field, phase_shift(plane, float(distance.mean())))
    return field.like(plane.inverse(_from_curved_cable(plane, plane.to_fx(field), distance)))


def _from_curved_cable(plane: PlaneWaves, spectra: Array, distance: Array) -> Array:
    """Day et al.'s equation 2 for a one-way field: each channel radiates from its own depth."""
    slope = np.gradient(distance, plane.grid.dx)
    # The cable's normal leans with its slope; this is the tangent of each wave's angle.
    lean = plane.kx * plane.impedance / (plane.water.rho * plane.omega)
    lean /= np.maximum(np.abs(lean) / 5, 1)
    slope = np.clip(slope, -0.2, 0.2).astype(np.float32)[:, None]
    spectrum = np.zeros((plane.nk, len(plane.f)), np.complex64)
    for node, share in depth_nodes(distance, plane.highest_k):
        part = share[:, None] * spectra
        radiated = plane.fx_to_fk(part, extend=False) - lean * plane.fx_to_fk(slope * part, extend=False)
        spectrum += extrapolator(plane.kz, node) * radiated
    return spectrum
