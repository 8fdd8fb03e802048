"""Energy minimization: the right ghost delay leaves the least energy (Koene, 2016, equation 2-3)."""

import numpy as np
from scipy import ndimage

from deghost.estimation.delay_scan import DelayScan
from deghost.gather import Array, Depth, Gather
from deghost.methods.pressure import adaptive
from deghost.methods.pressure.adaptive import EPS, Adaptive, Picks, cell_ghosts, cell_picks, is_peak, pooled_picks
from deghost.physics.ghost import damped_inverse, delayed_ghost_term, ghost_delay, power, pressure_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.taup_panels import WINDOWING, Windowing

LEAST_GAIN, MULTIPLE_GAIN = 1.5, 0.25  # The bars of equation 2-3.


def energy_gain(spectra: Array, omega: Array, delays: Array, r0: float, eps: float) -> Array:
    """The energy of the data over that of the data deghosted with each delay (equation 2-3), as (cell, delay)."""
    inverse = 1 / (power(pressure_ghost(delayed_ghost_term(omega, delays[:, None], r0))) + eps)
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
    lowcut: float | None = None,
) -> Adaptive:
    """Deghost with the delay that leaves the least energy. The cable may be `margin` m off the nominal `depth`."""

    def pick(scan: DelayScan, shallowest: float) -> Picks:
        def score(spectra: Array) -> Array:
            return energy_gain(spectra, scan.omega, scan.delays, water.r0, eps)

        def change(f: Array, spectra: Array) -> Array:
            inverse = damped_inverse(cell_ghosts(f, picks.delays, water), eps)
            return spectra * (inverse - 1) * (picks.delays[..., None] > 0)

        fmax = scan.taup.f[-1]
        if not pool:
            picks = cell_picks(scan, (lambda s: constrained(score(s), scan.delays, fmax)) if constraints else score)
            return picks._replace(change=change)
        plain = scan.by_depth(np.log(score(scan.spectra(scan.strong_cells[0])) + 1e-9), 0)
        white = scan.pooled(lambda spectra: np.log(score(spectra) + 1e-9), float(np.mean(depth)), 0)
        allowed = (plain.depths >= shallowest) & plain.scores.any(axis=1, keepdims=True)
        if constraints:
            peaks = constrained(np.exp(plain.scores), ghost_delay(plain.depths, water), fmax) > 0
            allowed &= ndimage.maximum_filter1d(peaks, 3)
        return pooled_picks(scan, white._replace(scores=np.exp(white.scores)), allowed)

    return adaptive.deghost_adaptively(
        p, pick, depth, margin, windowing, (mode, datum), water, vlmo, fit_direct, lowcut
    )
