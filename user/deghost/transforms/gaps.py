"""Dead channels, rebuilt from their neighbours."""

import numpy as np

from deghost.gather import Array, G, Gather
from deghost.physics.ghost import power
from deghost.transforms import fft
from deghost.transforms.fk import plane_waves
from deghost.transforms.smoothing import coarsen, refine

WIDEST_GAP = 8
PASSES = 3
SOLVED_TOGETHER = 48


def dead_channels(traces: Array) -> Array:
    """Indices of all-zero channels in narrow gaps. A wide gap, or a mostly empty gather, is taken as silence."""
    dead = np.flatnonzero(~traces.any(axis=1))
    if 2 * len(dead) > len(traces):
        return dead[:0]
    gaps = np.split(dead, np.flatnonzero(np.diff(dead) > 1) + 1)
    return np.concatenate([dead[:0], *(gap for gap in gaps if len(gap) <= WIDEST_GAP)])


def fill_dead(gather: G) -> G:
    """The gather with its dead channels interpolated; live channels keep their samples."""
    cables = gather.data.reshape(-1, gather.nx, gather.nt)
    gaps = [dead_channels(cable) for cable in cables]
    if not any(map(len, gaps)):
        return gather
    cables = cables.copy()
    for cable, dead in zip(cables, gaps, strict=True):
        if len(dead):
            cable[dead] = _interpolate(Gather(cable, dt=gather.dt, dx=gather.dx), dead)
    return gather.like(cables.reshape(gather.data.shape))


def _interpolate(gather: Gather, dead: Array) -> Array:
    """The traces that put the least energy where the gather's own f-k spectrum is weak."""
    plane = plane_waves(gather.grid, decay=0.0)
    block = plane.block(hertz=1.5, metres=800)
    scale = gather.peak
    spectra = plane.to_fx(gather) / scale
    live = np.setdiff1d(np.arange(gather.nx), dead)
    after = np.searchsorted(live, dead)
    spectra[dead] = (spectra[live[np.maximum(after - 1, 0)]] + spectra[live[np.minimum(after, len(live) - 1)]]) / 2
    for _ in range(PASSES):
        spectrum = plane.fx_to_fk(spectra)
        strength = coarsen(power(spectrum), block)
        penalty = 1 / refine(strength + 1e-5 * strength.max(axis=0) + 1e-20, block, spectrum.shape)
        coupling = fft.ifft(penalty, axis=0).T
        gradient = plane.fk_to_fx(spectrum * penalty).T
        for group in np.array_split(dead, -(-len(dead) // SOLVED_TOGETHER)):
            normal = coupling[:, group[:, None] - group]
            spectra[group] -= np.linalg.solve(normal, gradient[:, group, None])[..., 0].T
    return plane.from_fx(spectra[dead]) * scale
