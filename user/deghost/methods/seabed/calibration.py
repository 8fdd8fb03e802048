"""The calibration of a seabed geophone against its hydrophone."""

from typing import NamedTuple

import numpy as np

from deghost.estimation.band import dominant_period
from deghost.estimation.geophone import estimate_geophone, water_depth
from deghost.estimation.local_spectra import WHOLE_TRACE, Times
from deghost.gather import Axis, Depth, Gather, Panel, flat_depth
from deghost.messages import InputError, note, report
from deghost.operators.convolution import Convolution
from deghost.physics.water import SEAWATER, Water

REACH = 8  # The filter reaches this part of the record each way, so that all of a file's have one length.
GOOD_MISFIT_DB, WORST_MISFIT_DB = -10.0, -3.0  # With more than the second, what was fitted is mostly not the ghost.


class Calibration(NamedTuple):
    """`filter` takes the geophone's record to m/s, positive down. `depth` is the water's, and `misfit` is in dB."""

    filter: Panel
    depth: float
    misfit: float


class Calibrated(NamedTuple):
    """Vz, and the `Calibration` that made it."""

    field: Gather
    filter: Panel
    depth: float
    misfit: float

    @property
    def outcome(self) -> float:
        """What a program's closing note is made of."""
        return self.misfit

    @property
    def summary(self) -> str:
        return f"calibrated the geophone in {self.depth:.4g} m of water, with a misfit of {self.misfit:.0f} dB"


def fit_geophone(
    p: Gather,
    vz: Gather,
    *,
    depth: Depth | None = None,
    crossline: float = 0.0,
    times: Times = WHOLE_TRACE,
    water: Water = SEAWATER,
) -> Calibration:
    p.require_same_grid(vz=vz)
    if not (p.data.any() and vz.data.any()):
        raise InputError(f"{'Vz' if p.data.any() else 'P'} is all zero, so nothing can be calibrated; give live traces")
    period, on_p = dominant_period(p), p / p.peak
    if depth is not None:
        flat_depth(depth)
    start = water_depth(on_p, period, water, crossline) if depth is None else float(np.mean(depth))
    reach = max(p.nt // REACH, 1)
    found = estimate_geophone(on_p, vz / vz.peak, period, start, crossline, water, times, reach)
    if not found.misfit < WORST_MISFIT_DB:
        raise InputError(
            f"the window holds too little of a sea's ghost from near {start:.4g} m, and the misfit is "
            f"{found.misfit:.1f} dB; check depth=, or move tmin= and tmax= to where the record has signal"
        )
    taps = found.taps * (p.peak / vz.peak / water.impedance)
    stored = Panel(taps.astype(np.float32), (Axis(len(taps), p.dt, -reach * p.dt, "Time", "s"),))
    return Calibration(stored, found.depth, found.misfit)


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
    found = pooled or fit_geophone(p, vz, depth=depth, crossline=crossline, times=times, water=water)
    result = Calibrated(filtered(vz, found.filter), *found)
    report(result.summary, "calibrated")
    if found.misfit > GOOD_MISFIT_DB:
        note(
            f"warning: a misfit of {found.misfit:.0f} dB is a poor fit; check depth= and vel=, and that shots pass "
            "over the node",
            "poor fit",
        )
    return result


def filtered(vz: Gather, stored: Panel) -> Gather:
    return Convolution.of(stored, vz.dt).on(vz)
