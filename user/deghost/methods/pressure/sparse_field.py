"""The sparse inversion as a whole result, completed and checked against the linear one."""

import numpy as np

from deghost.gather import Depth, Gather
from deghost.messages import note
from deghost.methods.pressure.flat_sea import ESTIMATED_DEPTH_ERROR, pressure_alone
from deghost.methods.shot import Shot
from deghost.solvers.envelope import INVERSE_ERROR
from deghost.solvers.sparse import Sparse, sparse_upgoing
from deghost.solvers.wiener import Inverse, Sensor, flat_ghost

SPARSE_LEVEL = 0.3
"""A record is sparse if most of it has less than this share of the level of the next few periods."""
LARGEST_GROWTH = 1.15
"""Both results explain the record, so power that one has over the other is ringing."""


def is_sparse(shot: Shot[Gather]) -> bool:
    """Where events follow each other closely, small tiles hold no few waves, and the fit would invent some."""
    return shot.envelope.typical_level() < SPARSE_LEVEL


def sparse_field(shot: Shot[Gather], depth: Depth, blind: bool = False) -> tuple[Gather, Sparse | None]:
    """The upgoing pressure, and the sparse fit that it rests on. Without one, it is the linear inverse's."""
    envelope, stable = shot.envelope, pressure_alone(shot, depth, eps=ESTIMATED_DEPTH_ERROR)
    if not is_sparse(shot):
        note("a gather's events are too close for a sparse inversion, so the linear one was used", "dense")
        return stable, None
    with np.errstate(over="ignore", invalid="ignore"):
        fit = sparse_upgoing(
            shot.waves, shot.noise("p").ambient.at, shot.fmax, envelope.trust(INVERSE_ERROR), depth, blind
        )
        # What the sparse field left holds the weak events.
        ghost = flat_ghost(shot.plane, float(fit.heights.mean()))
        rest = Inverse(shot.waves, Sensor(shot.waves.tiles(fit.residual), ghost, shot.noise("p").by_tile)).upgoing()
        up = shot.confine(fit.up + rest, INVERSE_ERROR)
        if envelope.gained_power(up) <= LARGEST_GROWTH * envelope.gained_power(stable):
            return up, fit
    note("the sparse inversion did not converge on a gather, so the linear one was used", "diverged")
    return stable, None
