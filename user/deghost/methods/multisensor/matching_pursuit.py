"""Generalized matching pursuit across cables (Koene, 2016, equation 2-17), and MIMAP when there is no Vz."""

from dataclasses import dataclass

import numpy as np

from deghost.estimation.cable_order import require_cable_order
from deghost.gather import Depth, Spread, level_depth
from deghost.messages import InputError
from deghost.methods.shot import prepare
from deghost.physics.ghost import ghost_delay, upgoing_part
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.envelope import FILTER_ERROR
from deghost.solvers.pursuit import CrosslineFit
from deghost.transforms.local_waves import LocalWaves, Tiles
from deghost.transforms.plane_waves import PlaneWaves
from deghost.transforms.slant_panels import WINDOW_DELAYS
from deghost.transforms.tiling import Tiling

STEEPEST_SINE = 0.96
WINDOW_PERIODS = 12


@dataclass(frozen=True)
class Pursuit:
    """`waves` are picked from `slownesses` candidates, on `cables` neighbours and `seconds` at a time. None adapts."""

    waves: int = 4
    slownesses: int | None = None
    cables: int = 2
    seconds: float | None = 0.4


PURSUIT = Pursuit(seconds=None)


def matching_pursuit(
    p: Spread,
    vy: Spread,
    vz: Spread | None = None,
    *,
    depth: Depth | None = None,
    factor: int = 1,
    pursuit: Pursuit = PURSUIT,
    check: bool = True,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
) -> Spread:
    """Upgoing pressure, or without `vz` total pressure, on `factor` times as many cables."""
    require_cable_order(p, water, check)
    if vz is not None and depth is None:
        raise InputError("deghosting needs the cable's depth; give depth=, or leave vz= out to interpolate only")
    level = None if vz is None or depth is None else level_depth(depth, "matching pursuit")
    deghosts = vz is not None
    shot = prepare(p, vy=vy, vz=vz, water=water, vlmo=vlmo, fit_direct=fit_direct and deghosts, isolate=deghosts)
    records = {"p": shot.p, "vy": shot.motion["vy"]}
    if vz is not None:
        by_cable = (LocalWaves(shot.plane, Tiles(shot.plane.tiling, cable)) for cable in shot.p.cables())
        pairs = zip(by_cable, shot.vz.cables(), strict=True)
        records["vz"] = p.like(np.stack([waves.filter(cable, -shot.plane.secant).data for waves, cable in pairs]))

    seconds = max(
        pursuit.seconds or WINDOW_PERIODS * shot.period, WINDOW_DELAYS * float(ghost_delay(level or 0, water))
    )
    tiling = Tiling(p.grid, shot.plane.tiling.channels, max(round(seconds / p.dt), 2), (1.3, 1), shot.fmax)
    gains = np.stack([shot.weights(sensor, tiling.f) for sensor in records])
    cables = min(pursuit.cables, len(p.data))
    count = pursuit.slownesses or 2 * int(4 * shot.fmax / water.vel * abs(p.dy) * (cables - 1) + 8) + 1
    sines = np.linspace(-STEEPEST_SINE, STEEPEST_SINE, count, dtype=np.float32)
    fit = CrosslineFit(PlaneWaves(tiling, water, vlmo), gains, p.dy, factor, level, cables, pursuit.waves, sines)
    field, crossline_part = fit.run(list(records.values()))

    # On the cables, the waves only have to supply the angle: the records themselves are better than any fit.
    on_cables = shot.p
    if vz is not None:
        change = upgoing_part(shot.p.data, -records["vz"].data - crossline_part) - field[::factor]
        whole = shot.plane.tiling
        trusted = whole.from_fx((whole.to_fx(change) * shot.weights("vz", whole.f) ** 2).__getitem__)
        on_cables = shot.confine(p.like(field[::factor] + trusted), FILTER_ERROR)
    field = field * shot.unit
    field[::factor] = shot.restore(on_cables).data
    return Spread(field, dt=p.dt, dx=p.dx, t0=p.t0, x0=p.x0, dy=p.dy / factor, y0=p.y0)
