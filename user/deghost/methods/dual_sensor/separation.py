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
from deghost.transforms.parallel import in_cache
from deghost.transforms.plane_waves import alias_frequency
from deghost.transforms.tiling import PLAIN

NOISE_BAND = 0.6
"""Of the frequency at which the water's cone fills the wavenumbers."""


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
    # P is filtered only in the merge and where most cells lie outside the water's cone. The rest needs no transform.
    low = shot.with_band(max(NOISE_BAND * alias_frequency(p.dx, water), merge.high))
    shot = replace(shot, guide="vz")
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
    share = np.ones_like(tiling.f, np.float32) if depth is None else merge.share_of_vz(tiling.f)
    on_p, on_vz = _change_on_p(low, share), _change_on_vz(shot, share)

    def change(window: int) -> Array:
        tiles = on_vz(window)
        tiles[..., : on_p.shape[-1]] += on_p[window]
        return tiles

    if depth is None or not (count := merge.band(tiling.f)):
        return _plus_vertical(shot.waves.synthesize(change), shot)
    if (level := flat_depth(depth)) is not None:
        on_p[..., :count] += upgoing_tiles(low, level, count) * (1 - share[:count])
        return _plus_vertical(shot.waves.synthesize(change), shot)
    alone = upgoing_spectra(low, depth, count)

    def merged(window: int) -> Array:
        spectra = tiling.from_fk(change(window))
        spectra[:, :count] += alone[window] * (1 - share[:count])
        return spectra

    return _plus_vertical(shot.waves.gather(merged), shot)


def _plus_vertical(change: Gather, shot: Shot[Gather]) -> Gather:
    return change.like(in_cache(lambda own, p, vz: own + upgoing_part(p, vz), change.data, shot.p.data, shot.vz.data))


def _change_on_p(shot: Shot[Gather], share: Array) -> Array:
    """As tiles. Separation has the `share` of each frequency, and its noise fades where no wave can travel."""
    plane, share = shot.plane, share[: len(shot.plane.f)]
    fade = plane.tiling.smoother.refine(_noise_share(shot, "p")) * (1 - plane.in_cone) if plane.is_local else 0.0
    return shot.tiles("p").fk * (0.5 * (share - 1) - 0.5 * share * fade)


def _change_on_vz(shot: Shot[Gather], share: Array) -> Callable[[int], Array]:
    """As `_change_on_p`, by window. Noise has no angle, so it is not scaled up as a grazing wave would be."""
    waves, plane, vz = shot.waves, shot.plane, shot.tiles("vz")
    if not plane.is_local:
        return lambda window: vz.fk[window] * ((1 - share * plane.secant[0]) / 2)
    signal = 1 - _noise_share(shot, "vz")
    on_noise, on_signal = (1 - share * plane.in_cone) / 2, share * (plane.in_cone - plane.secant) / 2

    def change(window: int) -> Array:
        scale = plane.tiling.smoother.refine(signal[window])
        scale *= waves.mean(on_signal, window)
        scale += on_noise
        return vz.fk[window] * scale

    return change


def _noise_share(shot: Shot[Gather], sensor: str) -> Array:
    return (shot.noise(sensor).by_tile / (shot.tiles(sensor).smooth_power + np.float32(1e-30))).clip(0, 1)
