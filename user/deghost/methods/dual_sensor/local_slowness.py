"""Separation with a crossline slowness that changes from sample to sample (Klüver and Day, 2011)."""

import numpy as np

from deghost.gather import Depth, Gather
from deghost.methods.dual_sensor.merge import MERGE, Merge
from deghost.methods.dual_sensor.separation import separated
from deghost.methods.redatuming import field_at
from deghost.methods.shot import prepare
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import incidence_cosine, require_propagating
from deghost.solvers.envelope import FILTER_ERROR
from deghost.transforms.tiling import PLAIN

LARGEST_OBLIQUITY = 4.0
NEGLIGIBLE = 1e-6
"""Of the power around a sample."""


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
    shot = prepare(p, vz=vz, water=water, vlmo=vlmo, fit_direct=fit_direct, tiles=tiles, shape=PLAIN)
    cosine = np.maximum(incidence_cosine(water.vel, 0.0, slowness.data), 1 / LARGEST_OBLIQUITY)
    position = np.log(cosine) / np.float32(-np.log1p(step))
    # Silence ahead of the first arrivals has the steepest slownesses, and needs no panels of its own.
    audible = np.square(shot.p.data) >= NEGLIGIBLE * shot.envelope.around
    position = np.minimum(position, position[audible].max(initial=0))

    result = np.zeros_like(p.data)
    for index in range(int(position.min()), int(np.ceil(position.max())) + 1):
        share = np.maximum(1 - np.abs(position - index), 0)
        if share.any():
            panel = shot.with_plane(py=panel_slowness(index, step, water))
            panel.waves.only_around(share.any(axis=0))
            up = shot.confine(separated(panel, depth, merge), FILTER_ERROR)
            result += share * field_at(panel.waves, shot.total, up, mode, depth, datum).data
    return shot.restore(p.like(result), datum is not None)
