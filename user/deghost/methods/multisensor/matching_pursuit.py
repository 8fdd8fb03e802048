"""Generalized matching pursuit across cables (Koene, 2016, equation 2-17), and MIMAP when there is no Vz."""

from dataclasses import dataclass

import numpy as np

from deghost.conditioning.design import condition_spread
from deghost.estimation.cable_order import require_cable_order
from deghost.estimation.envelope import FILTER_ERROR, Envelope
from deghost.estimation.noise import middle_sensor, relative_weights
from deghost.gather import Depth, Spread, level_depth
from deghost.messages import InputError
from deghost.physics.ghost import ghost_delay, upgoing_part
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.pursuit import CrosslineFit
from deghost.transforms.local_waves import local_waves
from deghost.transforms.plane_waves import PlaneWaves
from deghost.transforms.taup_panels import WINDOW_DELAYS
from deghost.transforms.tiling import Tiling

STEEPEST_SINE = 0.96  # Of the crossline angle. A wave nearer to grazing cancels with its ghost.
WINDOW_PERIODS = 12  # Short enough to hold only a few crossline dips.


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
    records, restore, period = condition_spread(
        p, water, fit_direct=fit_direct and deghosts, despike=deghosts, vy=vy, vz=vz
    )
    usual = Tiling.local(p.grid, period, water.vel)
    sensors = {name: middle_sensor(usual, record) for name, record in records.items()}
    fmax = sensors["p"].fmax
    if deghosts:
        by_cable = (local_waves(cable, period, water, vlmo) for cable in records["vz"].cables())
        records["vz"] = p.like(
            np.stack([waves.filter(waves.guide.record, -waves.plane.secant).data for waves in by_cable])
        )

    seconds = max(pursuit.seconds or WINDOW_PERIODS * period, WINDOW_DELAYS * float(ghost_delay(level or 0, water)))
    tiling = Tiling(p.grid, usual.channels, max(round(seconds / p.dt), 2), (1.3, 1), fmax)
    gains = np.stack([relative_weights(sensors["p"], sensor, tiling.f) for sensor in sensors.values()])
    cables = min(pursuit.cables, len(p.data))
    count = pursuit.slownesses or 2 * int(4 * fmax / water.vel * abs(p.dy) * (cables - 1) + 8) + 1
    sines = np.linspace(-STEEPEST_SINE, STEEPEST_SINE, count, dtype=np.float32)
    fit = CrosslineFit(PlaneWaves(tiling, water, vlmo), gains, p.dy, factor, level, cables, pursuit.waves, sines)
    field, crossline_part = fit.run(list(records.values()))

    # On the cables, the waves only have to supply the angle: the records themselves are better than any fit.
    on_cables = records["p"]
    if deghosts:
        change = upgoing_part(on_cables.data, -records["vz"].data - crossline_part) - field[::factor]
        spectra = usual.to_fx(change) * relative_weights(sensors["p"], sensors["vz"], usual.f) ** 2
        up = p.like(field[::factor] + usual.from_fx(spectra.__getitem__))
        on_cables = Envelope(on_cables, period, usual).blend(FILTER_ERROR)(on_cables, up)
    field = field * restore.unit
    field[::factor] = restore(on_cables * 1).data
    return Spread(field, dt=p.dt, dx=p.dx, t0=p.t0, x0=p.x0, dy=p.dy / factor, y0=p.y0)
