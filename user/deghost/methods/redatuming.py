"""Moving one-way fields up and down in the water, and the field that a method hands back."""

import numpy as np

from deghost.gather import Array, Depth, G, Gather, flat_depth
from deghost.messages import InputError, require_choice
from deghost.methods.shot import Shot, prepare
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import extrapolator
from deghost.transforms import fft
from deghost.transforms.depth_nodes import depth_nodes
from deghost.transforms.local_waves import LocalWaves
from deghost.transforms.parallel import once_per_geometry
from deghost.transforms.plane_waves import PlaneWaves

MODES = ("up", "down", "total")
RISE = {"up": 1, "down": -1}
STEEPEST_CABLE = 0.2


def redatum(
    field: Gather,
    *,
    depth: Depth,
    datum: float,
    mode: str = "up",
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
    tiles: bool = True,
) -> Gather:
    """An up- or downgoing field, moved from `depth` to the flat `datum` (Day et al., 2013, equations 2 and 4)."""
    require_choice("mode", mode, tuple(RISE))
    shot = prepare(field, water=water, vlmo=vlmo, py=py, isolate=False, tiles=tiles)
    return shot.restore(_move(shot.waves, shot.p, mode, depth, datum), moved=True)


def output_field(shot: Shot[Gather], up: Gather, mode: str, depth: Depth | None, datum: float | None) -> Gather:
    """The up, down or total pressure at the datum, in the input's unit. The direct wave counts as downgoing."""
    is_ready = mode == "up" and datum is None
    return shot.restore(up if is_ready else field_at(shot.waves, shot.total, up, mode, depth, datum), datum is not None)


def field_at(waves: LocalWaves, p: Gather, up: Gather, mode: str, depth: Depth | None, datum: float | None) -> Gather:
    """From the total and the upgoing pressure at the cable."""
    if mode == "total" and datum is not None:
        return field_at(waves, p, up, "up", depth, datum) + field_at(waves, p, up, "down", depth, datum)
    field = field_at_cable(p, up, mode)
    return field if datum is None else _move(waves, field, mode, depth, datum)


def field_at_cable(p: G, up: G, mode: str) -> G:
    require_choice("mode", mode, MODES)
    return up if mode == "up" else p - up if mode == "down" else p


def output_weights(kz: Array, mode: str, depth: Depth | None, datum: float) -> tuple[Array | float, Array | float]:
    """What P and F Vz of a level cable are multiplied by, and added, at a datum (Day et al., 2013, equation 4)."""
    require_choice("mode", mode, MODES)
    ways = tuple(RISE) if mode == "total" else (mode,)
    shifts = {way: extrapolator(kz, float(travel(way, depth, datum).mean())) for way in ways}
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


def _move(waves: LocalWaves, field: Gather, mode: str, depth: Depth | None, datum: float) -> Gather:
    distance = travel(mode, depth, datum)
    if depth is None or np.ndim(depth) == 0 or flat_depth(depth) is not None:
        return waves.filter(field, phase_shift(waves.plane, float(distance.mean())))
    return _from_curved_cable(waves, field, distance)


def _from_curved_cable(waves: LocalWaves, field: Gather, distance: Array) -> Gather:
    """Day et al.'s equation 2 for a one-way field: each channel radiates from its own depth."""
    plane, tiling = waves.plane, waves.tiling
    # The cable's normal leans with its slope; this is the tangent of each wave's angle.
    lean = plane.kx * plane.secant * plane.water.vel / plane.omega
    lean /= np.maximum(np.abs(lean) * STEEPEST_CABLE, 1)
    slope = tiling.by_stretch(np.gradient(distance, field.dx).clip(-STEEPEST_CABLE, STEEPEST_CABLE).astype("f4"))
    stretches = fft.ifft(waves.tiles(field).fk, axis=-2)
    arrived = np.zeros_like(stretches)
    for node, share in depth_nodes(distance, plane.highest_k):
        shift, weights = extrapolator(plane.kz, node), tiling.by_stretch(share)
        for response, by_channel in ((shift, weights), (-shift * lean, weights * slope)):
            for window, stretch in enumerate(stretches):
                arrived[window] += waves.mean(response, window) * fft.fft(by_channel[..., None] * stretch, axis=-2)
    return waves.synthesize(lambda window: arrived[window])
