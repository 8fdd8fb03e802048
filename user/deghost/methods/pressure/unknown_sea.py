"""The shape of a rough sea from pressure alone, on a record of a few isolated events.

The strong plane waves of an estimate of the upgoing field are taken for all of it, and the rest of the record for its
ghost. Those two give an image of the sea, and that gives a better estimate.
"""

import numpy as np

from deghost.estimation.envelope import Envelope
from deghost.estimation.noise import Sensor
from deghost.gather import Depth, Gather, Panel
from deghost.operators.conditioning import Records
from deghost.operators.operator import Filter
from deghost.physics.ghost import power
from deghost.solvers.damping import notch_fill
from deghost.solvers.inversion import Inversion
from deghost.solvers.shrinkage import strong_waves
from deghost.solvers.tile_ghosts import TileGhosts
from deghost.solvers.wiener import Wiener
from deghost.transforms.local_waves import LocalWaves
from deghost.transforms.plane_waves import alias_frequency

ISOLATED_EVENTS = 0.15  # The `Envelope.density` under which a tile holds few enough waves.
SLANTED = 0.3  # A cable that sinks by this share of its depth is no level one under waves.
ROUGH = 0.05  # A sea that fills the notches by less than this share is too calm to image.
THRESHOLDS = (0.3, 0.15, 0.08, 0.05)
"""By round, the share of the strongest plane wave's amplitude from which one counts."""
REACH, SMOOTHING = 0.35, 0.35  # The image's, in cable depths and in the shortest wavelengths.
IMAGE_ERROR = 0.01  # The share of the upgoing power that an imaged sea misses.


def unknown_sea(waves: LocalWaves, p: Sensor, envelope: Envelope, ghosts: TileGhosts) -> Panel | None:
    """The elevation over a cable at the `ghosts`' mean depth. None if it is calm, or the record cannot show it."""
    record, noise, depth, water = p.tiles.record, p.noise.ambient, float(np.mean(ghosts.depth)), waves.plane.water
    if envelope.density(float(noise.power.mean())) > ISOLATED_EVENTS or p.fmax > alias_frequency(record.dx, water):
        return None
    if abs(np.polyfit(np.linspace(0, 1, record.nx), np.asarray(ghosts.depth), 1)[0]) > SLANTED * depth:
        return None
    ghosts, loudest = ghosts.at(depth), int(p.tiles.smooth_power.sum(axis=(1, 2, 3)).argmax())
    observed, gain = power(p.tiles.fk[loudest]), ghosts.on(loudest, waves.aliases(loudest))[0].gain
    if notch_fill(observed[..., ghosts.notches], gain[..., ghosts.notches]).min() < ROUGH:
        return None
    from deghost.estimation.sea_surface import sea_elevation

    sea, order = None, slice(None, None, int(np.sign(record.dx)))
    axis = record.axes[1]._replace(d=abs(record.dx), o=float(record.x.min()))
    up = Wiener(waves, [p.tiles], [p.noise.by_tile], ghosts, quiet_zones=envelope.quiet_zones)({"p": record}, None)
    for threshold in THRESHOLDS:
        up = up if sea is None else inverse_under(sea, waves, p, ghosts)({"p": record}, depth)
        strong, smoothing = strong_waves(up, noise.at, p.fmax, water.vel, threshold), SMOOTHING * water.vel / p.fmax
        image = sea_elevation(waves, strong, record - strong, depth, (p.fmax / 10, p.fmax), REACH * depth, smoothing)
        sea = Panel(image[order], (axis,))
    return sea


def inverse_under(sea: Panel, waves: LocalWaves, p: Sensor, ghosts: TileGhosts, preserve: bool = False) -> Filter:
    def upgoing(records: Records, depth: Depth | None) -> Gather:
        depths = np.broadcast_to(ghosts.at(depth).depth, records["p"].nx).astype(float)
        return Inversion(waves, p.noise.ambient.at, ghosts, depths, IMAGE_ERROR, preserve, sea)(records["p"])

    return upgoing
