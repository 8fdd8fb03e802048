"""SSAD: the right ghost delay gives the sparsest upgoing field (Koene, 2016, equation 2-1)."""

import numpy as np
from scipy import fft, ndimage

from deghost.estimation.delay_scan import DelayScan
from deghost.gather import Array, Depth, Gather
from deghost.methods.pressure import adaptive
from deghost.methods.pressure.adaptive import EPS, Adaptive, Picks, cell_ghosts, cell_picks, is_peak, pooled_picks
from deghost.physics.ghost import damped_inverse, delayed_ghost_term, pressure_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.parallel import thread_map
from deghost.transforms.taup_panels import WINDOWING, Windowing

SPARSITY, SPARSE_STEPS = 0.02, 60  # Equation 2-1's weight, and the steps in which shrinkage converges with it.


def sparseness(spectra: Array, omega: Array, delays: Array, r0: float, eps: float) -> Array:
    """The L1 norm of the data over that of the data deghosted with each delay (equation 2-1), as (cell, delay)."""

    def norm(values: Array) -> Array:
        return np.abs(fft.irfft(values, 2 * len(omega))).sum(axis=-1) + np.float32(1e-30)

    inverses = damped_inverse(pressure_ghost(delayed_ghost_term(omega, delays[:, None], r0)), eps)
    return norm(spectra)[:, None] / np.stack(thread_map(lambda inverse: norm(spectra * inverse), inverses), axis=1)


def sparse_adaptive(
    p: Gather,
    *,
    depth: Depth,
    margin: float | None = None,
    pool: bool = True,
    sparsity: float = SPARSITY,
    windowing: Windowing = WINDOWING,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
    lowcut: float | None = None,
) -> Adaptive:
    """Deghost with the delay that gives the sparsest result.

    Without `pool`, each local plane wave is also inverted sparsely, with equation 2-1's weight `sparsity` as a share of
    its peak. That is not linear.
    """

    def pick(scan: DelayScan, shallowest: float) -> Picks:
        def score(spectra: Array) -> Array:
            # With no notch in the band, any delay looks sparse.
            return sparseness(spectra, scan.omega, scan.delays, water.r0, EPS) * (scan.delays * scan.taup.f[-1] >= 1)

        def peaks(spectra: Array) -> Array:
            scores = score(spectra)
            return scores * ndimage.maximum_filter1d(is_peak(scores) & (np.roll(scores, 1, axis=-1) > 0), 3)

        def change(f: Array, spectra: Array) -> Array:
            """Equation A-3 adds up less down to P, which gives back what the sparse fields lose."""
            picked, result = picks.delays > 0, np.zeros_like(spectra)
            ghost = cell_ghosts(f, picks.delays[picked], water)
            result[picked] = _sparse_deconvolution(spectra[picked], ghost, sparsity) * (2 - ghost) - spectra[picked]
            return result / 2

        if not pool:
            picks = cell_picks(scan, peaks, shallowest)
            return picks._replace(change=change)
        pooled = scan.pooled(score, float(np.mean(depth)), shallowest)
        excess = pooled.scores - np.median(pooled.scores, axis=1, keepdims=True)
        return pooled_picks(scan, pooled._replace(scores=excess.clip(0)), ndimage.maximum_filter1d(is_peak(excess), 3))

    return adaptive.deghost_adaptively(
        p, pick, depth, margin, windowing, (mode, datum), water, vlmo, fit_direct, lowcut
    )


def _sparse_deconvolution(spectra: Array, ghost: Array, sparsity: float) -> Array:
    """Equation 2-1 for a known delay, by accelerated soft thresholding in time."""
    count, size = spectra.shape[-1], 2 * spectra.shape[-1]
    threshold = sparsity / 4 * np.abs(fft.irfft(spectra, size)).max(axis=-1, keepdims=True)
    up = ahead = np.zeros_like(spectra)
    for step in range(SPARSE_STEPS):
        trace = fft.irfft(ahead + ghost.conj() * (spectra - ghost * ahead) / 4, size)
        up, previous = fft.rfft(trace - np.clip(trace, -threshold, threshold))[..., :count], up
        ahead = up + step / (step + 3) * (up - previous)
    return up
