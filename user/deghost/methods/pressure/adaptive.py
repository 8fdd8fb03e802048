"""What energy minimization and SSAD share (Koene, 2016, section 2-1).

Both score trial delays on local plane waves. As published, each wave is deghosted with its own pick. Pooled, the
scores of a stretch of cable give one depth, which is far steadier, and the whole gather is deghosted with those.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from deghost.estimation.delay_scan import DelayScan, DepthScores, levelled
from deghost.gather import Array, Depth, Gather, Panel, flat_depth
from deghost.messages import note
from deghost.methods.redatuming import output_field
from deghost.methods.shot import Shot
from deghost.physics.ghost import delayed_echo, ghost_delay, pressure_ghost
from deghost.physics.water import Water
from deghost.solvers.envelope import INVERSE_ERROR
from deghost.transforms.parallel import blocks
from deghost.transforms.peaks import peak_position
from deghost.transforms.slant_panels import Windowing

EPS = 0.03
"""A window's taper fills the notches to about this power, so a sharper inverse would only amplify that."""
AUDIBLE_CELLS = 1e-4
"""Of the strongest cell in the same and the next windows."""


class Adaptive(NamedTuple):
    """`depths` is the estimate by channel. `delays` is by (stretch, px, window), and 0 where nothing was picked."""

    field: Gather
    depths: Panel
    delays: Panel


def is_peak(scores: Array) -> Array:
    return scores >= ndimage.maximum_filter1d(scores, 3, mode="constant", cval=np.inf)


def scan_around(
    shot: Shot[Gather], depth: Depth, margin: float | None, windowing: Windowing
) -> tuple[DelayScan, float]:
    flat_depth(depth)
    margin = float(np.max(depth)) * 0.4 if margin is None else margin
    scan = DelayScan(shot.p, shot.slants(windowing), float(np.max(depth)) + margin, windowing.seconds, shot.water)
    return scan, float(np.min(depth)) - margin


def cell_ghosts(f: Array, delays: Array, water: Water) -> Array:
    return pressure_ghost(delayed_echo(2 * np.pi * f, delays[..., None], water.r0))


def cell_picks(scan: DelayScan, score: Callable[[Array], Array], shallowest: float = 0.0) -> Array:
    around = ndimage.maximum_filter1d(scan.energy.max(axis=1, keepdims=True), 5)
    cells = np.nonzero(scan.energy > AUDIBLE_CELLS * (around + AUDIBLE_CELLS * around.max()))
    delays = np.zeros(scan.energy.shape, np.float32)
    for block in blocks(len(cells[0]), 4096):
        chosen = tuple(index[block] for index in cells)
        scores = score(scan.spectra(chosen))
        scores *= scan.delays >= ghost_delay(shallowest, scan.water, scan.slants.cosine[chosen[1], None])
        delays[chosen] = scan.delays[0] * (1 + peak_position(scores)) * (scores.max(axis=1) > 0)
    return delays


def depths_by_channel(scan: DelayScan, pooled: DepthScores, scores: Array) -> Array | None:
    """From `scores` by stretch and trial depth, which are 0 where a depth is ruled out."""
    scores = pooled.path(scores)
    found = scores.max(axis=1) > 0
    if not found.any():
        note("found no ghost near the nominal depth in a gather, and passed it through; check depth= and margin=")
        return None
    return levelled(scan.along_cable(pooled.best(scores), found))


def pooled_result(
    scan: DelayScan,
    shot: Shot[Gather],
    up: Gather,
    depths: Array | None,
    nominal: Depth,
    mode: str,
    datum: float | None,
) -> Adaptive:
    depths = np.zeros(up.nx) if depths is None else depths
    at_stretches = depths[scan.slants.stretches.centres.astype(int), None, None]
    delays = ghost_delay(at_stretches, scan.water, scan.slants.cosine[:, None]) * np.ones(scan.energy.shape)
    return _result(scan, shot, up, depths, delays, nominal, mode, datum)


def cell_result(
    scan: DelayScan, shot: Shot[Gather], up: Gather, delays: Array, nominal: Depth, mode: str, datum: float | None
) -> Adaptive:
    weights = scan.energy * (delays > 0)
    per_metre = ghost_delay(1.0, scan.water, scan.slants.cosine[:, None])
    total = (weights * per_metre).sum(axis=(1, 2))
    depths = (weights * delays).sum(axis=(1, 2)) / (total + 1e-30)
    by_channel = scan.along_cable(depths, total > 0) if total.any() else np.zeros(up.nx)
    return _result(scan, shot, shot.confine(up, INVERSE_ERROR), by_channel, delays, nominal, mode, datum)


def _result(
    scan: DelayScan,
    shot: Shot[Gather],
    up: Gather,
    depths: Array,
    delays: Array,
    nominal: Depth,
    mode: str,
    datum: float | None,
) -> Adaptive:
    field = output_field(shot, up, mode, depths if depths.all() else nominal, datum)
    return Adaptive(field, Panel(depths, (up.axes[1],)), Panel(delays, scan.cells.axes(up)))
