"""The inverse of a flat sea's ghost on one sensor, whatever the cable's shape."""

from dataclasses import replace

import numpy as np

from deghost.estimation.envelope import Envelope
from deghost.estimation.noise import Sensor
from deghost.gather import Array, Depth, Gather, flat_depth
from deghost.operators.conditioning import Records
from deghost.operators.operator import Filter
from deghost.solvers.damping import LOGGED_DEPTH_ERROR
from deghost.solvers.inversion import Inversion
from deghost.solvers.slanted import SLANTED, Slanted, slant_band
from deghost.solvers.tile_ghosts import TileGhosts
from deghost.solvers.wiener import Wiener
from deghost.transforms.local_waves import LocalWaves
from deghost.transforms.plane_waves import ALL
from deghost.transforms.tiling import Tiling


def design_inverse(
    waves: LocalWaves,
    sensor: Sensor,
    envelope: Envelope,
    ghosts: TileGhosts,
    period: float,
    error: float = LOGGED_DEPTH_ERROR,
    preserve: bool = False,
) -> Filter:
    """A filter on a level cable, band systems on a smooth one, and dense systems on any other.

    `sensor` is that of the guide, and `ghosts` are its own.
    """
    plane = waves.plane

    def on_uneven_cable(record: Gather, depths: Array) -> Gather:
        padded = waves.on(Tiling.local(record.grid, period, plane.water.vel, shape=SLANTED))
        # A short cable is quick to solve in full, and its ends then cost several dB less.
        is_long = plane.is_local and len(padded.tiling.spatial) > 1
        band = slant_band(padded.tiling, depths, period * plane.water.vel) if is_long else None
        if band is None:
            return Inversion(waves, sensor.noise.ambient.at, ghosts, depths, error, preserve)(record)
        own, noise = replace(ghosts, plane=padded.plane), Sensor(padded.guide).noise.by_tile
        return Slanted(padded, noise, own, depths, band, error, preserve)(record, envelope.quiet_zones.mask(ALL, ALL))

    def upgoing(records: Records, depth: Depth | None) -> Gather:
        if depth is not None and flat_depth(depth) is None:
            return on_uneven_cable(records["p"], np.asarray(depth))
        quiet_zones = envelope.quiet_zones if plane.is_local else None
        return Wiener(waves, [sensor.tiles], [sensor.noise.by_tile], ghosts, preserve, quiet_zones)(records, depth)

    return upgoing
