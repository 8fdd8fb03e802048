"""The sparse inversion as a whole result, completed and checked against the linear one."""

import numpy as np

from deghost.estimation.depth import CLEAR, SURE
from deghost.estimation.level_fit import fit_notches
from deghost.gather import Array, Depth, Gather
from deghost.messages import note
from deghost.methods.shot import Shot
from deghost.solvers.envelope import INVERSE_ERROR
from deghost.solvers.estimator import Estimator
from deghost.solvers.sparse import Shrinker, Sparse, sparse_upgoing
from deghost.transforms.plane_waves import alias_frequency
from deghost.transforms.smoothing import local_mean
from deghost.transforms.tapers import hann_step

SPARSE_LEVEL = (0.2, 0.12)
"""A record is sparse if most of it has less than this share of the level of the next few periods."""
LARGEST_GROWTH = 1.15
"""Both results explain the record, so power that one has over the other is ringing."""
FEWEST_CHANNELS = 32
STEEP = (0.45, 0.35)
"""Depths that spread by this share are a slanted cable, and no longer like a level one under an uneven surface."""
DEEP_NOTCH = 0.035
CABLE_BEND_WAVELENGTHS = 4
WORTH_DENOISING = (5e-5, 2e-4)
PAIR_NOISE_GAIN = 0.5
"""Of two equally noisy sensors whose squared ghosts add up to 4."""


def sparseness(shot: Shot[Gather]) -> float:
    """From 1 to 0. Where events follow each other closely, tiles hold no few waves, and a fit would invent some."""
    return float(hann_step(shot.density, *SPARSE_LEVEL))


def sparse_field(shot: Shot[Gather], stable: Gather, depth: Depth, blind: bool = False) -> tuple[Gather, Sparse | None]:
    """The upgoing pressure, and the sparse fit that it rests on. Without one, it is the `stable`, linear estimate."""
    envelope = shot.envelope
    if not sparseness(shot):
        note("a gather's events are too close for a sparse inversion, so the linear one was used", "dense")
        return stable, None
    with np.errstate(over="ignore", invalid="ignore"):
        fit = sparse_upgoing(
            shot.waves, shot.noise("p").ambient.at, shot.fmax, envelope.trust(INVERSE_ERROR), depth, blind
        )
        # What the sparse field left holds the weak events.
        left = shot.waves.tiles(fit.residual)
        rest = Estimator(shot.waves, [left], [shot.noise("p").by_tile], float(fit.heights.mean())).field()
        up = shot.confine(fit.up + rest, INVERSE_ERROR)
        # Under a rough sea the linear estimate is damped to less than the half of P that goes up.
        expected = max(envelope.gained_power(stable), envelope.gained_power(shot.p) / 2)
        if envelope.gained_power(up) <= LARGEST_GROWTH * expected:
            return up, fit
    note("the sparse inversion did not converge on a gather, so the linear one was used", "diverged")
    return stable, None


def sparse_finish(shot: Shot[Gather], linear: Gather, depths: Array, confidence: float) -> tuple[Gather, Array, str]:
    """The `linear` estimate, sharpened as far as the record is a few isolated, unaliased events and the depths sure.

    With it come the depths, which now follow any waves, and a phrase on the sea.
    """
    p, noise, sure = shot.p, shot.noise("p").ambient, float(hann_step(confidence, *SURE))
    share = confidence >= CLEAR and shot.source is None and p.nx >= FEWEST_CHANNELS and sparseness(shot)
    if not share or shot.fmax > 2 * alias_frequency(p.dx, shot.water):
        return linear, depths, ""
    if shot.motion:
        # Two sensors have no notches to fill, but the weak plane waves between events are noise.
        share *= sure * float(hann_step(noise.power.mean() / p.data.var(dtype=float), *WORTH_DENOISING))
        if not share:
            return linear, depths, ""
        shrink = Shrinker(linear, noise.scaled(PAIR_NOISE_GAIN).at, shot.fmax, shot.water.vel)
        return linear + (shrink(linear) - linear) * share, depths, ""
    level = _proven_level(shot, depths)
    if level is None:
        share *= sure * float(hann_step(np.ptp(np.quantile(depths, (0.1, 0.9))) / np.median(depths), *STEEP))
    if not share:
        return linear, depths, ""
    up, fit = sparse_field(shot, linear, depths if level is None else np.full(p.nx, level), blind=level is None)
    if fit is None:
        return linear, depths, ""
    waves = fit.heights - local_mean(fit.heights[None], CABLE_BEND_WAVELENGTHS * shot.wavelength / abs(p.dx), 1)
    sea = f", waves {4 * waves.std():.1f} m, reflectivity {fit.r0:.2f}"
    return linear + (up - linear) * share, depths + share * (fit.heights - depths), sea


def _proven_level(shot: Shot[Gather], depths: Array) -> float | None:
    """The depth of a level cable under a flat sea, if deep notches prove one, however unsure the `depths` were.

    A search for more could then only add errors.
    """
    if np.ptp(depths):
        return None
    level, left = fit_notches(shot.waves, float(depths[0]))
    return level if left < DEEP_NOTCH else None
