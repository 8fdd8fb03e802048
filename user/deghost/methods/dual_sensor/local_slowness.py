"""Separation with a crossline slowness that changes from sample to sample (Klüver and Day, 2011)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from deghost.conditioning.design import condition
from deghost.estimation.envelope import FILTER_ERROR, Envelope
from deghost.estimation.noise import Sensor
from deghost.gather import Array, Depth, Gather
from deghost.methods.dual_sensor.merge import MERGE, Merge
from deghost.methods.dual_sensor.separation import low_band, separation_filter
from deghost.operators.conditioning import Records
from deghost.operators.extrapolation import extrapolate
from deghost.operators.operator import Operator
from deghost.operators.output import design_output
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import incidence_cosine, require_propagating
from deghost.transforms.local_waves import LocalWaves, local_waves
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import PLAIN, Tiling

LARGEST_OBLIQUITY = 4.0  # As in the inline scale on Vz.
NEGLIGIBLE = 1e-6
"""Of the power around a sample. Silence ahead of the first arrivals has the steepest slownesses, but needs no panel."""


def panel_slowness(index: float, step: float, water: Water) -> float:
    """The py of panel `index`: from one panel to the next, F grows by `step` for waves with no inline dip."""
    return float(np.sqrt(1 - (1 + step) ** (-2.0 * index)) / water.vel)


def separate_locally(
    p: Gather,
    vz: Gather,
    slowness: Gather,
    *,
    step: float = 0.05,
    depth: Depth | None = None,
    merge: Merge = MERGE,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
    tiles: bool = True,
) -> Gather:
    """`separate` on panels of constant py, with each sample interpolated between the two nearest to its own."""
    p.require_same_grid(slowness=slowness)
    require_propagating("slow=", float(np.abs(slowness.data).max()), water.vel)
    design = condition(p, water, fit_direct=fit_direct, despike=tiles, vz=vz)
    waves = local_waves(design.vz, design.period, water, vlmo, tiles=tiles, shape=PLAIN)
    envelope, on_p = Envelope(design.p, design.period, waves.tiling), Tiles(waves.tiling, design.p)
    sensors = low_band(waves, design.p, merge), Sensor(waves.guide)
    cosine = np.maximum(incidence_cosine(water.vel, 0.0, slowness.data), 1 / LARGEST_OBLIQUITY)
    position = np.log(cosine) / np.float32(-np.log1p(step))
    position = np.minimum(position, position[np.square(design.p.data) >= NEGLIGIBLE * envelope.around].max(initial=0))

    def by_panel(field_of: Callable[[LocalWaves], Gather]) -> Gather:
        field = np.zeros_like(p.data)
        for index in range(int(position.min()), int(np.ceil(position.max())) + 1):
            if (share := np.maximum(1 - np.abs(position - index), 0)).any():
                plane = replace(waves.plane, py=panel_slowness(index, step, water))
                field += share * field_of(replace(waves, plane=plane, windows=_windows_on(share, waves.tiling))).data
        return p.like(field)

    def upgoing(records: Records, cable: Depth | None) -> Gather:
        return by_panel(lambda panel: separation_filter(panel, *sensors, depth, merge)(records, cable))

    def to_datum(field: Gather, way: str, cable: Depth | None) -> Gather:
        return by_panel(lambda panel: extrapolate(replace(panel, guide=on_p), field, way, cable, datum or 0.0))

    output = design_output(waves, mode, datum)._replace(to_datum=None if datum is None else to_datum)
    return Operator(design, upgoing, depth, envelope.blend(FILTER_ERROR), output).own_field()


def _windows_on(share: Array, tiling: Tiling) -> range:
    """Those that hold a sample with a share."""
    padded = np.pad(share.any(axis=0), tiling.margins[1])
    held = [window for window, span in enumerate(tiling.times.spans) if padded[span].any()]
    return range(held[0], held[-1] + 1)
