"""The calibration of a seabed geophone against its hydrophone."""

from typing import Any, NamedTuple, Self

import numpy as np

from deghost.conditioning.design import condition
from deghost.estimation.geophone import estimate_geophone, water_depth
from deghost.estimation.local_spectra import WHOLE_TRACE, Times
from deghost.gather import Axis, Depth, Gather, Panel, flat_depth
from deghost.messages import InputError, note, report
from deghost.operators.convolution import Convolution
from deghost.operators.operator import DesignRecords
from deghost.physics.water import SEAWATER, Water

REACH = 8  # The filter reaches this part of the record each way, so that all of a file's have one length.
GOOD_MISFIT_DB, WORST_MISFIT_DB = -10.0, -3.0  # With more than the second, what was fitted is mostly not the ghost.


class Calibration(NamedTuple):
    """`filter` takes the geophone's record to m/s, positive down. `depth` is the water's, and `misfit` is in dB."""

    filter: Panel
    depth: float
    misfit: float

    @property
    def summary(self) -> str:
        return f"calibrated the geophone in {self.depth:.4g} m of water, with a misfit of {self.misfit:.0f} dB"

    def reported(self) -> Self:
        report(self.summary, "calibrated")
        if self.misfit > GOOD_MISFIT_DB:
            cure = "check depth=, and that shots pass over the node"
            note(f"warning: a misfit of {self.misfit:.0f} dB is a poor fit; {cure}", "poor fit")
        return self


class Calibrated(NamedTuple):
    """Vz, and the `Calibration` that made it."""

    field: Gather
    filter: Panel
    depth: float
    misfit: float
    summary: str

    @property
    def outcome(self) -> float:
        """What a program's closing note is made of."""
        return self.misfit


def calibrate_geophone(
    p: Gather,
    vz: Gather,
    *,
    depth: Depth | None = None,
    crossline: float = 0.0,
    times: Times = WHOLE_TRACE,
    water: Water = SEAWATER,
    pooled: Calibration | None = None,
) -> Calibrated:
    """One smooth filter for the polarity, scale, response and coupling. P is taken to be in Pa.

    It is fitted between the two `times`, on a line of shots that passes the node at the distance `crossline`. A stated
    `depth` is where the search for the water's starts. `pooled` is the fit on another line of the node, to use instead.
    """
    found = (pooled or fit_geophone(p, vz, water, depth=depth, crossline=crossline, times=times)).reported()
    return Calibrated(filtered(vz, found.filter), *found, found.summary)


def fit_geophone(p: Gather, vz: Gather, water: Water, **fit: Any) -> Calibration:
    return calibration_of(condition(p, water, vz=vz), water, **fit)


def calibration_of(
    design: DesignRecords, water: Water, *, depth: Depth | None, crossline: float, times: Times
) -> Calibration:
    """On conditioned records: a spike or a dead shot would spread over all that is fitted."""
    p, vz, period = design.p, design.vz, design.period
    if not (p.data.any() and vz.data.any()):
        raise InputError(f"{'Vz' if p.data.any() else 'P'} is all zero, so nothing can be calibrated; give live traces")
    if depth is not None:
        flat_depth(depth)
    start = water_depth(p, period, water, crossline) if depth is None else float(np.mean(depth))
    reach = max(p.nt // REACH, 1)
    found = estimate_geophone(p / p.peak, vz / vz.peak, period, start, crossline, water, times, reach)
    if not found.misfit < WORST_MISFIT_DB:
        raise InputError(
            f"the window holds too little of a sea's ghost from near {start:.4g} m, and the misfit is "
            f"{found.misfit:.1f} dB; check depth=, or move tmin= and tmax= to where the record has signal"
        )
    taps = (found.taps * (p.peak / vz.peak)).astype(np.float32)
    return Calibration(Panel(taps, (Axis(len(taps), p.dt, -reach * p.dt, "Time", "s"),)), found.depth, found.misfit)


def filtered(vz: Gather, stored: Panel) -> Gather:
    return Convolution.of(stored, vz.dt).on(vz)
