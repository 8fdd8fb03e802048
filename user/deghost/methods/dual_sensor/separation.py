"""Wavefield separation of one dual-sensor cable."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from deghost.gather import Array, Depth, Gather, flat_depth
from deghost.messages import InputError
from deghost.methods.dual_sensor.merge import MERGE, Merge
from deghost.methods.pressure.flat_sea import upgoing_spectra, upgoing_tiles
from deghost.methods.redatuming import output_field, phase_shift
from deghost.methods.shot import Shot, prepare
from deghost.physics.ghost import upgoing_part
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.envelope import FILTER_ERROR
from deghost.transforms.depth_nodes import at_local_depth
from deghost.transforms.tiling import PLAIN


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
    fit_direct: bool = True,
    tiles: bool = True,
) -> Gather:
    """Up-, downgoing or total pressure at the cable or at a datum (Day et al., 2013, equations 4, 5 and 10)."""
    shot = prepare(p, vz=vz, water=water, vlmo=vlmo, py=py, fit_direct=fit_direct, tiles=tiles, shape=PLAIN)
    # P is filtered only in the merge and outside the water's cone, so the rest of it needs no transform.
    low, shot = shot.with_band(max(shot.plane.cone_fills_from, merge.high)), replace(shot, guide="vz")
    return output_field(shot, shot.confine(separated(shot, depth, merge, low), FILTER_ERROR), mode, depth, datum)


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
    fit_direct: bool = True,
    tiles: bool = True,
) -> Gather:
    """The mean of the upgoing wave and of its ghost, carried back to it (Day et al., 2013, equation 8)."""
    if not water.r0:
        raise InputError("r0=0 leaves no ghost to sum; give r0 above 0, or use sfpzsum")
    shot = prepare(p, vz=vz, water=water, vlmo=vlmo, py=py, fit_direct=fit_direct, tiles=tiles)
    up, plane = separated(shot, depth, merge), shot.plane
    down = shot.p - up
    mirrored = at_local_depth(lambda h: shot.waves.filter(down, phase_shift(plane, -2 * h)), depth, plane.highest_k)
    return output_field(shot, shot.confine((up - mirrored / water.r0) / 2, FILTER_ERROR), mode, depth, datum)


def separated(
    shot: Shot[Gather], depth: Depth | None = None, merge: Merge = MERGE, low: Shot[Gather] | None = None
) -> Gather:
    """The upgoing pressure, with its low band from pressure alone if the depth is known (Day et al., equation 6).

    The tiles carry only the change from the sum for vertical waves. P's are those of `low`, which may have less band.
    """
    low, tiling = low or shot, shot.plane.tiling
    change, count = _change_from_vertical(shot, low), merge.band(tiling.f) * (depth is not None)
    vertical, p, vz = upgoing_part(shot.p, shot.vz), low.tiles("p"), shot.tiles("vz")
    if depth is None or not count:
        return vertical + shot.waves.synthesize(change)

    def merged(both: Array, alone: Array, on_p: Array, on_vz: Array) -> Array:
        return merge.blend(both, alone - upgoing_part(on_p[..., :count], on_vz[..., :count]), tiling.f)

    if (level := flat_depth(depth)) is not None:
        tiles = upgoing_tiles(low, level, count)
        return vertical + shot.waves.synthesize(lambda w: merged(change(w), tiles(w), p.fk[w], vz.fk[w]))
    spectra = upgoing_spectra(low, depth, count)
    return vertical + shot.waves.gather(lambda w: merged(tiling.from_fk(change(w)), spectra(w), p.fx[w], vz.fx[w]))


def _change_from_vertical(shot: Shot[Gather], low: Shot[Gather]) -> Callable[[int], Array]:
    """On the tiles of a window, `upgoing_part` with the obliquity less that without.

    Noise has no angle. So it is not scaled up as a grazing wave would be, and fades where no wave can travel.
    """
    waves, plane, p, vz = shot.waves, shot.plane, low.tiles("p"), shot.tiles("vz")
    if not plane.is_local:
        return lambda window: vz.fk[window] * ((1 - plane.secant[0]) / 2)
    noise_on_p, signal_on_vz = _noise_share(low, "p"), 1 - _noise_share(shot, "vz")
    fade_p, fade_vz, slant = (low.plane.in_cone - 1) / 2, (1 - plane.in_cone) / 2, (plane.in_cone - plane.secant) / 2

    def change(window: int) -> Array:
        scale = plane.tiling.smoother.refine(signal_on_vz[window])
        scale *= waves.mean(slant, window)
        scale += fade_vz
        tiles, fade = vz.fk[window] * scale, low.plane.tiling.smoother.refine(noise_on_p[window]) * fade_p
        tiles[..., : fade.shape[-1]] += p.fk[window] * fade
        return tiles

    return change


def _noise_share(shot: Shot[Gather], sensor: str) -> Array:
    return (shot.noise(sensor).by_tile / (shot.tiles(sensor).smooth_power + np.float32(1e-30))).clip(0, 1)
