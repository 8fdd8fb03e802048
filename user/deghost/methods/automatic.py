"""Deghosting with nothing given: estimate the ghosts once, then apply one estimator to the sensors that are there."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deghost.conditioning import weather
from deghost.estimation.calibration import Calibration, rough_calibration
from deghost.estimation.depth import CLEAR, SURE
from deghost.estimation.findings import Findings
from deghost.estimation.shallow_source import shallow_source
from deghost.estimation.tile_depths import along_cable, moved
from deghost.gather import Array, Axis, Depth, Gather, Panel, flat_depth
from deghost.messages import InputError, require_choice
from deghost.methods.dual_sensor.separation import separated
from deghost.methods.pressure.flat_sea import ESTIMATED_DEPTH_ERROR, estimated, pressure_alone
from deghost.methods.pressure.profile import deghost_profile
from deghost.methods.pressure.sparse_field import sparse_finish
from deghost.methods.shot import Shot, prepare
from deghost.methods.verdict import verdict
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.envelope import FILTER_ERROR
from deghost.transforms.tapers import hann_step

SIDES = ("receiver", "both")
SLANT = (0.03, 0.06)
"""From this spread of depths within a stretch on, as a share of them, each channel's own depth counts."""


class Automatic(NamedTuple):
    """`depths` is the effective depth by channel, 0 where there is none. `confidence` runs from 0 to 1."""

    field: Gather
    depths: Panel
    confidence: Panel
    summary: str


def auto_deghost(
    p: Gather,
    vz: Gather | None = None,
    vy: Gather | None = None,
    *,
    depth: Depth | None = None,
    side: str = "receiver",
    source_depth: float | None = None,
    section: bool = False,
    repair: bool = True,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
) -> Automatic:
    """The upgoing pressure from whatever sensors there are, and with `side="both"` without the source's ghost too.

    Stated depths are used unless the data clearly show others. In a `section`, each trace is its own shot.
    """
    require_choice("side", side, SIDES)
    for name, stated in (("depth", depth), ("sdepth", source_depth)):
        if stated is not None:
            flat_depth(stated, name)
    if section and (vz or vy):
        raise InputError("section=y takes pressure alone; leave vz= and vy= out")
    p.require_same_grid(vz=vz, vy=vy)
    faults, details = weather.NO_FAULTS, ""
    if section:
        field, found = deghost_profile(p, depth, source_depth, side == "both", water)
    else:
        records = {name: record for name, record in (("p", p), ("vz", vz), ("vy", vz and vy)) if record}
        if repair:
            records, faults = weather.repair_all(records, water)
        vz, vy = records.get("vz"), records.get("vy")
        shot = prepare(records["p"], vz=vz, vy=vy, water=water, vlmo=vlmo, fit_direct=fit_direct)
        up, found, details = _deghost_shot(shot, depth, source_depth, side == "both")
        field = records["p"] if up is None else shot.restore(up)
    summary = verdict(found, depth, source_depth, side == "both", details, water) + f"; repaired {faults}" * any(faults)
    depths = np.zeros(p.nx) if found.depths is None else found.depths
    return Automatic(field, Panel(depths, (p.axes[1],)), Panel(np.array([found.confidence]), (Axis(1),)), summary)


def _deghost_shot(
    shot: Shot[Gather], depth: Depth | None, source: float | None, both: bool
) -> tuple[Gather | None, Findings, str]:
    found = shot.findings(depth, source, both)
    if both and source is None and found.source_confidence < CLEAR and found.scan and found.depths is not None:
        delays = found.scan.delays_at(found.depths[found.scan.stretches.centres.astype(int)])
        by_angle = shallow_source(found.scan.witnesses, delays, shot.water, faint=found.source)
        if by_angle != found.source:
            found = found._replace(source=by_angle, source_confidence=0.0)
    if "vz" in shot.motion:
        found = found._replace(calibration=found.calibration or rough_calibration(shot.p, shot.vz, shot.period))
    shot = _calibrated(shot, found.calibration) if found.calibration else shot.with_motion()
    if found.depths is None:
        return shot.confine(separated(shot), FILTER_ERROR) if shot.motion else None, found, ""

    shot = replace(shot, source=found.source if both else None)
    up, depths, details = sparse_finish(shot, _linear(shot, found, found.depths), found.depths, found.confidence)
    return up, found._replace(depths=depths), details


def _calibrated(shot: Shot[Gather], calibration: Calibration) -> Shot[Gather]:
    factor = calibration.factor
    if factor != 1:
        shot = shot.with_motion(
            **{name: v * (factor if name == "vz" else abs(factor)) for name, v in shot.motion.items()}
        )
    if "vy" not in shot.motion:
        return shot
    from deghost.methods.multisensor.pyzsum import inline_vz

    return shot.with_motion(vz=inline_vz(shot))


def _linear(shot: Shot[Gather], found: Findings, depths: Array) -> Gather:
    cable = along_cable(depths, shot.plane.tiling, found.confidence)
    if shot.motion:
        # Two sensors tell for themselves, cell by cell, how far the echo is off.
        return estimated(shot, cable._replace(spreads=0 * cable.spreads))
    # A stated slant is as good as a sure one.
    sure = hann_step(found.confidence, *SURE) if found.confidence else 1.0
    by_channel = float(sure * hann_step(np.quantile(cable.spreads / cable.depths, 0.75), *SLANT) * (np.ptp(depths) > 0))
    up = pressure_alone(shot, depths, eps=ESTIMATED_DEPTH_ERROR) * by_channel if by_channel else shot.p * 0
    if by_channel == 1:
        return up
    if found.scan and found.fits:
        cable = moved(cable, found.scan, found.fits, depths, found.strength, shot.plane.tiling)
    return up + estimated(shot, cable) * (1 - by_channel)
