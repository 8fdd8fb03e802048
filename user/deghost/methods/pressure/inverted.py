"""The upgoing field by dense inversion, for a rough sea or an uneven cable."""

from deghost.gather import Gather
from deghost.methods.shot import Shot
from deghost.solvers.envelope import INVERSE_ERROR
from deghost.solvers.inversion import Inversion

DECAY = 1.0
"""Low, because a damped inverse also rings backwards, and what wraps around grows as the fade is undone."""


def solved(shot: Shot[Gather], inversion: Inversion) -> Gather:
    def inverse(record: Gather) -> Gather:
        return shot.waves.gather(inversion.upgoing(record).__getitem__)

    if not shot.plane.is_local or (len(shot.plane.tiling.times) == 1 and inversion.has_sea):
        return shot.confine(inverse(shot.p), INVERSE_ERROR)
    return shot.refine(inverse(shot.p), lambda up: up - inverse(shot.waves.gather(inversion.ghosted(up).__getitem__)))
