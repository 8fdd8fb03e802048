"""Adding and removing the ghost of a flat sea on one sensor."""

from dataclasses import replace

import numpy as np

from deghost.gather import Array, Depth, Gather, flat_depth, level_depth
from deghost.messages import InputError, require_choice
from deghost.methods.pressure.inverted import DECAY, solved
from deghost.methods.redatuming import output_field
from deghost.methods.shot import Shot, prepare
from deghost.physics.ghost import damped_inverse, echo, sensor_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.envelope import FILTER_ERROR, INVERSE_ERROR
from deghost.solvers.estimator import Estimator, TileDepths
from deghost.solvers.inversion import MODEL_ERROR, Inversion
from deghost.solvers.slanted import SLANTED, Slanted, slant_band
from deghost.solvers.wiener import Sensor, flat_ghost, weighted_sum
from deghost.transforms.depth_nodes import at_local_depth
from deghost.transforms.plane_waves import ALL
from deghost.transforms.tapers import hann_step

METHODS = ("adaptive", "regularized", "complex")
COMPONENTS = ("p", "vz")
ESTIMATED_DEPTH_ERROR = 3e-3
"""The `eps` for depths that were picked from the data."""
ISOLATED_EVENTS = 0.15
"""The `Shot.density` under which more work on the notches pays."""
FOR_DENSE_EVENTS, FOR_ISOLATED_EVENTS = (1, 0.01), (3, 0.002)
"""On a slanted cable, the further passes and the share of the echo that its band may miss."""
WORTH_A_SECOND_PASS = (0.2, 0.35)
"""A tile's mean `Envelope.doubt`. Events that follow each other closely leave less than this between them."""


def add_ghost(
    up: Gather,
    *,
    depth: Depth,
    component: str = "p",
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
    tiles: bool = True,
) -> Gather:
    """What a level or gently sloping cable records of the upgoing P or Vz (Koene, 2016, equation 1-11)."""
    require_choice("component", component, COMPONENTS)
    shot = prepare(up, water=water, vlmo=vlmo, py=py, isolate=False, tiles=tiles)

    def at_depth(level: float) -> Gather:
        return shot.waves.filter(shot.p, sensor_ghost(echo(shot.plane.kz, level, water.r0), component))

    return shot.restore(at_local_depth(at_depth, depth, shot.plane.highest_k), moved=True)


def remove_ghost(
    record: Gather,
    *,
    depth: Depth,
    source_depth: float | None = None,
    method: str = "adaptive",
    component: str = "p",
    eps: float | None = None,
    damping: float = 1.0,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
    fit_direct: bool = True,
    tiles: bool = True,
) -> Gather:
    """The upgoing part of P or Vz, by dividing out its ghost (Day et al., 2013, equation 7).

    `adaptive` damps each plane wave by its own noise-to-signal ratio, and also takes a depth for each channel,
    for which `eps` is the share of power that wrong depths may miss. The other two filter the whole gather.
    `regularized` damps all by `eps`, 0.01 by default (Koene, 2016, equation 1-7). `complex` gives the frequency
    an imaginary part of `damping` per second (Koene, equation 1-8; Asgedom et al., 2017, equation 6).

    With `source_depth`, the source's ghost goes in the same division, at the angle of each wave at the cable.
    """
    require_choice("method", method, METHODS)
    require_choice("component", component, COMPONENTS)
    if source_depth is not None:
        flat_depth(source_depth, "sdepth")
        if mode != "up":
            raise InputError(f"mode={mode} keeps a ghost that side=both removes; leave one of them out")
    decay = {"adaptive": DECAY, "regularized": 0.0, "complex": damping * record.nt * record.dt}[method]
    tiles = tiles and method == "adaptive"
    shot = prepare(record, water=water, vlmo=vlmo, py=py, fit_direct=fit_direct, tiles=tiles, decay=decay, depth=depth)
    shot = replace(shot, source=source_depth)
    if method == "adaptive":
        up = pressure_alone(shot, depth, component, eps)
    else:
        ghost = flat_ghost(shot.plane, level_depth(depth, f"method={method}"), component).response
        ghost = ghost if source_depth is None else ghost * flat_ghost(shot.plane, source_depth).response
        up = shot.waves.filter(shot.p, damped_inverse(ghost, (eps or 0.01) if method == "regularized" else 1e-12))
    return output_field(shot, up, mode, depth, datum)


