"""What energy minimization and SSAD share (Koene, 2016, section 2-1).

Both score trial delays on local plane waves. As published, each wave is deghosted with its own pick. Pooled, the
scores of a spatial window give one depth, which is far steadier, and the whole gather is deghosted with those.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from deghost.conditioning.design import condition
from deghost.estimation.delay_scan import DelayScan
from deghost.estimation.depth_scores import DepthScores, smooth_cable
from deghost.estimation.envelope import INVERSE_ERROR, Envelope
from deghost.estimation.low_cut import low_cut
from deghost.estimation.noise import Sensor
from deghost.gather import Array, Depth, Gather, Panel, flat_depth
from deghost.messages import note
from deghost.methods.pressure.inverse import design_inverse
from deghost.operators.conditioning import Records
from deghost.operators.operator import Operator, pass_through
from deghost.operators.output import design_output
from deghost.physics.ghost import delayed_ghost_term, ghost_delay, pressure_ghost
from deghost.physics.water import Water
from deghost.solvers.damping import ESTIMATED_DEPTH_ERROR
from deghost.solvers.tile_ghosts import TileGhosts
from deghost.transforms.local_waves import local_waves
from deghost.transforms.parallel import blocks
from deghost.transforms.peaks import peak_position
from deghost.transforms.taup_panels import Windowing, taup_panels

EPS = 0.03  # A window's taper fills the notches to about this power, so a sharper inverse would only amplify that.
FAINT_CELLS = 1e-4  # Of the strongest cell in the same and the next windows. Fainter ones are not worth a pick.


class Adaptive(NamedTuple):
    """`depths` is the estimate by channel. `delays` is by (spatial window, px, window), 0 where nothing was picked."""

    field: Gather
    depths: Panel
    delays: Panel


class Picks(NamedTuple):
    """As in `Adaptive`, with depths of 0 if there is no ghost. `change` is what a published form adds to P's cells."""

    depths: Array
    delays: Array
    change: Callable[[Array, Array], Array] | None = None


def deghost_adaptively(
    p: Gather,
    pick: Callable[[DelayScan, float], Picks],
    depth: Depth,
    margin: float | None,
    windowing: Windowing,
    output: tuple[str, float | None],
    water: Water,
    vlmo: float | None,
    fit_direct: bool,
    lowcut: float | None,
) -> Adaptive:
    """`pick` gets the scan, and the shallowest depth to search. `output` is the mode and the datum."""
    flat_depth(depth)
    design, margin = (
        condition(p, water, fit_direct=fit_direct),
        float(np.max(depth)) * 0.4 if margin is None else margin,
    )
    waves = local_waves(design.p, design.period, water, vlmo)
    sensor, envelope = Sensor(waves.guide), Envelope(design.p, design.period, waves.tiling)
    taup = taup_panels(waves.plane, windowing, sensor.fmax)
    scan = DelayScan(design.p, taup, float(np.max(depth)) + margin, windowing.seconds, water)
    depths, delays, change = pick(scan, float(np.min(depth)) - margin)
    cut = low_cut(waves.guide, design.period, lowcut, is_off=change is not None)

    def by_cell(records: Records, _: Depth | None) -> Gather:
        panels = scan.panels if records["p"] is design.p else taup.forward(records["p"], design=design.p)
        added = p.like(taup.inverse(scan.cells.filter(change, panels)))  # type: ignore[arg-type]
        passband = 1 - 4 * cut.damping(waves.tiling)
        return records["p"] + (
            waves.gather((waves.guide.like(added).fx * passband).__getitem__) if cut.hertz else added
        )

    operator = pass_through(design)
    if depths.all():
        ghosts, blend = TileGhosts(waves.plane, depths, lowcut=cut), envelope.blend(INVERSE_ERROR)
        upgoing = (
            by_cell if change else design_inverse(waves, sensor, envelope, ghosts, design.period, ESTIMATED_DEPTH_ERROR)
        )
        operator = Operator(design, upgoing, depths, blend, design_output(waves, *output))
    return Adaptive(operator.own_field(), Panel(depths, (p.axes[1],)), Panel(delays, scan.cells.axes(p)))


def is_peak(scores: Array) -> Array:
    return scores >= ndimage.maximum_filter1d(scores, 3, mode="constant", cval=np.inf)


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
