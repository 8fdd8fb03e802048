"""Wavefield separation of one dual-sensor cable."""

from dataclasses import replace
from typing import Any

import numpy as np

from deghost.conditioning.design import condition
from deghost.estimation.envelope import FILTER_ERROR, Envelope
from deghost.estimation.noise import Sensor
from deghost.gather import Array, Depth, Gather, flat_depth
from deghost.messages import InputError
from deghost.methods.dual_sensor.merge import MERGE, Merge
from deghost.operators.conditioning import Records
from deghost.operators.extrapolation import phase_shift
from deghost.operators.operator import DesignRecords, Filter, Operator, in_one_go
from deghost.operators.output import design_output
from deghost.physics.ghost import upgoing_part
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.damping import LOGGED_DEPTH_ERROR
from deghost.solvers.inversion import Inversion
from deghost.solvers.tile_ghosts import TileGhosts
from deghost.solvers.wiener import Wiener
from deghost.transforms.depth_nodes import at_local_depth
from deghost.transforms.local_waves import LocalWaves, local_waves
from deghost.transforms.parallel import cached_rows
from deghost.transforms.plane_waves import alias_frequency
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import PLAIN, SMOOTH

SEABED_ERROR = 4e-3  # As `FILTER_ERROR`. A calibration is never exact, and the loudest wave of all has to cancel.
NOISE_BAND = 0.6
"""Of the frequency at which the water's cone fills the wavenumbers. Above it, filtering P's noise gains little."""


def design_separation(
    p: Gather,
    vz: Gather,
    *,
    depth: Depth | None = None,
    preserve: bool = False,
    merge: Merge = MERGE,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
    fit_direct: bool = True,
    repair: bool = False,
    tiles: bool = True,
    seabed: bool = False,
) -> Operator:
    """Up-, downgoing or total pressure at the cable or at a datum (Day et al., 2013, equations 4, 5 and 10).

    With `preserve`, weak waves get the full scale on Vz too, and so does the noise. On the `seabed`, these are the
    fields just above it: the direct wave is a downgoing wave like any other, and no band of Vz is rebuilt from P.
    """
    design = condition(p, water, fit_direct=fit_direct and not seabed, despike=tiles, repair=repair, vz=vz)
    how: dict[str, Any] = {"mode": mode, "datum": datum, "vlmo": vlmo, "py": py, "tiles": tiles, "seabed": seabed}
    return separation_of(design, water, depth=depth, preserve=preserve, merge=merge, **how)


def separation_of(
    design: DesignRecords,
    water: Water,
    *,
    seabed: bool,
    depth: Depth | None = None,
    preserve: bool = False,
    mode: str = "up",
    datum: float | None = None,
    vlmo: float | None = None,
    merge: Merge = MERGE,
    py: float = 0.0,
    tiles: bool = True,
) -> Operator:
    """For records that are conditioned."""
    # A node's guided waves lie near grazing, where the faster tiles cost 2 dB.
    waves = local_waves(design.vz, design.period, water, vlmo, py, tiles=tiles, shape=SMOOTH if seabed else PLAIN)
    merge = Merge(0, 0) if seabed else merge
    upgoing = separation_filter(waves, low_band(waves, design.p, merge), Sensor(waves.guide), depth, merge, preserve)
    blend = Envelope(design.p, design.period, waves.tiling).blend(
        SEABED_ERROR if seabed else FILTER_ERROR, preserve=preserve
    )
    return Operator(design, upgoing, depth, blend, design_output(waves.on(waves.tiling, design.p), mode, datum))


separate = in_one_go(design_separation, "separate")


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
    design = condition(p, water, fit_direct=fit_direct, despike=tiles, vz=vz)
    waves = local_waves(design.p, design.period, water, vlmo, py, tiles=tiles)
    plane, on_vz = waves.plane, Sensor(Tiles(waves.tiling, design.vz))
    separated = separation_filter(waves, low_band(waves, design.p, merge), on_vz, depth, merge)

    def upgoing(records: Records, _: Depth | None) -> Gather:
        down = records["p"] - (up := separated(records, depth))
        mirrored = at_local_depth(lambda h: waves.filter(down, phase_shift(plane, -2 * h)), depth, plane.highest_k)
        return (up - mirrored / water.r0) / 2

    blend = Envelope(design.p, design.period, waves.tiling).blend(FILTER_ERROR)
    return Operator(design, upgoing, depth, blend, design_output(waves, mode, datum)).own_field()


def low_band(waves: LocalWaves, p: Gather, merge: Merge = MERGE) -> Sensor:
    """P is filtered only in the merge, and where most cells lie outside the water's cone."""
    fmax = max(NOISE_BAND * alias_frequency(p.dx, waves.plane.water), merge.high)
    return Sensor(Tiles(replace(waves.tiling, fmax=fmax), p))


def separation_filter(
    waves: LocalWaves, p: Sensor, vz: Sensor, depth: Depth | None = None, merge: Merge = MERGE, preserve: bool = False
) -> Filter:
    """(P - F Vz) / 2, with the `low_band` from pressure alone if the depth is known (Day et al., equation 6).

    Noise fades where no wave can travel. It has no angle, so unless amplitudes are preserved, it is not scaled up as a
    grazing wave is. The tiles carry only the change from the sum for vertical waves.
    """
    plane, low, count = waves.plane, replace(waves.on(p.tiles.tiling), guide=p.tiles), len(p.tiles.tiling.f)
    in_cone = plane.in_cone if plane.is_local else np.ones_like(plane.in_cone)

    def upgoing(records: Records, cable: Depth | None) -> Gather:
        on_p, on_vz = p.tiles.like(records["p"]), vz.tiles.like(records["vz"])
        share, wiener, alone = np.ones(len(plane.f), np.float32), None, None
        if cable is not None and merge.high:
            ghosts = TileGhosts(low.plane, cable if depth is None else depth)
            share, applied = merge.share_of_vz(plane.f), ghosts.at(cable)
            if flat_depth(cable):
                wiener = Wiener(low, [p.tiles], [p.noise.by_tile], ghosts, preserve)
            else:
                inversion = Inversion(low, p.noise.ambient.at, ghosts, np.asarray(cable), LOGGED_DEPTH_ERROR, preserve)
                alone = inversion(records["p"], lambda f: 1 - merge.share_of_vz(f))
        outside = share * (1 - in_cone) / 2
        on_noise, on_signal = (1 - share * in_cone) / 2, share * (in_cone - plane.secant) / 2

        def change(window: int) -> Array:
            signal = 1 - _noise_share(vz, window)
            scale = waves.aliases(window).mean(on_signal) * (np.maximum(signal, in_cone) if preserve else signal)
            tiles = on_vz.of_window(window) * scale.__iadd__(on_noise)
            response = (share[:count] - 1) / 2 - outside[:, :count] * _noise_share(p, window)
            if wiener:
                response = response + (1 - share[:count]) * wiener.filters(window, applied)[0][0]
            tiles[..., :count] += on_p.of_window(window) * response
            return tiles

        up = waves.synthesize(change)
        for some in cached_rows(up.data):
            up.data[some] += upgoing_part(records["p"].data[some], records["vz"].data[some])
        return up if alone is None else up + alone

    return upgoing


def _noise_share(sensor: Sensor, window: int) -> Array:
    tiling = sensor.tiles.tiling
    if not tiling.samples:
        return np.zeros(1, np.float32)
    share = sensor.noise.by_tile[window] / (sensor.tiles.smooth_power[window] + np.float32(1e-30))
    return tiling.smoother.refine(share.clip(0, 1))