def pressure_alone(shot: Shot[Gather], depth: Depth, component: str = "p", eps: float | None = None) -> Gather:
    """The noise-adaptive upgoing field."""
    level = flat_depth(depth)
    if level is not None:
        return estimated(shot, level, component)
    depths, error, padded, band = np.asarray(depth), eps or MODEL_ERROR, shot.with_tiles(SLANTED), None
    if shot.plane.is_local:
        is_dense, tiling = padded.density > ISOLATED_EVENTS, padded.plane.tiling
        passes, misfit = FOR_DENSE_EVENTS if is_dense else FOR_ISOLATED_EVENTS
        # A few events on a short cable are quick to solve in full, and that is several dB better.
        band = slant_band(tiling, depths, shot.wavelength, misfit) if is_dense or len(tiling.stretches) > 1 else None
    if band is None:
        noise = shot.noise("p").ambient.at
        return solved(shot, Inversion(shot.waves, noise, depths, error, component, source=shot.source))
    shot.tiles("p").release()
    solver = Slanted(padded.waves, padded.noise("p").by_tile, depths, band, error, component, shot.source)
    up, kept = solver.upgoing(padded.tiles("p")), 1 - padded.envelope.doubt
    for _ in range(passes):
        up = solver.corrected(up * kept)
    return padded.confine(up, INVERSE_ERROR)


def estimated(shot: Shot[Gather], cable: float | TileDepths, component: str = "p") -> Gather:
    """From all of the shot's P and Vz."""
    sensors = ["p", *{"vz"} & shot.motion.keys()]
    records, noises = [shot.tiles(name) for name in sensors], [shot.noise(name).by_tile for name in sensors]
    estimator = Estimator(shot.waves, records, noises, cable, shot.source, component)
    if not shot.plane.is_local:
        return estimator.field()
    if len(sensors) > 1 and shot.source is None:
        return shot.confine(estimator.field(), FILTER_ERROR)
    if shot.density <= ISOLATED_EVENTS:
        return shot.refine(estimator.field(in_two_steps=True), estimator.ringing)
    tiling = shot.plane.tiling
    doubt = tiling.noise_gain(shot.envelope.doubt) / (tiling.noise_gain() + np.float32(1e-9))
    # Single traces have no neighbours to even out their ringing, so it always counts.
    worth = hann_step(doubt, *WORTH_A_SECOND_PASS) if tiling.nk > 1 else np.ones_like(doubt)
    return shot.refine(estimator.field(worth), estimator.ringing)


def upgoing_spectra(shot: Shot[Gather], depth: Depth, frequencies: int) -> Array:
    """A first estimate of the upgoing (window, channel, frequency), at the lowest `frequencies`."""
    if (level := flat_depth(depth)) is not None:
        return shot.plane.tiling.from_fk(upgoing_tiles(shot, level, frequencies))
    solver = Inversion(shot.waves, shot.noise("p").ambient.at, np.asarray(depth), MODEL_ERROR, frequencies=frequencies)
    return solver.upgoing(shot.p)[..., :frequencies]


def upgoing_tiles(shot: Shot[Gather], level: float, frequencies: int) -> Array:
    """`upgoing_spectra` of a level cable, still as tiles."""
    sensors = [Sensor(shot.tiles("p"), flat_ghost(shot.plane, level, "p", frequencies), shot.noise("p").by_tile)]
    return weighted_sum(shot.waves, ALL, sensors)


def pressure_to_vz(
    p: Gather,
    *,
    depth: Depth,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
    fit_direct: bool = True,
    tiles: bool = True,
) -> Gather:
    """The Vz that goes with P under a flat sea (Day et al., 2013, equation 6)."""
    shot = prepare(p, water=water, vlmo=vlmo, py=py, fit_direct=fit_direct, tiles=tiles, decay=DECAY, depth=depth)
    down_less_up = shot.p - pressure_alone(shot, depth) * 2
    return shot.restore(shot.waves.filter(down_less_up, 1 / shot.plane.secant)) / water.impedance
