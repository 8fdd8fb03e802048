"""How the ghost's depth changes from tile to tile: waves lift the surface, and energy from the side shortens delays."""

import numpy as np

from deghost.estimation.ghost_scan import STEP, Fits, GhostScan
from deghost.gather import Array
from deghost.solvers.tile_ghosts import TileShifts
from deghost.transforms.tiling import Tiling

SHIFTS = np.arange(-36, 13)  # Trial depths from 0.64 to 1.16 times the cable's.
SHIFT_WIDTHS = (0.15, 0.05)  # In log depth, how far up and down a tile's ghost is likely to move if it does.
MOVED, CALM_TILES = 0.01, 2
"""The share of a window's tiles that move is found from them all, and from this many more of which that share does."""
SHARPNESS = 0.25  # Log likelihood for each unit of fit: neighbouring frequencies and waves are far from independent.
SIDE_SPREAD = 0.5
"""Energy from the side comes at many angles within a tile; their spread is this share of their mean effect."""


def tile_shifts(scan: GhostScan, fits: Fits, depths: Array, strength: float, tiling: Tiling) -> TileShifts:
    """Each tile's mean and spread over its trial depths, weighed by their likelihood."""
    spectra = scan.spectra
    channels = scan.spatial.centres.astype(int)[spectra.spatial_window]
    own = np.log(depths[channels] / scan.depths[0]) / STEP
    likelihood = fits.shared - strength / 2 * fits.size
    columns = np.clip(own[:, None] + SHIFTS, 0, len(scan.depths) - 1.001)
    below, above = (np.take_along_axis(likelihood, columns.astype(int) + step, axis=1) for step in (0, 1))
    likelihood = below + (columns % 1) * (above - below)

    distances = np.abs(channels + tiling.margins[0] - tiling.spatial.centres[:, None]) / tiling.spatial.size
    members = np.maximum(1 - 2 * distances, 0) * spectra.cosine**2
    in_window = spectra.window == np.c_[: spectra.windows]
    by_tile = np.stack([members[:, own] @ likelihood[own] for own in in_window])
    # A window that was left out overlaps its two neighbours by half.
    between = np.flatnonzero(~in_window[1:-1].any(axis=1)) + 1
    by_tile[between] = (by_tile[between - 1] + by_tile[between + 1]) / 2
    shifts = STEP * SHIFTS
    prior = np.exp(-0.5 * np.square(shifts / np.where(shifts < 0, *SHIFT_WIDTHS)))
    odds = _posterior(
        np.exp(SHARPNESS * strength * (by_tile - by_tile.max(axis=-1, keepdims=True))), prior / prior.sum()
    )
    mean = odds @ shifts
    variance = np.maximum(odds @ shifts**2 - mean**2, 0) + np.square(SIDE_SPREAD * np.minimum(mean, 0))
    return TileShifts(mean, np.sqrt(variance))


def _posterior(likelihood: Array, if_moved: Array) -> Array:
    """By (window, spatial window, shift). Most tiles of most shots stay where the cable is."""
    share = np.full((len(likelihood), 1, 1), 0.5)
    for _ in range(8):
        moving = share * if_moved * likelihood
        odds = moving + (1 - share) * (SHIFTS == 0) * likelihood + 1e-300
        total = odds.sum(axis=-1, keepdims=True)
        share = (moving / total).sum(axis=(1, 2), keepdims=True) + CALM_TILES * MOVED
        share /= likelihood.shape[1] + CALM_TILES
    return odds / total
