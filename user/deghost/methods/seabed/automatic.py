"""A node with nothing given: calibrate its geophone, then separate."""

from typing import Any

import numpy as np

from deghost.conditioning.design import condition
from deghost.gather import Gather, is_dead
from deghost.messages import InputError
from deghost.methods.dual_sensor.separation import separation_of
from deghost.methods.seabed.calibration import Calibration, calibration_of
from deghost.methods.summary import Outcome
from deghost.operators.convolution import Convolution
from deghost.operators.operator import Operator
from deghost.physics.water import Water


def design_node(
    p: Gather,
    vz: Gather | None,
    water: Water,
    repair: bool,
    pooled: Calibration | None,
    fit: dict[str, Any],
    **options: Any,
) -> tuple[Operator, str, Outcome]:
    """`fit` is for the calibration. The confidence is the share of the cross-ghost condition that it explains."""
    if vz is None or is_dead(vz, p):
        raise InputError("seabed=y needs a live vz= to separate the fields; on pressure alone, give side=source")
    design = condition(p, water, repair=repair, vz=vz)
    found = (pooled or calibration_of(design, water, **fit)).reported()
    design = design.then("vz", Convolution.of(found.filter, p.dt))
    outcome = Outcome(
        "calibrated and separated on the seabed",
        confidence=1 - 10 ** (found.misfit / 10),
        vz_scale=float(found.filter.data[np.abs(found.filter.data).argmax()]),
        repairs=str(design.faults),
        is_as_stated=fit["depth"] is not None,
    )
    operator = separation_of(design, water, depth=found.depth, seabed=True, **options)
    return operator, found.summary, outcome.at(np.array([found.depth]))
