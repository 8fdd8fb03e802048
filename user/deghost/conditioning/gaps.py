"""Dead channels, rebuilt from their neighbours."""

import numpy as np

from deghost.gather import Array, G
from deghost.physics.ghost import power
from deghost.transforms import fft
from deghost.transforms.smoothing import Smoother, usual_level
from deghost.transforms.tiling import Tiling

WIDEST_GAP = 8
FAINT = 0.1
"""Of the usual amplitude around it. A broken group still records hum and crosstalk."""
GLIMPSE, GLIMPSE_EVERY = 16, 128
"""In samples."""
PASSES = 3
SHARPEST = 1e-5
"""Of the strongest wavenumber's power, which none is taken to lack."""


def dead_channels(data: Array) -> Array:
    """Which channels hear next to nothing, in narrow gaps. A wide gap, or a mostly empty cable, is taken as silence."""
    traces, count = data.shape[:-1], data.shape[-1] // GLIMPSE_EVERY
    glimpses = data[..., : count * GLIMPSE_EVERY].reshape(*traces, count, GLIMPSE_EVERY)[..., :GLIMPSE]
    # Few gathers have any, and a few runs of samples show that.
    if not _is_faint(glimpses.reshape(*traces, count * GLIMPSE), 4 * FAINT).any():
        return np.zeros(traces, bool)
    dead = _is_faint(data, FAINT)
    cables = zip(dead.reshape(-1, dead.shape[-1]), data.reshape(-1, *data.shape[-2:]), strict=True)
    for cable, samples in cables:
        empty = np.flatnonzero(cable)
        for gap in np.split(empty, np.flatnonzero(np.diff(empty) > 1) + 1):
            # Towards an end the waves themselves may fade away.
            at_end = len(gap) and (gap[0] == 0 or gap[-1] == len(cable) - 1)
            is_narrow = len(gap) <= WIDEST_GAP and 2 * len(empty) <= len(cable)
            cable[gap] = is_narrow & ~samples[gap].any(axis=1) if at_end else is_narrow
    return dead


def _is_faint(traces: Array, share: float) -> Array:
    levels = np.abs(traces).sum(axis=-1, keepdims=True)
    return (levels <= share * usual_level(levels))[..., 0]


def live_channels(data: Array) -> Array:
    """As (channel, 1), those that are neither dead nor silent."""
    return (data.any(axis=1) & ~dead_channels(data))[:, None]


def fill_dead(gather: G, tiling: Tiling, dead: Array | None = None) -> G:
    """The gather with its dead channels interpolated; live channels keep their samples."""
    dead = dead_channels(gather.data) if dead is None else dead
    if not dead.any():
        return gather
    data = gather.data.copy()
    for cable, gaps in zip(data.reshape(-1, gather.nx, gather.nt), dead.reshape(-1, gather.nx), strict=True):
        if gaps.any():
            cable[gaps] = _interpolate(cable / gather.peak, gaps, tiling) * gather.peak
    return gather.like(data)


def _interpolate(cable: Array, is_dead: Array, tiling: Tiling) -> Array:
    """The traces that put the least energy where each tile's own f-k spectrum is weak."""
    live, dead = np.flatnonzero(~is_dead), np.flatnonzero(is_dead)
    after = np.searchsorted(live, dead)
    cable[dead] = (cable[live[np.maximum(after - 1, 0)]] + cable[live[np.minimum(after, len(live) - 1)]]) / 2
    tiles, smoother = fft.ifft(tiling.to_fk(tiling.to_fx(cable)), axis=-2), tiling.smoother
    is_dead = np.pad(is_dead, tiling.margins[0])
    for index, span in enumerate(tiling.stretches.spans):
        stretch, gaps = tiles[:, index], np.flatnonzero(is_dead[span])
        for _ in range(PASSES if len(gaps) else 0):
            spectrum = fft.fft(stretch, axis=-2)
            strength = smoother.coarsen(power(spectrum))
            penalty = 1 / smoother.refine(strength / (strength.max(axis=-2, keepdims=True) + 1e-30) + 1e-5)
            coupling, gradient = (fft.ifft(part, axis=-2).swapaxes(1, 2) for part in (penalty, spectrum * penalty))
            change = np.linalg.solve(coupling[..., gaps[:, None] - gaps], gradient[..., gaps, None])
            stretch[:, gaps] -= change[..., 0].swapaxes(1, 2)
    return tiling.from_fx(lambda window: tiling.join(tiles[window])[dead])


def least_unlikely(data: Array, guess: Array, noise: Array, smoother: Smoother) -> Array:
    """The likeliest (window, channel, frequency) behind `data`, which has `noise` of that power in some cells.

    The waves' f-k spectrum is taken from the `guess`, and then from each result in turn.
    """
    size, counts = smoother.k.size, (noise > 0).sum(axis=1)
    groups = []
    for count in np.unique(counts[counts > 0]):
        window, f = np.nonzero(counts == count)
        channels = np.nonzero(noise[window, :, f] > 0)[1].reshape(-1, count)
        groups.append((window[:, None], channels, f[:, None]))
    for _ in range(PASSES):
        spectrum = fft.fft(guess, size, axis=1)
        strength = smoother.coarsen(power(spectrum))
        penalty = size / smoother.refine(strength + SHARPEST * strength.max(axis=1, keepdims=True) + np.float32(1e-30))
        coupling, gradient = (fft.ifft(part, axis=1) for part in (penalty, spectrum * penalty))
        for cells in groups:
            window, channels, f = cells
            matrix = coupling[window[..., None], channels[..., None] - channels[:, None], f[..., None]].astype(complex)
            trust = 1 / noise[cells].astype(float)
            matrix += trust[..., None] * np.eye(channels.shape[1])
            guess[cells] -= np.linalg.solve(
                matrix, (gradient[cells] + trust * (guess[cells] - data[cells]))[..., None]
            )[..., 0]
    return guess
