"""What a tile's spectrum cannot know: when, within the tile, the waves arrive.

A filter spreads its error evenly over the tile, also over samples that are far quieter than the tile's loudest
event. There the error outweighs the signal, and a filter of no length at all is the better estimate. The two are
weighed by their expected errors. Wherever the record holds signal near the level around it, the weight is one.
"""

from collections.abc import Callable

import numpy as np

from deghost.gather import Array, G, Gather
from deghost.transforms.parallel import in_cache, lazy
from deghost.transforms.smoothing import at_least, block_powers, by_sample, local_mean, quantile, running_mean, sampled

AROUND_CHANNELS, AROUND_PERIODS = 9, 20
FAR_SHARE = 0.03
"""Of the level in all that a tile can reach, along the cable too."""
AHEAD = 0.2
"""A sample whose past has less than this share of the level around it lies ahead of the loud arrivals."""
ONSET, SILENCE = 3, 450
"""How many times as much an error counts there, and before the first break, where nothing at all covers it."""
BREAK_OVER_NOISE = 12
LOUD = 1e-3
"""The share of the highest level from which a part of the record counts as loud."""
RINGING = 0.35
"""The level, as a share of that around it, under which an inverse ghost's first estimate may be its ringing."""
INVERSE_ERROR = 1e-3
FILTER_ERROR = 5e-5
"""The shares of the level around it by which an inverse ghost, and a filter without notches, may be off."""


class Envelope:
    """The level of a pressure record whose waves have the given `period` in s, and whose tiles have `channels`.

    Each of the `ghosts` that are to go doubles the record's power.
    """

    def __init__(self, p: Gather, period: float, channels: int, ghosts: int = 1) -> None:
        self.share = 0.5**ghosts
        self._p, self._step = p, max(min(round(period / p.dt + 1e-6), p.nt) // 2, 1)
        self._period = 2 * self._step
        blocks = block_powers(p.data, self._period)
        around = local_mean(blocks, AROUND_PERIODS, AROUND_CHANNELS) + np.float32(1e-30)
        around += FAR_SHARE * local_mean(blocks, 2 * AROUND_PERIODS, 2 * channels)
        self._around, self._exposure = around, _exposure(blocks, around)

    @lazy
    def around(self) -> Array:
        """By sample, the mean power within about a tile's reach."""
        return by_sample(self._around, self._period, self._p.nt)

    def trust(self, error: float) -> Array:
        """By sample, the weight of a filter that is off by the share `error` of the level around it."""
        return self._trust(self._p.data, error * self._exposure)

    def _trust(self, traces: Array, errors: Array) -> Array:
        trust = self._own(traces)
        trust *= by_sample(1 / errors, self._period, self._p.nt)
        return trust.clip(0, 1, out=trust)

    def _own(self, traces: Array) -> Array:
        """No upgoing wave precedes the record's own, so a sample's level is that of the period up to it."""
        return running_mean(np.square(traces), self._period, -1, lag=self._step - 1)

    def confine(self, up: G, error: float) -> G:
        """`up`, or where it cannot be trusted half of P for each ghost, which is all that one sample tells."""

        def mixed(p: Array, filtered: Array, exposure: Array) -> Array:
            half = p * self.share
            change = filtered - half
            change *= self._trust(p, error * exposure)
            return change.__iadd__(half)

        return up.like(in_cache(mixed, self._p.data, up.data, self._exposure))

    def gained_power(self, record: Gather) -> float:
        """Under a gain that levels the louder parts of P."""
        return float(np.mean(np.square(record.data) / (self.around + LOUD * self.around.max())))

    def typical_level(self, noise: float) -> float:
        """In the louder parts of P, the median level over the `noise`, as a share of that within a few periods."""
        some = np.s_[..., sampled(self._p.nx, 16), :]
        near, own = local_mean(np.square(self._p.data[some]), 5 * self._period, 1), self._own(self._p.data[some])
        around = by_sample(self._around[some], self._period, self._p.nt)
        is_loud = (near > LOUD * near.max()) & np.logical_or.accumulate(own >= around, axis=-1)
        return float(quantile((own[is_loud] - noise) / near[is_loud])) if is_loud.any() else 1.0

    def refine(self, first: G, ringing: Callable[[G], G]) -> G:
        """The upgoing field, with its notches filled from what is known of its timing.

        What the `first` estimate holds where the record is quiet is either its ringing or a weak event. A ghost
        silences ringing, so that is what gets lost when this part is ghosted and inverted again, which `ringing` tells.
        """
        return self.confine(first - ringing(first * self.doubt), INVERSE_ERROR)

    @lazy
    def doubt(self) -> Array:
        """By sample, the share of an inverse ghost's estimate that may be its ringing."""
        halves = block_powers(self._p.data, self._step)
        # Three half periods around the start of each.
        level = running_mean(running_mean(halves, 3, -1) + running_mean(halves, 3, -1, lag=1), 3, -2)
        level /= np.repeat(2 * RINGING * self._around, 2, axis=-1)[..., : level.shape[-1]]
        return by_sample(at_least(1 - level, 0), self._step, self._p.nt, ramped=True)


def _exposure(blocks: Array, around: Array) -> Array:
    """`around`, raised ahead of the loud arrivals. Both are by period."""
    past = np.cumsum(blocks, axis=-1)
    noise = running_mean(past, 3, -2) / np.arange(1, past.shape[-1] + 1, dtype=np.float32)
    coming = np.concatenate([blocks[..., 1:], np.zeros_like(blocks[..., :1])], axis=-1)
    is_silent = np.logical_and.accumulate(coming <= BREAK_OVER_NOISE * noise, axis=-1)
    ahead = at_least(1 - past / (AROUND_PERIODS * AHEAD * around), 0)
    return around * (1 + ahead * np.where(is_silent, np.float32(SILENCE), np.float32(ONSET)))
