"""Energy in a result that its input does not account for. It needs no depth, no offsets and no true answer.

Deghosting is a short filter, so in any small tile the result is mostly a filtered copy of the input. What a ringing
operator carries in from a louder part of the record is not.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from deghost.conditioning.gaps import live_channels
from deghost.estimation.band import dominant_period
from deghost.gather import Array, Axis, Gather, Panel
from deghost.physics.ghost import power
from deghost.qc.gain import QUIETEST
from deghost.qc.measures import decibels
from deghost.transforms import fft
from deghost.transforms.smoothing import running_max, running_mean
from deghost.transforms.tapers import fade_ends, hann
from deghost.transforms.windows import Windows

LIMIT_DB = 6.0
"""True upgoing fields reach about 2 dB, where an event and its ghost nearly cancel."""
LOWEST_DB = -20.0
TILE_CHANNELS, TILE_PERIODS, HOPS = 20, 10, 4
POOLED_BINS = 9
"""Frequencies that share one value of the filter, which makes it about a period long."""
BAND = (0.7, 3.0)
"""In cycles for each period. Lower frequencies are rightly raised by tens of dB, and their noise with them."""
LARGEST_GAIN = 100.0
"""Of power. Both ghosts together can take this much from a wave near grazing."""
BESIDE_LOUDER, NEARBY_TILES = 3e-3, 3
"""A tile counts as no quieter than this share of the loudest within so many tiles in time."""


class FalseEnergy(NamedTuple):
    """By tile, the result's unexplained energy over the input's, in dB; and the worst tile's, with its place."""

    tiles: Panel
    decibels: float
    time: float
    channel: int
    """Counting from 1."""

    @property
    def is_found(self) -> bool:
        return self.decibels > LIMIT_DB


def false_energy(before: Gather, after: Gather) -> FalseEnergy:
    before.require_same_grid(after=after)
    period = dominant_period(before)
    hop = max(round(min(TILE_PERIODS * period / before.dt, before.nt) / HOPS), 1)
    spatial, live = Windows(before.nx, TILE_CHANNELS), live_channels(before.data)
    # Dead channels are interpolated, which is no fault.
    given, made = (_spectra(gather.data * live / float(before.peak), hop) for gather in (before, after))

    def pooled(values: Array) -> Array:
        shares = zip(spatial.spans, spatial.shares, strict=True)
        return running_mean(np.stack([np.tensordot(share, values[span], 1) for span, share in shares]), POOLED_BINS, -1)

    observed, result = pooled(power(given)) + 1e-100, pooled(power(made))
    unexplained = result - power(pooled(made * given.conj())) / observed
    # The loud part of a spatial window shows by how much each frequency was rightly raised.
    raised = (result.sum(axis=1, keepdims=True) / observed.sum(axis=1, keepdims=True)).clip(1, LARGEST_GAIN)
    cycles = fft.rfftfreq(HOPS * hop, before.dt) * period
    band = np.square(np.expm1(-((cycles / BAND[0]) ** 4))) * np.exp(-((cycles / BAND[1]) ** 4))
    levels = decibels((unexplained / raised) @ band / _floored(observed @ band)).clip(LOWEST_DB)

    across, along = np.unravel_index(levels.argmax(), levels.shape)
    time = Axis(levels.shape[1], hop * before.dt, before.t0, "Time", "s")
    tiles = Panel(levels, (time, spatial.axis(before.axes[1])))
    return FalseEnergy(tiles, float(levels.max()), float(time.values[along]), int(spatial.centres[across]) + 1)


def _spectra(traces: Array, hop: int) -> Array:
    """As (channel, window, frequency), with a window centred on every `hop`th sample."""
    size = HOPS * hop
    padded = np.pad(traces.astype(float) * fade_ends(traces.shape[1], hop), ((0, 0), (size // 2, size // 2 - 1)))
    return np.fft.rfft(sliding_window_view(padded, size, axis=1)[:, ::hop] * hann(size))


def _floored(energy: Array) -> Array:
    return energy + BESIDE_LOUDER * running_max(energy, 2 * NEARBY_TILES + 1) + QUIETEST * energy.max()
