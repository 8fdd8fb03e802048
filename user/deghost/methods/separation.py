"""Wavefield separation of one dual-sensor cable."""

from deghost.gather import Array, Depth, G, Gather
from deghost.messages import InputError
from deghost.methods.merge import MERGE, Merge
from deghost.methods.redatuming import output_field, phase_shift
from deghost.methods.single_sensor import upgoing_fx
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.depth_nodes import at_local_depth
from deghost.transforms.fk import PlaneWaves, plane_waves
from deghost.transforms.gaps import fill_dead
from deghost.transforms.noise import estimate_noise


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
    up = upgoing_part(p, scale_vz(plane, p, fill_dead(vz), depth, merge))
    return output_field(plane, p, up, mode, depth, datum)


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
    up = upgoing_part(p, scale_vz(plane, p, fill_dead(vz), depth, merge))
    mirrored = (
        at_local_depth(lambda h: plane.filter(p - up, phase_shift(plane, -2 * h)), depth, plane.highest_k) / -water.r0
    )
    return output_field(plane, p, (up + mirrored) / 2, mode, depth, datum)


def upgoing_part(p: G, scaled_vz: G) -> G:
    """(P - F Vz) / 2 (Day et al., 2013, equation 4)."""
    return (p - scaled_vz) / 2


def scale_vz(plane: PlaneWaves, p: Gather, vz: Gather, depth: Depth | None = None, merge: Merge = MERGE) -> Gather:
    """F Vz, with its low band rebuilt from P if the depth is known."""
    spectrum = plane.forward(vz)
    spectrum *= plane.impedance
    return p.like(plane.from_fx(rebuild_low_band(plane.fk_to_fx(spectrum), plane, p, depth, merge)))


def rebuild_low_band(scaled_vz: Array, plane: PlaneWaves, p: Gather, depth: Depth | None, merge: Merge) -> Array:
    """Replace the low band of F Vz, given as (channel, frequency), in place (Day et al., 2013, equation 6)."""
    if depth is not None and merge.high:
        spectra = plane.to_fx(p)[:, : merge.band(plane)]
        merge.blend(scaled_vz, spectra - 2 * upgoing_fx(plane, spectra, estimate_noise(p), depth), plane.f)
    return scaled_vz
