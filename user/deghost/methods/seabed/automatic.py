"""A node with nothing given: calibrate its geophone, then separate."""

from typing import Any

import numpy as np

from deghost.gather import Gather, is_dead
from deghost.messages import InputError
from deghost.methods.dual_sensor.separation import design_separation
from deghost.methods.seabed.calibration import calibrate_geophone
from deghost.methods.summary import Outcome
from deghost.operators.convolution import Convolution
from deghost.operators.operator import Operator
from deghost.physics.water import Water


def design_node(
    p: Gather, vz: Gather | None, fit: dict[str, Any], water: Water, **options: Any
) -> tuple[Operator, str, Outcome]:
    """`fit` is for the calibration. The confidence is the share of the cross-ghost condition that it explains."""
    if vz is None or is_dead(vz, p):
        raise InputError("seabed=y needs a live vz= to separate the fields; on pressure alone, give side=source")
    found = calibrate_geophone(p, vz, water=water, **fit)
    operator = design_separation(p, found.field, depth=found.depth, water=water, seabed=True, **options)
    outcome = Outcome(
        "calibrated and separated on the seabed",
        confidence=1 - 10 ** (found.misfit / 10),
        vz_scale=float(found.filter.data[np.abs(found.filter.data).argmax()]),
        is_as_stated=fit["depth"] is not None,
    )
    return operator.after("vz", Convolution.of(found.filter, p.dt)), found.summary, outcome.at(np.array([found.depth]))
