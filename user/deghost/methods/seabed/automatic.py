"""A node with nothing given: calibrate its geophone, then separate."""

from typing import Any

import numpy as np

from deghost.estimation.local_spectra import Times
from deghost.gather import Depth, Gather, is_dead
from deghost.messages import InputError
from deghost.methods.dual_sensor.separation import design_separation
from deghost.methods.seabed.calibration import calibrate_geophone
from deghost.methods.summary import Outcome
from deghost.operators.convolution import Convolution
from deghost.operators.operator import Operator
from deghost.physics.water import Water


def design_node(
    p: Gather, vz: Gather | None, depth: Depth | None, times: Times, water: Water, **options: Any
) -> tuple[Operator, str, Outcome]:
    """The confidence is the share of the cross-ghost condition that the calibration explains."""
    if vz is None or is_dead(vz, p):
        raise InputError("seabed=y needs a live vz= to separate the fields; on pressure alone, give side=source")
    found = calibrate_geophone(p, vz, depth=depth, times=times, water=water)
    operator = design_separation(p, found.field, depth=found.depth, water=water, seabed=True, **options)
    outcome = Outcome(
        "calibrated and separated on the seabed",
        confidence=1 - 10 ** (found.misfit / 10),
        vz_scale=float(found.filter.data[np.abs(found.filter.data).argmax()]),
        is_as_stated=depth is not None,
    )
    return operator.after("vz", Convolution.of(found.filter, p.dt)), found.summary, outcome.at(np.array([found.depth]))
