"""The sparse inversion as a whole result, completed and checked against the linear one."""

import numpy as np

from deghost.estimation.envelope import INVERSE_ERROR, Envelope
from deghost.estimation.noise import Sensor
from deghost.gather import Array, Gather
from deghost.messages import note
from deghost.solvers.sparse import sparse_upgoing
from deghost.solvers.tile_ghosts import TileGhosts
from deghost.solvers.wiener import Wiener
from deghost.transforms.local_waves import LocalWaves
from deghost.transforms.tiles import Tiles

SPARSE_LEVEL = 0.2
"""Over this `Envelope.density`, tiles hold no few waves, and a sparse fit would invent some."""
LARGEST_GROWTH = 1.15
"""Both results explain the record, so power that one has over the other is ringing."""


def sparse_field(waves: LocalWaves, p: Sensor, envelope: Envelope, depths: Array, linear: Gather) -> Gather:
    """The upgoing part of the guide `p`, or else the `linear` estimate."""
    record, noise, blend = p.tiles.record, p.noise, envelope.blend(INVERSE_ERROR)
    if envelope.density(float(noise.ambient.power.mean())) >= SPARSE_LEVEL:
        note("a gather's events are too close for a sparse inversion, so the linear one was used", "dense")
        return linear
    with np.errstate(over="ignore", invalid="ignore"):
        sparse, left = sparse_upgoing(
            waves, noise.ambient.at, p.fmax, blend(record * 0, record.like(np.ones_like(record.data))).data, depths
        )
        # What the sparse field left holds the weak events.
        ghosts = TileGhosts(waves.plane, float(depths.mean()))
        up = blend(
            record, sparse + Wiener(waves, [Tiles(waves.tiling, left)], [noise.by_tile], ghosts)({"p": left}, None)
        )
        # Under a rough sea the linear estimate is damped to less than the half of P that goes up.
        if envelope.gained_power(up) <= LARGEST_GROWTH * max(
            envelope.gained_power(linear), envelope.gained_power(record) / 2
        ):
            return up
    note("the sparse inversion did not converge on a gather, so the linear one was used", "diverged")
    return linear
