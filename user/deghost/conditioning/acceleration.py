"""Particle velocity from an accelerometer."""

import numpy as np

from deghost.estimation.vz_check import is_acceleration
from deghost.gather import Array, G, Gather
from deghost.messages import note
from deghost.operators.conditioning import Step
from deghost.transforms.extension import NO_PREDICTION
from deghost.transforms.tiling import Tiling

DECAY = 2.5  # Nepers by which the record fades while it is integrated, which keeps the pole at 0 Hz off the axis.


def integrate(acceleration: G, filters: Array | None = None) -> G:
    """It is linear if the prediction `filters` for the traces' ends are given."""
    tiling = Tiling.whole(acceleration.grid, DECAY)
    spectra = tiling.to_fx(acceleration.data, filters) / (2j * np.pi * tiling.f + tiling.damping).astype(np.complex64)
    return acceleration.like(tiling.from_fx(spectra.__getitem__))


def design_integration(p: Gather, vz: Gather, period: float) -> Step | None:
    """For the motion sensors, if Vz shows that they are accelerometers. `vz` is in pressure units."""
    if not is_acceleration(p, vz, period):
        return None
    note("Vz is in phase with P, so it is taken as an acceleration, and integrated")
    return lambda traces: np.copyto(traces, integrate(p.like(traces), NO_PREDICTION).data)
