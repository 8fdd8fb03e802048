"""What energy minimization and SSAD share (Koene, 2016, section 2-1).

Both score trial delays on local plane waves. As published, each wave is deghosted with its own pick. Pooled, the
scores of a spatial window give one depth, which is far steadier, and the whole gather is deghosted with those.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from deghost.estimation.delay_scan import DelayScan
from deghost.estimation.depth_scores import DepthScores, smooth_cable
from deghost.estimation.noise import Sensor
from deghost.gather import Array, Depth, Gather, Panel, flat_depth
from deghost.messages import note
from deghost.physics.ghost import delayed_ghost_term, ghost_delay, pressure_ghost
from deghost.physics.water import Water
from deghost.transforms.parallel import blocks
from deghost.transforms.peaks import peak_position
from deghost.transforms.plane_waves import PlaneWaves
from deghost.transforms.taup_panels import Windowing, taup_panels

EPS = 0.03
"""A window's taper fills the notches to about this power, so a sharper inverse would only amplify that."""
FAINT_CELLS = 1e-4
"""Of the strongest cell in the same and the next windows. Fainter ones are not worth a pick."""


class Adaptive(NamedTuple):
    """`depths` is the estimate by channel. `delays` is by (spatial window, px, window), 0 where nothing was picked."""

    field: Gather
    depths: Panel
    delays: Panel


class Picks(NamedTuple):
    """As in `Adaptive`. The depths are all 0 if no ghost was found."""

    depths: Array
    delays: Array

    def cable(self, nominal: Depth) -> Depth:
        return self.depths if self.depths.all() else nominal

    def report(self, field: Gather, scan: DelayScan) -> Adaptive:
        return Adaptive(field, Panel(self.depths, (field.axes[1],)), Panel(self.delays, scan.cells.axes(field)))


def is_peak(scores: Array) -> Array:
    return scores >= ndimage.maximum_filter1d(scores, 3, mode="constant", cval=np.inf)


def scan_around(
    plane: PlaneWaves, p: Sensor, depth: Depth, margin: float | None, windowing: Windowing
) -> tuple[DelayScan, float]:
    """With it comes the shallowest depth to search."""
    flat_depth(depth)
    margin, taup = float(np.max(depth)) * 0.4 if margin is None else margin, taup_panels(plane, windowing, p.fmax)
    scan = DelayScan(p.tiles.record, taup, float(np.max(depth)) + margin, windowing.seconds, plane.water)
    return scan, float(np.min(depth)) - margin


def cell_ghosts(f: Array, delays: Array, water: Water) -> Array:
    return pressure_ghost(delayed_ghost_term(2 * np.pi * f, delays[..., None], water.r0))


def cell_picks(scan: DelayScan, score: Callable[[Array], Array], shallowest: float = 0.0) -> Picks:
    around = ndimage.maximum_filter1d(scan.energy.max(axis=1, keepdims=True), 5)
    cells = np.nonzero(scan.energy > FAINT_CELLS * (around + FAINT_CELLS * around.max()))
    delays = np.zeros(scan.energy.shape, np.float32)
    for block in blocks(len(cells[0]), 4096):
        chosen = tuple(index[block] for index in cells)
        scores = score(scan.spectra(chosen))
        scores *= scan.delays >= ghost_delay(shallowest, scan.water, scan.taup.cosine[chosen[1], None])
        delays[chosen] = scan.delays[0] * (1 + peak_position(scores)) * (scores.max(axis=1) > 0)
    weights = scan.energy * (delays > 0)
    total = (weights * ghost_delay(1.0, scan.water, scan.taup.cosine[:, None])).sum(axis=(1, 2))
    depths = (weights * delays).sum(axis=(1, 2)) / (total + 1e-30)
    depths[total == 0] = depths.sum() / max(np.count_nonzero(total), 1)
    return Picks(smooth_cable(depths, np.ones_like(depths), scan.taup.spatial), delays)


def pooled_picks(scan: DelayScan, pooled: DepthScores, allowed: Array) -> Picks:
    """From scores that are positive where a depth is `allowed`."""
    depths, best = np.zeros(scan.taup.spatial.length), (pooled.scores * allowed).max(axis=1, keepdims=True)
    if best.any():
        pooled = DepthScores(pooled.scores / (best + 1e-30) * (best > 0), pooled.weights**0.25, pooled.depths)
        path = pooled.depths[pooled._replace(scores=pooled.scores * allowed).viterbi_path()]
        depths = pooled.cable(path, scan.taup.spatial)[1]
    else:
        note("found no ghost near the nominal depth in a gather, and passed it through; check depth= and margin=")
    at_centres = depths[scan.taup.spatial.centres.astype(int), None, None]
    return Picks(depths, ghost_delay(at_centres, scan.water, scan.taup.cosine[:, None]) * np.ones(scan.energy.shape))
