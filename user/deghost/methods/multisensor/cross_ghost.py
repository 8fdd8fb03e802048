"""Adaptive deghosting with the ghost model that the cross ghost picks (Koene, 2016, section 4-2)."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from deghost.conditioning.design import condition
from deghost.estimation.cross_ghost_picks import SEARCH, Model, Picks, Search, pick, trial_angles
from deghost.estimation.envelope import FILTER_ERROR, Envelope
from deghost.estimation.noise import Sensor, relative_weights
from deghost.gather import Array, Axis, Depth, Gather, Panel, flat_depth
from deghost.methods.dual_sensor.merge import MERGE, Merge
from deghost.methods.dual_sensor.separation import low_band, separation_filter
from deghost.operators.conditioning import Records
from deghost.operators.operator import Operator
from deghost.operators.output import design_output
from deghost.physics.ghost import ghost_delay, upgoing_part
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.local_waves import local_waves
from deghost.transforms.parallel import blocks
from deghost.transforms.smoothing import local_mean
from deghost.transforms.taup_panels import WINDOWING, Cells, Windowing, taup_panels
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import PLAIN

ENVELOPE_PERIODS, PLAUSIBLE_EXCESS = 1.3, 1.1  # Over about one pulse, scaled Vz is at most this much stronger than P.
LOW_BAND_DAMPING = 0.01  # With Vz under tow noise, P's notch at 0 Hz is a pole.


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
    design = condition(p, water, fit_direct=fit_direct, vz=vz, vy=vy)
    waves = local_waves(design.p, design.period, water, vlmo, shape=PLAIN)
    on_p = Sensor(waves.guide)
    motion = {name: Sensor(Tiles(waves.tiling, record)) for name, record in design.records.items() if name != "p"}
    taup, separated = (
        taup_panels(waves.plane, windowing, on_p.fmax),
        separation_filter(waves, low_band(waves, design.p), motion["vz"]),
    )
    cells = Cells.for_delay(taup, float(ghost_delay(np.max(depth), water)), windowing.seconds)
    weights = {name: relative_weights(on_p, sensor, taup.f) for name, sensor in motion.items()}
    model = Model(cells, water, fk, weights["vz"], weights.get("vy", 0 * weights["vz"]))

    def transformed(records: Records) -> tuple[Gather, Array, list[Array]]:
        """The scaled Vz, its panels over the merge, and the panels of all sensors as the model has them."""
        scaled = records["p"] - separated(records, None) * 2 if fk else records["vz"]
        on_z = taup.spectra(scaled, design.vz)
        panels = [taup.forward(records["p"], design=design.p), taup.traces(on_z, -weights["vz"])]
        panels += [taup.forward(records["vy"], weights["vy"], design.records["vy"])] if "vy" in records else []
        return scaled, taup.traces(on_z, merge.share_of_vz(taup.f)), panels

    own = transformed(design.records)
    picks, r0 = pick(model, own[2], search, depth, keep_costs)
    gain = cells.windows.blend(1 / np.where(taup.cosine[:, None] > 0, np.maximum(model.obliquity(picks.angle), 0.1), 1))
    if search.refine and fk:
        # A window may hold a second event, at another angle. Scaled Vz never far exceeds P, which limits the harm.
        on_both = taup.forward(design.p, merge.share_of_vz(taup.f)), own[1]
        p_level, z_level = (local_mean(panel**2, ENVELOPE_PERIODS * design.period / taup.tau.d) for panel in on_both)
        gain = np.minimum(gain, np.maximum(PLAUSIBLE_EXCESS * np.sqrt(p_level / (z_level + np.float32(1e-20))), 1))

    def upgoing(records: Records, _: Depth | None) -> Gather:
        scaled, recorded, panels = own if records is design.records else transformed(records)
        up = upgoing_part(records["p"], scaled)
        if merge.high:
            low = p.like(_low_band(model, picks, r0, panels, 1.5 * merge.high))
            up = merge.blend(replace(waves, guide=motion["vz"].tiles), up, low)
        return up - p.like(taup.inverse((gain - 1) * recorded)) / 2

    blend = Envelope(design.p, design.period, waves.tiling).blend(FILTER_ERROR)
    field = Operator(design, upgoing, depth, blend, design_output(waves, mode, datum)).own_field()
    return CrossGhost(field, *_report(cells, p, picks, r0, water, search, keep_costs))


def _low_band(model: Model, picks: Picks, r0: Array, panels: list[Array], fmax: float) -> Array:
    """ODG with each cell's picks."""

    def odg(own: slice, f: Array, *records: Array) -> Array:
        matched, total = model.trial(picks.delay[own], picks.angle[own], r0[own], f).matched(2 * np.pi * f, *records)
        return matched / (total + LOW_BAND_DAMPING)

    # A few spatial windows at a time, because cells with their surroundings are six times the panels.
    filtered = [
        model.cells.filter(partial(odg, own), *(panel[own] for panel in panels), fmax=fmax)
        for own in blocks(len(r0), 2)
    ]
    return model.cells.taup.inverse(np.concatenate(filtered))


def _report(
    cells: Cells, p: Gather, picks: Picks, r0: Array, water: Water, search: Search, keep_costs: bool
) -> tuple[Panel, Panel | None]:
    slowness = cells.taup.cosine[:, None] / water.vel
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
