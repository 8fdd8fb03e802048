"""SSAD: the right ghost delay gives the sparsest upgoing field (Koene, 2016, equation 2-1)."""

import numpy as np
from scipy import fft, ndimage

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
from deghost.methods.pressure.sparse_field import sparse_field
from deghost.methods.shot import prepare
from deghost.physics.ghost import damped_inverse, delayed_echo, pressure_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.parallel import thread_map
from deghost.transforms.slant_panels import WINDOWING, Windowing

SPARSITY = 0.02
SPARSE_STEPS = 60


def sparseness(spectra: Array, omega: Array, delays: Array, r0: float, eps: float) -> Array:
    """The L1 norm of the data over that of the data deghosted with each delay (equation 2-1), as (cell, delay)."""

    def norm(values: Array) -> Array:
        return np.abs(fft.irfft(values, 2 * len(omega))).sum(axis=-1) + np.float32(1e-30)

    inverses = damped_inverse(pressure_ghost(delayed_echo(omega, delays[:, None], r0)), eps)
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
) -> Adaptive:
    """Deghost by sparse inversion, with the delay that gives the sparsest result.

    `sparsity` is equation 2-1's weight, as a share of each local plane wave's peak; pooled, it adapts itself.
    """
    shot = prepare(p, water=water, vlmo=vlmo, fit_direct=fit_direct, depth=depth)
    scan, shallowest = scan_around(shot, depth, margin, windowing)

    def score(spectra: Array) -> Array:
        # With no notch in the band, any delay looks sparse.
        return sparseness(spectra, scan.omega, scan.delays, water.r0, EPS) * (scan.delays * scan.slants.f[-1] >= 1)

    if pool:
        pooled = scan.pooled(score, float(np.mean(depth)), shallowest)
        excess = pooled.scores - np.median(pooled.scores, axis=1, keepdims=True)
        depths = depths_by_channel(scan, pooled, np.maximum(excess, 0) * ndimage.maximum_filter1d(is_peak(excess), 3))
        up = shot.total
        if depths is not None:
            up = sparse_field(shot, pressure_alone(shot, depths, eps=ESTIMATED_DEPTH_ERROR), depths)[0]
        return pooled_result(scan, shot, up, depths, depth, mode, datum)

    def peaks(spectra: Array) -> Array:
        scores = score(spectra)
        return scores * ndimage.maximum_filter1d(is_peak(scores) & (np.roll(scores, 1, axis=-1) > 0), 3)

    delays = cell_picks(scan, peaks, shallowest)

    def up_less_down(f: Array, spectra: Array) -> Array:
        """Equation A-3 adds this to P, which gives back what the sparse fields lose."""
        picked, result = delays > 0, spectra.copy()
        ghost = cell_ghosts(f, delays[picked], water)
        result[picked] = _sparse_deconvolution(spectra[picked], ghost, sparsity) * (2 - ghost)
        return result - spectra

    up = shot.p + p.like(scan.slants.inverse(scan.cells.filter(up_less_down, scan.panels))) / 2
    return cell_result(scan, shot, up, delays, depth, mode, datum)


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
