"""Wavefield separation of one dual-sensor cable."""

from deghost.gather import Depth, G, Gather, level_depth
from deghost.messages import InputError
from deghost.methods.merge import MERGE, Merge
from deghost.methods.redatuming import output_field, phase_shift
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.fk import PlaneWaves, plane_waves
from deghost.transforms.gaps import fill_dead


def separate(
    p: Gather,
    vz: Gather,
    *,
    depth: Depth | None = None,
    merge: Merge = MERGE,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
) -> Gather:
    """Up-, downgoing or total pressure at the cable or at a datum (Day et al., 2013, equations 4, 5 and 10)."""
    p.require_same_grid(vz=vz)
    p, plane = fill_dead(p), plane_waves(p.grid, water, vlmo, py)
    return output_field(plane, p, _upgoing(plane, p, fill_dead(vz), depth, merge), mode, depth, datum)


def mirror_sum(
    p: Gather,
    vz: Gather,
    *,
    depth: Depth,
    merge: Merge = MERGE,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
) -> Gather:
    """The mean of the upgoing wave and of its ghost, carried back to it (Day et al., 2013, equation 8)."""
    p.require_same_grid(vz=vz)
    if not water.r0:
        raise InputError("r0=0 leaves no ghost to sum; give r0 above 0, or use sfpzsum")
    p, plane = fill_dead(p), plane_waves(p.grid, water, vlmo, py)
    back = phase_shift(plane, -2 * level_depth(depth, "the mirror sum"))
    up = _upgoing(plane, p, fill_dead(vz), depth, merge)
    mirrored = plane.filter(p - up, back) / -water.r0
    return output_field(plane, p, (up + mirrored) / 2, mode, depth, datum)


def upgoing_part(p: G, scaled_vz: G) -> G:
    """(P - F Vz) / 2 (Day et al., 2013, equation 4)."""
    return (p - scaled_vz) / 2


def _upgoing(plane: PlaneWaves, p: Gather, vz: Gather, depth: Depth | None, merge: Merge) -> Gather:
    spectrum = plane.forward(vz)
    spectrum *= plane.impedance
    return upgoing_part(p, p.like(plane.from_fx(merge.rebuild(plane.fk_to_fx(spectrum), plane, p, depth))))
