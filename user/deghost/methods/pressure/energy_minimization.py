"""Energy minimization: the right ghost delay leaves the least energy (Koene, 2016, equation 2-3)."""

import numpy as np
from scipy import ndimage

from deghost.gather import Array, Depth, Gather
from deghost.methods.pressure.adaptive import (
    EPS,
    Adaptive,
    cell_ghosts,
    cell_picks,
    cell_result,
    depths_by_channel,
    is_peak,
    pooled_result,
    scan_around,
)
from deghost.methods.pressure.flat_sea import ESTIMATED_DEPTH_ERROR, pressure_alone
from deghost.methods.shot import prepare
from deghost.physics.ghost import damped_inverse, delayed_echo, ghost_delay, power, pressure_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.slant_panels import WINDOWING, Windowing

LEAST_GAIN = 1.5
MULTIPLE_GAIN = 0.25


def energy_gain(spectra: Array, omega: Array, delays: Array, r0: float, eps: float) -> Array:
    """The energy of the data over that of the data deghosted with each delay (equation 2-3), as (cell, delay)."""
    inverse = 1 / (power(pressure_ghost(delayed_echo(omega, delays[:, None], r0))) + eps)
    return power(spectra).sum(axis=-1, keepdims=True) / (power(spectra) @ inverse.T + np.float32(1e-30))


def constrained(gains: Array, delays: Array, fmax: float) -> Array:
    """`gains` at evenly spaced `delays` from one step up, zeroed but around the peaks that equation 2-3 allows.

    A fraction of the true delay fills only some notches, and also leaves little energy. It shows in that one
    of its multiples passes the same test; `MULTIPLE_GAIN` is the thesis' bar for an undamped inverse.
    """
    allowed = is_peak(gains) & (delays * fmax >= 1) & (gains >= LEAST_GAIN)
    bar = np.maximum(MULTIPLE_GAIN, 1.3 * np.median(gains[..., len(delays) // 2 :], axis=-1, keepdims=True))
    for n in range(2, int(delays[-1] * fmax) + 1):
        multiples = gains[..., n - 1 :: n]
        allowed[..., : multiples.shape[-1]] &= multiples <= bar
    return gains * ndimage.maximum_filter1d(allowed, 3)


def minimize_energy(
    p: Gather,
    *,
    depth: Depth,
    margin: float | None = None,
    pool: bool = True,
    constraints: bool = True,
    eps: float = EPS,
    windowing: Windowing = WINDOWING,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
) -> Adaptive:
    """Deghost with the delay that leaves the least energy. The cable may be `margin` m off the nominal `depth`."""
    shot = prepare(p, water=water, vlmo=vlmo, fit_direct=fit_direct, depth=depth)
    scan, shallowest = scan_around(shot, depth, margin, windowing)

    def score(spectra: Array) -> Array:
        return energy_gain(spectra, scan.omega, scan.delays, water.r0, eps)

    if pool:
        plain = scan.by_depth(np.log(score(scan.spectra(scan.witnesses[0])) + 1e-9), 0)
        white = scan.pooled(lambda spectra: np.log(score(spectra) + 1e-9), float(np.mean(depth)), 0)
        allowed = (plain.depths >= shallowest) & (plain.weights[:, None] > 0)
        if constraints:
            peaks = constrained(np.exp(plain.scores), ghost_delay(plain.depths, water), scan.slants.f[-1]) > 0
            allowed &= ndimage.maximum_filter1d(peaks, 3)
        depths = depths_by_channel(scan, white, np.exp(white.scores) * allowed)
        up = shot.total if depths is None else pressure_alone(shot, depths, eps=ESTIMATED_DEPTH_ERROR)
        return pooled_result(scan, shot, up, depths, depth, mode, datum)

    delays = cell_picks(
        scan, (lambda s: constrained(score(s), scan.delays, scan.slants.f[-1])) if constraints else score
    )

    def deghost(f: Array, spectra: Array) -> Array:
        return spectra * (damped_inverse(cell_ghosts(f, delays, water), eps) - 1) * (delays[..., None] > 0)

    up = shot.p + p.like(scan.slants.inverse(scan.cells.filter(deghost, scan.panels)))
    return cell_result(scan, shot, up, delays, depth, mode, datum)
