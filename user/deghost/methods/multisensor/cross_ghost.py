"""Adaptive deghosting with the ghost model that the cross ghost picks (Koene, 2016, section 4-2)."""

from functools import partial
from typing import NamedTuple

import numpy as np

from deghost.estimation.cross_ghost_picks import SEARCH, Model, Picks, Search, pick, trial_angles
from deghost.gather import Array, Axis, Depth, Gather, Panel, flat_depth
from deghost.methods.dual_sensor.merge import MERGE, Merge
from deghost.methods.dual_sensor.separation import separated
from deghost.methods.redatuming import output_field
from deghost.methods.shot import Shot, prepare
from deghost.physics.ghost import ghost_delay, upgoing_part
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.envelope import FILTER_ERROR
from deghost.transforms.parallel import blocks
from deghost.transforms.slant_panels import WINDOWING, Cells, Windowing
from deghost.transforms.smoothing import local_mean
from deghost.transforms.tiling import PLAIN

LOW_BAND_DAMPING = 0.01
ENVELOPE_PERIODS = 1.3
PLAUSIBLE_EXCESS = 1.1


class CrossGhost(NamedTuple):
    """`picks` holds delay, pz, py, r0 and confidence for each cell; `costs` each cell's relative cost by trial."""

    field: Gather
    picks: Panel
    costs: Panel | None


def cross_ghost(
    p: Gather,
    vz: Gather,
    vy: Gather | None = None,
    *,
    depth: Depth,
    search: Search = SEARCH,
    merge: Merge = MERGE,
    fk: bool = True,
    windowing: Windowing = WINDOWING,
    keep_costs: bool = False,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
) -> CrossGhost:
    """PZSUM with each local plane wave's picked pz, and under the merge frequency ODG with its picked delay.

    `depth` is only nominal. With `fk`, the inline obliquity is applied in f-k before the search.
    """
    flat_depth(depth)
    shot = prepare(p, vz=vz, vy=vy, water=water, vlmo=vlmo, fit_direct=fit_direct, shape=PLAIN)
    result = crossed(shot, depth, search, merge, fk, windowing, keep_costs)
    return result._replace(field=output_field(shot, result.field, mode, depth, datum))


def crossed(
    shot: Shot[Gather],
    depth: Depth,
    search: Search = SEARCH,
    merge: Merge = MERGE,
    fk: bool = True,
    windowing: Windowing = WINDOWING,
    keep_costs: bool = False,
) -> CrossGhost:
    p, slants, lateral = shot.p, shot.slants(windowing), shot.motion.get("vy")
    cells = Cells.for_delay(slants, float(ghost_delay(np.max(depth), shot.water)), windowing.seconds)
    scaled, z_weights = p - separated(shot) * 2 if fk else shot.vz, shot.weights("vz", slants.f)
    y_weights = 0 * z_weights if lateral is None else shot.weights("vy", slants.f)
    model = Model(cells, shot.water, fk, z_weights, y_weights)
    on_p, on_z = slants.spectra(p), slants.spectra(scaled)
    panels = [slants.traces(on_p), slants.traces(on_z, -z_weights)]
    panels += [] if lateral is None else [slants.forward(lateral, y_weights)]
    picks, r0 = pick(model, panels, search, depth, keep_costs)

    obliquity = np.where(slants.cosine[:, None] > 0, np.maximum(model.obliquity(picks.angle), 0.1), 1)
    high = merge.share_of_vz(slants.f)
    gain, recorded = cells.windows.blend(1 / obliquity), slants.traces(on_z, high)
    if search.refine and fk:
        gain = np.minimum(gain, _plausible_gain(slants.traces(on_p, high), recorded, shot.period / slants.tau.d))
    up = upgoing_part(p, scaled)
    if merge.high:

        def low_band(own: slice, f: Array, *records: Array) -> Array:
            trial = model.trial(picks.delay[own], picks.angle[own], r0[own], f)
            matched, total = trial.matched(2 * np.pi * f, *records)
            return matched / (total + LOW_BAND_DAMPING)

        # A few stretches at a time, because cells with their surroundings are six times the panels.
        filtered = [
            cells.filter(partial(low_band, own), *(panel[own] for panel in panels), fmax=1.5 * merge.high)
            for own in blocks(len(slants.stretches), 2)
        ]
        low = p.like(slants.inverse(np.concatenate(filtered)))
        change, share = shot.waves.tiles(low - up).fx, 1 - merge.share_of_vz(shot.plane.f)
        up += shot.waves.gather(lambda window: change[window] * share)
    up -= p.like(slants.inverse((gain - 1) * recorded)) / 2
    return CrossGhost(shot.confine(up, FILTER_ERROR), *_report(cells, p, picks, r0, shot.water, search, keep_costs))


def _plausible_gain(p: Array, scaled: Array, period: float) -> Array:
    """A window may hold a second event, at another angle. Scaled Vz never far exceeds P, which limits the harm."""
    on_p, on_z = (local_mean(record**2, ENVELOPE_PERIODS * period) + np.float32(1e-20) for record in (p, scaled))
    return np.maximum(PLAUSIBLE_EXCESS * np.sqrt(on_p / on_z), 1)


def _report(
    cells: Cells, p: Gather, picks: Picks, r0: Array, water: Water, search: Search, keep_costs: bool
) -> tuple[Panel, Panel | None]:
    slowness = cells.slants.cosine[:, None] / water.vel
    values = np.stack(
        [picks.delay, slowness * np.cos(picks.angle), slowness * np.sin(picks.angle), r0, picks.confidence]
    )
    table = Panel(values, (*cells.axes(p), Axis(len(values), label="Delay, pz, py, r0, confidence")))
    if not keep_costs:
        return table, None
    count, angles = picks.costs.shape[-2], trial_angles(search)
    if search.refine:
        across = Axis(
            len(angles), float(np.degrees(angles[-1])) / max(len(angles) - 1, 1), 0.0, "Crossline angle", "degree"
        )
    else:
        across = Axis(len(angles), -1 / len(angles), 1.0, "Share of the inline pz")
    return table, Panel(
        picks.costs, (across, Axis(count, 1 / count, 1 / count, "Share of the longest delay"), *cells.axes(p))
    )
