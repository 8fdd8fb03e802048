"""The frequency under which a record holds no signal that is worth an inverse ghost's gain."""

import numpy as np

from deghost.gather import Array
from deghost.messages import InputError, report
from deghost.physics.ghost import power
from deghost.solvers.damping import NO_LOW_CUT, LowCut
from deghost.transforms.smoothing import running_mean
from deghost.transforms.tiles import Tiles

HIGHEST_CYCLES = 0.25  # In a period of the waves. Higher up, a trough of the bubble could pass for the band's end.
OVER_NOISE = 1.7  # In power, between the middle third of the windows and the quietest. Steady noise stays under this.
LOUD = 5.0  # The same for a single window, which varies more.
FEWEST_WINDOWS = 5  # Fewer do not show what fades.


def low_cut(tiles: Tiles, period: float, stated: float | None = None, is_off: bool = False) -> LowCut:
    """The `stated` one in Hz, else where the signal sinks under the noise, unless that estimate `is_off`."""
    if stated is not None:
        if not 0 <= stated < tiles.tiling.f[-1] / 2:
            raise InputError(f"lowcut={stated:g} leaves no band; give one from 0 to {tiles.tiling.f[-1] / 2:.3g} Hz")
        return LowCut(stated)
    found = NO_LOW_CUT if is_off or not tiles.tiling.samples else _from_fading(tiles, period)
    if found.hertz:
        report(f"low cut at {found.hertz:.3g} Hz, where the signal sinks under the noise; lowcut= overrides", "low cut")
    return found


def _from_fading(tiles: Tiles, period: float) -> LowCut:
    """Signal fades with time and noise does not, however coherent. A gained record shows neither, and gets none."""
    tiling, f = tiles.tiling, tiles.tiling.f[tiles.tiling.f * period < 2 * HIGHEST_CYCLES]
    gain = tiles.noise_gain.sum(axis=1)
    is_live = gain > 0.5 * gain.max()
    if is_live.sum() < FEWEST_WINDOWS or len(f) < 3:
        return NO_LOW_CUT
    # Each tile's strongest wave, as the filter tells that from noise of other dips.
    levels = power(tiles.fk[..., : len(f)]).max(axis=2).sum(axis=1)[is_live] / gain[is_live, None]
    levels = np.log(running_mean(levels, 3, -1) + 1e-30)
    in_band = tiles.smooth_power[..., np.searchsorted(tiling.smoother.f.nodes[:-1], 2 * len(f))].sum(axis=(1, 2))
    in_band = np.log(in_band[is_live] / gain[is_live] + 1e-30)
    quiet, middle, _ = np.array_split(np.argsort(in_band), 3)
    if in_band[middle].mean() - in_band[quiet].mean() < np.log(OVER_NOISE):
        return NO_LOW_CUT
    quiet = levels[quiet].mean(axis=0)
    hertz = _last_rise(f, levels[middle].mean(axis=0) - quiet - np.log(OVER_NOISE), HIGHEST_CYCLES / period)
    cuts = [_last_rise(f, own - quiet - np.log(LOUD), hertz) for own in running_mean(levels, 3, 0)]
    return LowCut(hertz, (tiling.times.centres[is_live] - tiling.margins[1]).tolist(), cuts)


def _last_rise(f: Array, excess: Array, highest: float) -> float:
    """The highest frequency, up to `highest`, at which `excess` is under 0."""
    sunk = np.flatnonzero((excess < 0) & (f <= highest))
    if not len(sunk):
        return 0.0
    pair = slice(sunk[-1], sunk[-1] + 2)
    return min(float(np.interp(0, np.maximum.accumulate(excess[pair]), f[pair])), highest)
