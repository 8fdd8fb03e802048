"""The sea surface from P and Vz."""

import numpy as np

from deghost.conditioning.design import condition
from deghost.estimation.noise import Sensor
from deghost.estimation.sea_surface import sea_elevation
from deghost.gather import Depth, Gather, Panel, flat_depth
from deghost.methods.dual_sensor.separation import low_band, separation_filter
from deghost.operators.output import design_output
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.local_waves import local_waves
from deghost.transforms.tiles import Tiles


def image_sea(
    p: Gather,
    vz: Gather,
    *,
    depth: Depth,
    fmin: float = 20.0,
    reach: float = 8.0,
    smoothing: float = 3.0,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
) -> Panel:
    """Elevation in m, positive up, above each channel, searched within `reach` m of the mean level."""
    design = condition(p, water, fit_direct=fit_direct, vz=vz)
    waves = local_waves(design.p, design.period, water, vlmo)
    up = separation_filter(waves, low_band(waves, design.p), Sensor(Tiles(waves.tiling, design.vz)))(
        design.records, None
    )
    level, fmax = flat_depth(depth), Sensor(waves.guide).fmax
    height = level or float(np.min(depth))
    fields = [design_output(waves, mode, None if level else height)(design.p, up, depth) for mode in ("up", "down")]
    return Panel(sea_elevation(waves, fields[0], fields[1], height, (fmin, fmax), reach, smoothing), (p.axes[1],))
