"""SSAD: the right ghost delay gives the sparsest upgoing field (Koene, 2016, equation 2-1)."""

import numpy as np
from scipy import fft, ndimage

from deghost.conditioning.design import condition
from deghost.estimation.delay_scan import DelayScan
from deghost.estimation.envelope import INVERSE_ERROR, Envelope
from deghost.estimation.noise import Sensor
from deghost.gather import Array, Depth, Gather
from deghost.methods.pressure.adaptive import EPS, Adaptive, cell_ghosts, cell_picks, is_peak, pooled_picks, scan_around
from deghost.methods.pressure.inverse import design_inverse
from deghost.methods.pressure.sparse_field import sparse_field
from deghost.operators.operator import pass_through
from deghost.operators.output import design_output
from deghost.physics.ghost import damped_inverse, delayed_ghost_term, pressure_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.damping import ESTIMATED_DEPTH_ERROR
from deghost.solvers.tile_ghosts import TileGhosts
from deghost.transforms.local_waves import local_waves
from deghost.transforms.parallel import thread_map
from deghost.transforms.taup_panels import WINDOWING, Windowing

SPARSITY, SPARSE_STEPS = 0.02, 60
"""Equation 2-1's weight, and the steps in which shrinkage converges with it."""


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
) -> Adaptive:
    """Deghost by sparse inversion, with the delay that gives the sparsest result.

    `sparsity` is equation 2-1's weight, as a share of each local plane wave's peak; pooled, it adapts itself.
    """
    design = condition(p, water, fit_direct=fit_direct)
    waves = local_waves(design.p, design.period, water, vlmo)
    sensor, envelope = Sensor(waves.guide), Envelope(design.p, design.period, waves.tiling)
    scan, shallowest = scan_around(waves.plane, sensor, depth, margin, windowing)
    blend, output = envelope.blend(INVERSE_ERROR), design_output(waves, mode, datum)

    def score(spectra: Array) -> Array:
        # With no notch in the band, any delay looks sparse.
        return sparseness(spectra, scan.omega, scan.delays, water.r0, EPS) * (scan.delays * scan.taup.f[-1] >= 1)

    def peaks(spectra: Array) -> Array:
        scores = score(spectra)
        return scores * ndimage.maximum_filter1d(is_peak(scores) & (np.roll(scores, 1, axis=-1) > 0), 3)

    if pool:
        pooled = scan.pooled(score, float(np.mean(depth)), shallowest)
        excess = pooled.scores - np.median(pooled.scores, axis=1, keepdims=True)
        picks = pooled_picks(
            scan, pooled._replace(scores=np.maximum(excess, 0)), ndimage.maximum_filter1d(is_peak(excess), 3)
        )
        if not picks.depths.any():
            return picks.report(pass_through(design).own_field(), scan)
        ghosts = TileGhosts(waves.plane, picks.depths)
        linear = design_inverse(waves, sensor, envelope, ghosts, design.period, ESTIMATED_DEPTH_ERROR)
        up = sparse_field(waves, sensor, envelope, picks.depths, blend(design.p, linear(design.records, picks.depths)))
    else:
        picks = cell_picks(scan, peaks, shallowest)
        up = blend(design.p, design.p + p.like(_sparse_change(scan, picks.delays, sparsity)))
    # A sparse inversion is not linear, so there is no operator to hand back.
    field = output(design.conditioning["p"].repaired(p), up, picks.cable(depth))
    return picks.report(design.restore(field, output.moves), scan)


def _sparse_change(scan: DelayScan, delays: Array, sparsity: float) -> Array:
    """Equation A-3 adds up less down to P, which gives back what the sparse fields lose."""

    def change(f: Array, spectra: Array) -> Array:
        picked, result = delays > 0, np.zeros_like(spectra)
        ghost = cell_ghosts(f, delays[picked], scan.water)
        result[picked] = _sparse_deconvolution(spectra[picked], ghost, sparsity) * (2 - ghost) - spectra[picked]
        return result

    return scan.taup.inverse(scan.cells.filter(change, scan.panels)) / 2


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
