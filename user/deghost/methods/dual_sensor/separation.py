"""Wavefield separation of one dual-sensor cable."""

from collections.abc import Callable

import numpy as np

from deghost.gather import Array, Depth, Gather
from deghost.messages import InputError
from deghost.methods.dual_sensor.merge import MERGE, Merge
from deghost.methods.pressure.flat_sea import upgoing_spectra
from deghost.methods.redatuming import output_field, phase_shift
from deghost.methods.shot import Shot, prepare
from deghost.physics.ghost import upgoing_part
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.envelope import FILTER_ERROR
from deghost.transforms.depth_nodes import at_local_depth
from deghost.transforms.smoothing import at_least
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
    return output_field(shot, shot.confine(separated(shot, depth, merge), FILTER_ERROR), mode, depth, datum)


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


def separated(shot: Shot[Gather], depth: Depth | None = None, merge: Merge = MERGE) -> Gather:
    """The upgoing pressure, with its low band from pressure alone if the depth is known."""
    sensors, tiling = scaled_sensors(shot, shot.plane.secant), shot.plane.tiling
    return with_low_band(shot, lambda window: tiling.from_fk(upgoing_part(*sensors(window))), depth, merge)


def scaled_sensors(shot: Shot[Gather], secant: Array) -> Callable[[int], tuple[Array, Array]]:
    """P and F Vz on the tiles of a window.

    Noise has no angle. So it is not scaled up as a grazing wave would be, and fades where no wave can travel.
    """
    waves, p, vz = shot.waves, shot.tiles("p"), shot.tiles("vz")
    if not shot.plane.is_local:
        return lambda window: (p.fk[window], vz.fk[window] * secant[0])
    on_p, on_vz = (
        at_least(1 - shot.noise(name).by_tile / (shot.tiles(name).smooth_power + np.float32(1e-30)), 0)
        for name in ("p", "vz")
    )
    cone, refine = shot.plane.in_cone, waves.tiling.smoother.refine
    beyond_cone = secant - cone
    return lambda window: (
        p.fk[window] * np.maximum(refine(on_p[window]), cone),
        vz.fk[window] * (cone + refine(on_vz[window]) * waves.mean(beyond_cone, window)),
    )


def with_low_band(shot: Shot[Gather], up: Callable[[int], Array], depth: Depth | None, merge: Merge) -> Gather:
    """From `up` by window, with its low band replaced if the depth is known (Day et al., 2013, equation 6)."""
    if depth is None or not merge.high:
        return shot.waves.gather(up)
    alone = upgoing_spectra(shot, depth, frequencies=merge.band(shot.plane.f))
    return shot.waves.gather(lambda window: merge.blend(up(window), alone(window), shot.plane.f))
