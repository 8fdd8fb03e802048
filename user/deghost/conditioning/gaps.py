"""Dead channels, rebuilt from their neighbours."""

from dataclasses import replace

import numpy as np

from deghost.gather import Array, Gather
from deghost.operators.interpolation import Gaps, Interpolation
from deghost.physics.ghost import power
from deghost.transforms import fft
from deghost.transforms.smoothing import usual_level
from deghost.transforms.tiling import Tiling

WIDEST_GAP = 8  # Channels. No interpolation holds across more.
FAINT = 0.1  # Of the usual amplitude around it. A broken group still records hum and crosstalk.
PASSES = 3  # More gain nothing.
SHARPEST = 1e-5  # Of the strongest wavenumber's power, which none is taken to lack.


def dead_channels(data: Array) -> Array:
    """Which channels record next to nothing, in narrow gaps. A wide gap, or a mostly empty cable, is silence."""
    energies = np.vecdot(data, data)[:, None]
    dead = (energies <= FAINT**2 * usual_level(energies))[:, 0]
    empty = np.flatnonzero(dead)
    for gap in np.split(empty, np.flatnonzero(np.diff(empty) > 1) + 1) if len(empty) else ():
        is_narrow = len(gap) <= WIDEST_GAP and 2 * len(empty) <= len(dead)
        # Towards an end the waves themselves may fade away.
        dead[gap] = is_narrow & ~data[gap].any(axis=1) if gap[0] == 0 or gap[-1] == len(dead) - 1 else is_narrow
    return dead


def live_channels(data: Array) -> Array:
    """As (channel, 1), those that are neither dead nor silent."""
    return (data.any(axis=1) & ~dead_channels(data / (np.abs(data).max() or 1)))[:, None]


def design_interpolation(tiling: Tiling, guess: Array, data: Array, noise: Array) -> list[Gaps]:
    """For the (window, channel, frequency) `data`, which have `noise` of that power in some cells.

    It is iteratively reweighted least squares: the waves' f-k power is taken from the `guess`, and then from each
    result in turn.
    """
    spatial, designed = tiling.spatial, []
    for index, (span, taper) in enumerate(zip(spatial.spans, spatial.tapers[..., None], strict=True)):
        windows = np.flatnonzero(noise[:, span].any(axis=(1, 2)))
        if not len(windows):
            continue
        own_noise = noise[windows, span] * (taper**2 + np.float32(1e-9))
        gaps = Gaps(index, windows, own_noise, _penalty(guess[windows, span] * taper, tiling))
        for _ in range(PASSES - 1):
            gaps = gaps._replace(penalty=_penalty(gaps.filled(data[windows, span] * taper), tiling))
        designed.append(gaps)
    return designed


def _penalty(spectra: Array, tiling: Tiling) -> Array:
    strength = tiling.smoother.coarsen(power(fft.fft(spectra, tiling.nk, axis=1)))
    strength += SHARPEST * strength.max(axis=1, keepdims=True) + np.float32(1e-30)
    return tiling.nk / tiling.smoother.refine(strength)


def design_gap_filling(cable: Gather, is_dead: Array, tiling: Tiling) -> Interpolation:
    """Dead channels are rebuilt, and live ones keep their samples."""
    tiling, live, dead = replace(tiling, extend_cable=False), np.flatnonzero(~is_dead), np.flatnonzero(is_dead)
    filters = tiling.trace_filters(cable.data)
    spectra, after = tiling.to_fx(cable.data, filters), np.searchsorted(live, dead)
    spectra[:, dead] = spectra[:, live[np.clip([after - 1, after], 0, len(live) - 1)]].mean(axis=1)
    noise = np.broadcast_to(np.where(is_dead, np.float32(np.inf), 0)[:, None], spectra.shape)
    return Interpolation(tiling, filters, design_interpolation(tiling, spectra, spectra, noise), is_dead[:, None])
