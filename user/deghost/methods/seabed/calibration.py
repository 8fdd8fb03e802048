"""The calibration of a seabed geophone against its hydrophone."""

from typing import NamedTuple

import numpy as np

from deghost.estimation.band import dominant_period
from deghost.estimation.geophone import estimate_geophone, water_depth
from deghost.estimation.local_spectra import WHOLE_TRACE, Times
from deghost.gather import Axis, Depth, Gather, Panel, flat_depth
from deghost.messages import InputError, report
from deghost.operators.convolution import Convolution
from deghost.physics.water import SEAWATER, Water

REACH = 8  # The filter reaches this part of the record each way, so that all of a file's have one length.
WORST_MISFIT_DB = -3.0  # With more, what was fitted is mostly not the sea's ghost.


class Calibrated(NamedTuple):
    """`field` is Vz in m/s, positive down, and `filter` made it. `depth` is the water's, and `misfit` is in dB."""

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


def calibrate_geophone(
    p: Gather, vz: Gather, *, depth: Depth | None = None, times: Times = WHOLE_TRACE, water: Water = SEAWATER
) -> Calibrated:
    """One smooth filter for the polarity, scale, response and coupling, fitted between the two `times`.

    A stated `depth` is where the search for the water's starts. P is taken to be in Pa.
    """
    p.require_same_grid(vz=vz)
    if not (p.data.any() and vz.data.any()):
        raise InputError(f"{'Vz' if p.data.any() else 'P'} is all zero, so nothing can be calibrated; give live traces")
    period, on_p = dominant_period(p), p / p.peak
    if depth is not None:
        flat_depth(depth)
    start = water_depth(on_p, period, water) if depth is None else float(np.mean(depth))
    reach = max(p.nt // REACH, 1)
    found = estimate_geophone(on_p, vz / vz.peak, period, start, water, times, reach)
    if not found.misfit < WORST_MISFIT_DB:
        raise InputError(
            f"the window holds too little of a sea's ghost from near {start:.4g} m, and the misfit is "
            f"{found.misfit:.1f} dB; check depth=, or move tmin= and tmax= to where the record has signal"
        )
    taps = found.taps * (p.peak / vz.peak / water.impedance)
    stored = Panel(taps.astype(np.float32), (Axis(len(taps), p.dt, -reach * p.dt, "Time", "s"),))
    result = Calibrated(filtered(vz, stored), stored, found.depth, found.misfit)
    report(result.summary, "calibrated")
    return result


def filtered(vz: Gather, stored: Panel) -> Gather:
    return Convolution.of(stored, vz.dt).on(vz)
