"""Where in (window, channel, frequency) a record holds noise that only a few channels have, and how much."""

import numpy as np

from deghost.gather import Array
from deghost.physics.ghost import power
from deghost.transforms.smoothing import NEIGHBOURS, Coarse, running_mean, usual_level

BURST, FRINGE = 16.0, 2.5
"""Power over the neighbours' from which a cell is a burst, and from which one beside a burst belongs to it."""
ABRUPT = 8.0  # Power over that of the next channel inward, which no wave has.
AT_ENDS = 8  # The first and the last window hold the traces' extensions, which differ this much more between channels.
GROWTH = 4  # The cells by which a burst's fringe may reach out.
QUIET = 1e-3  # Of the power at the strongest frequency. Nothing fainter is worth a repair.
SMOOTH_PHASE = 0.45 * np.pi
"""Up to this change from channel to channel, a wave has a roughness of under an eighth of its power."""
ROUGH = (0.4, 0.02)
"""The shares of a cell's power that are rough in swell noise and in its fringe, over what a wave could have."""
FOURTH_DIFFERENCE_GAIN = 70  # Of power, on white noise.
CALM_QUANTILE = 0.3  # At least this share of a record is taken to be free of swell noise.


def find_bursts(levels: Array, usual: Array) -> Array:
    """The cells of (window, channel, band) whose power stands far over the `usual_level` of the channels around."""
    # A wave reaches the neighbours at other times. Beside silence there is nothing to compare with.
    passing = _spread(usual, 0)
    bar = np.where(usual > 1e-12 * usual.max(), passing + QUIET * passing.max(axis=2, keepdims=True), np.inf)
    bursts = levels > _threshold(len(levels)) * bar
    return _grown(bursts & ~_is_passing_wave(levels), levels > FRINGE * usual) if bursts.any() else bursts


def _is_passing_wave(levels: Array) -> Array:
    """A second look, for the direct wave: it can cross a window within few channels, and fades fast."""
    observed, reach = _spread(levels, 0), min(NEIGHBOURS, levels.shape[1]) // 2
    is_wave = levels < BURST * usual_level(observed)
    # At the cable's ends all neighbours lie to one side, so a steady rise stands over their median.
    for inward in (slice(None), slice(None, None, -1)):
        next_channel = _spread(observed[:, inward][:, 1 : reach + 1], 2)
        is_wave[:, inward][:, :reach] |= levels[:, inward][:, :reach] < ABRUPT * next_channel
    return is_wave


def _threshold(windows: int) -> Array:
    return BURST * np.where(np.arange(windows) % max(windows - 1, 1), 1, AT_ENDS).astype(np.float32)[:, None, None]


def swell_noise(spectra: Array, dead: Array, levels: Array, coarse: Coarse, phases: Array) -> Array:
    """Its power. It can be wider than any neighbourhood, but long waves are smooth along the cable, and it is not.

    `phases` is by coarse frequency the most that a wave in water turns from one channel to the next.
    """
    noise, low = np.zeros_like(levels), int(np.searchsorted(phases, SMOOTH_PHASE))
    means = coarse.means[:low, : np.count_nonzero(coarse.means[:low].any(axis=0))]
    rough = power(np.diff(spectra[..., : means.shape[1]], 4, axis=1)) @ means.T / FOURTH_DIFFERENCE_GAIN
    rough = np.pad(rough * ~_spread(_spread(dead, 0), 0)[2:-2, None], ((0, 0), (2, 2), (0, 0)), mode="edge")
    own = running_mean(levels[..., :low], 5, 1)
    leak = own * ((2 * np.sin(phases[:low] / 2)) ** 8 / FOURTH_DIFFERENCE_GAIN).astype(np.float32)
    observed = rough[rough.any(axis=2)]
    if not observed.size:
        return noise
    calm = np.quantile(observed[::7], CALM_QUANTILE, axis=0).astype(np.float32)
    calm = np.maximum(calm, np.quantile(rough[:, ::3], CALM_QUANTILE / 3, axis=1, keepdims=True).astype(np.float32))
    # A loud wave at a window's edge leaks into the lowest frequencies, and unevenly.
    leaked = QUIET * running_mean(_spread(levels.max(axis=2, keepdims=True), 0), 5, 1)
    swell = (rough > 2 * _threshold(len(levels)) * calm + leaked) & (rough > leak + ROUGH[0] * own)
    swell[..., 0] &= low == 1
    if swell.any():
        noise[..., :low] = rough * _grown(swell, (rough > 2 * FRINGE * calm) & (rough > leak + ROUGH[1] * own))
    return noise


def _grown(seeds: Array, allowed: Array) -> Array:
    for _ in range(GROWTH):
        seeds = seeds | allowed & (_spread(seeds, 0) | _spread(seeds, 1) | _spread(seeds, 2))
    return seeds


def _spread(values: Array, axis: int) -> Array:
    """The largest of each value and its two neighbours."""
    along = np.moveaxis(values, axis, 0)
    spread = along.copy(order="K")
    np.maximum(spread[1:], along[:-1], out=spread[1:])
    np.maximum(spread[:-1], along[1:], out=spread[:-1])
    return np.moveaxis(spread, 0, axis)
