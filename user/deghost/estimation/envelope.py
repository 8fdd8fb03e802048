"""What a tile's spectrum cannot know: when, within the tile, the waves arrive.

A filter spreads its error evenly over the tile, also over samples that are far quieter than the tile's loudest event.
There the error outweighs the signal, and shows as a precursor or as ringing.
"""

import numpy as np

from deghost.gather import Array, Gather
from deghost.operators.blend import NO_BLEND, Blend
from deghost.solvers.wiener import QuietZones
from deghost.transforms.parallel import lazy
from deghost.transforms.smoothing import at_least, block_powers, by_sample, local_mean, running_mean, sampled
from deghost.transforms.tiling import Tiling

AROUND_CHANNELS, AROUND_PERIODS = 9, 20  # Most of a filter's error stays this near to its cause.
FAR_SHARE = 0.03  # The share that goes as far as a tile can reach, along the cable too.
BREAK_OVER_NOISE, AHEAD_PERIODS = 12, 4
"""A first break has this many times the power before it, which is less than this many periods of that around it."""
BEFORE_BREAK = 450  # How many times as much an error counts there, where nothing at all covers it.
ONLY_NOISE = (
    1e6  # The same where there is surely no signal to deghost. A filter would only comb the noise into streaks.
)
RINGING = 0.35
"""The level, as a share of that around it, under which an inverse ghost's first estimate may be its ringing."""
LOUD = 1e-3  # The share of the highest level from which a part of the record counts as loud.
INVERSE_ERROR, FILTER_ERROR = 1e-3, 5e-5
"""The shares of the level around it by which an inverse ghost, and a filter without notches, may be off."""


class Envelope:
    """The level of a pressure record whose waves have the given `period` in s, for filters on `tiling`."""

    def __init__(self, p: Gather, period: float, tiling: Tiling) -> None:
        self._tiling = tiling
        self._p, self._step = p, max(min(round(period / p.dt + 1e-6), p.nt) // 2, 1)
        self._period = 2 * self._step
        self._blocks = blocks = block_powers(p.data, self._period)
        self._around = local_mean(blocks, AROUND_PERIODS, AROUND_CHANNELS) + np.float32(1e-30)
        self._around += FAR_SHARE * local_mean(blocks, 2 * AROUND_PERIODS, 2 * min(tiling.channels, p.nx))

    @lazy
    def around(self) -> Array:
        """By sample, the mean power within about a tile's reach."""
        return by_sample(self._around, self._period, self._p.nt)

    def _own(self, traces: Array) -> Array:
        """No upgoing wave precedes the record's own, so a sample's level is that of the period up to it."""
        return running_mean(np.square(traces), self._period, -1, lag=self._step - 1)

    @lazy
    def _is_silent(self) -> Array:
        """By period, whether a trace's first break is still to come."""
        past = np.cumsum(self._blocks, axis=-1)
        noise = running_mean(past, 3, -2) / np.arange(1, past.shape[-1] + 1, dtype=np.float32)
        coming = np.concatenate([self._blocks[..., 1:], np.zeros_like(past[..., :1])], axis=-1)
        return np.logical_and.accumulate(coming <= BREAK_OVER_NOISE * noise, axis=-1)

    @lazy
    def _before_break(self) -> Array:
        """By period, 1 where a loud first break is near, and 0 from there on."""
        return self._is_silent * at_least(1 - np.cumsum(self._blocks, axis=-1) / (AHEAD_PERIODS * self._around), 0)

    @lazy
    def _is_only_noise(self) -> Array:
        """Ahead of the first break. A record that starts among its arrivals has none, or later grows quieter."""
        is_silent = self._is_silent
        after = np.where(is_silent | (self._blocks == 0), np.inf, self._around).min(axis=-1, keepdims=True)
        ahead = (self._blocks * is_silent).sum(axis=-1, keepdims=True) / is_silent.sum(axis=-1, keepdims=True).clip(1)
        is_noise = is_silent & (ahead < 2 * after) & np.isfinite(after)
        return running_mean(is_noise.astype(np.float32), AROUND_CHANNELS // 2, -2) > 0.5

    def blend(self, error: float, source: float | None = None, preserve: bool = False) -> Blend:
        """For a filter that is off by the share `error` of the level around it, and may remove a `source`'s ghost too.

        With `preserve`, it acts only ahead of the first break. Whole-gather operators stay as published.
        """
        if not self._tiling.samples:
            return NO_BLEND
        elsewhere = np.float32(1e-12) if preserve else 1 + np.float32(ONLY_NOISE) * self._is_only_noise
        exposure = self._around * (BEFORE_BREAK * self._before_break + elsewhere)
        traces, inverse = self._p.data.reshape(-1, self._p.nt), 1 / (error * exposure + np.float32(1e-30))

        def weights(some: slice) -> Array:
            ratio = self._own(traces[some])
            ratio *= by_sample(inverse.reshape(len(traces), -1)[some], self._period, self._p.nt)
            return ratio.clip(0, 1, out=ratio)

        return Blend(weights, 0.5 if source is None else 0.25)

    @lazy
    def quiet_zones(self) -> QuietZones:
        halves = block_powers(self._p.data, self._step)
        # Three half periods around the start of each.
        level = running_mean(running_mean(halves, 3, -1) + running_mean(halves, 3, -1, lag=1), 3, -2)
        level /= np.repeat(2 * RINGING * self._around, 2, axis=-1)[..., : level.shape[-1]]
        quiet, tiling, step = at_least(1 - level, 0), self._tiling, self._step

        def mask(rows: Array | slice, samples: slice) -> Array:
            start, stop, _ = samples.indices(tiling.grid.nt)
            blocks = quiet[rows, start // step : stop // step + 2]
            return by_sample(blocks, step, stop - start + start % step, ramped=True)[..., start % step :]

        # A tile that lies ahead of the first break has nothing that could ring.
        whole, after_break = tiling.noise_gain() + 1e-9, tiling.tile_sums(self._before_break == 0, self._period)
        return QuietZones(mask, tiling.tile_sums(quiet, step) / whole * (after_break > 0.1 * whole))

    def density(self, noise: float) -> float:
        """Near 0 for a few isolated events, and near 1 where they follow each other closely.

        It is the median level over the `noise` in the louder parts of P, as a share of that within a few periods.
        """
        some = sampled(self._p.nx, 16)
        near, own = local_mean(np.square(self._p.data[some]), 5 * self._period, 1), self._own(self._p.data[some])
        is_loud = (near > LOUD * near.max()) & np.logical_or.accumulate(own >= self.around[some], axis=-1)
        return float(np.median((own[is_loud] - noise) / near[is_loud])) if is_loud.any() else 1.0
