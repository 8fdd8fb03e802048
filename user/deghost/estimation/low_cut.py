"""The frequency under which a record holds no signal that is worth an inverse ghost's gain."""

import numpy as np

from deghost.messages import InputError, report
from deghost.physics.ghost import power
from deghost.transforms.smoothing import running_mean
from deghost.transforms.tiles import Tiles

HIGHEST_CYCLES = 0.25  # In a period of the waves. Higher up, a trough of the bubble could pass for the band's end.
OVER_NOISE = 2.5  # In power. Steady noise alone stays under this, between the median and the quietest window.
FEWEST_WINDOWS = 5  # Fewer do not show what fades.


def low_cut(tiles: Tiles, period: float, stated: float | None = None, is_off: bool = False) -> float:
    """In Hz: the `stated` one, else where the signal sinks under the noise, unless that estimate `is_off`."""
    if stated is not None:
        if not 0 <= stated < tiles.tiling.f[-1] / 2:
            raise InputError(f"lowcut={stated:g} leaves no band; give one from 0 to {tiles.tiling.f[-1] / 2:.3g} Hz")
        return stated
    found = 0.0 if is_off else _where_signal_sinks(tiles, period)
    if found:
        report(f"low cut at {found:.2g} Hz, where the signal sinks under the noise; lowcut= overrides", "low cut")
    return found


def _where_signal_sinks(tiles: Tiles, period: float) -> float:
    """Signal fades with time and noise does not, however coherent. A gained record shows neither, and gets 0."""
    tiling, f = tiles.tiling, tiles.tiling.f[tiles.tiling.f * period < 2 * HIGHEST_CYCLES]
    gain = tiles.noise_gain.sum(axis=1)
    is_live = gain > 0.5 * gain.max()
    if is_live.sum() < FEWEST_WINDOWS or len(f) < 3 or not tiling.samples:
        return 0.0
    levels = power(tiles.fk[..., : len(f)]).sum(axis=(1, 2))[is_live] / gain[is_live, None]
    levels = np.sort(running_mean(levels, 3, -1), axis=0) + 1e-30
    excess = np.log(levels[len(levels) // 2] / levels[0] / OVER_NOISE)
    sunk = np.flatnonzero((excess < 0) & (f * period < HIGHEST_CYCLES))
    if not len(sunk) or excess[sunk[-1] :].max() < np.log(2):
        return 0.0
    pair = slice(sunk[-1], sunk[-1] + 2)
    return float(np.interp(0, np.maximum.accumulate(excess[pair]), f[pair]))
