"""Mutes: the one that a user asks for, and those that a record came with."""

from typing import NamedTuple

import numpy as np

from deghost.gather import Array, G
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.extension import FITTED_SAMPLES, continuation
from deghost.transforms.tapers import hann_step

RAMP_SHARE = 0.2
SHORTEST_RUN = 2
"""One zero at a trace's end may be a sample's true value."""


def mute_direct(gather: G, seconds: float, *, water: Water = SEAWATER) -> G:
    """Zero `seconds` of each channel from the direct arrival on. It has no receiver ghost, so no method fits it."""
    lag, ramp = gather.t - gather.distance[..., None] / water.vel, RAMP_SHARE * seconds
    return gather * (hann_step(lag, -ramp, -2 * ramp) + hann_step(lag, seconds, seconds + ramp))


class Live(NamedTuple):
    """By trace, the first sample after the zeros that it starts with, and the first of those that it ends with."""

    starts: Array
    stops: Array
    is_cut: bool
    """False for a model of a few pulses in exact silence, whose zeros are no mute."""

    def mask(self, nt: int) -> Array:
        return (np.arange(nt) >= self.starts[..., None]) & (np.arange(nt) < self.stops[..., None])


def find_live(data: Array, dead: Array) -> Live | None:
    """None if nothing is muted. Channels that are `dead` get the mute of their neighbours."""
    if data[..., :SHORTEST_RUN].any(axis=-1).all() and data[..., -SHORTEST_RUN:].any(axis=-1).all():
        return None
    nt, heard = data.shape[-1], data != 0
    starts, stops = heard.argmax(axis=-1), (nt - heard[..., ::-1].argmax(axis=-1)) * heard.any(axis=-1)
    spans = stops - starts
    is_cut = bool(heard.sum() > 0.9 * spans.sum() and spans.max() > 0.15 * nt)
    channels = np.arange(data.shape[-2])
    for cable in np.ndindex(data.shape[:-2]):
        for ends in (starts[cable], stops[cable]):
            ends[:] = np.interp(channels, channels[~dead[cable]], ends[~dead[cable]]).round()
    starts[starts < SHORTEST_RUN], stops[stops > nt - SHORTEST_RUN] = 0, nt
    return Live(starts, stops, is_cut) if starts.any() or (stops < nt).any() else None


def continue_past_padding(gather: G, live: Live, samples: int) -> G:
    """Let traces that end early fade out over `samples`, as a step would ring at every frequency."""
    traces = gather.data.reshape(-1, gather.nt)
    early = np.flatnonzero((live.stops < gather.nt) & (live.stops - live.starts >= FITTED_SAMPLES))[:, None]
    if not len(early):
        return gather
    stops, longer = live.stops.ravel()[early], np.pad(traces, ((0, 0), (0, samples)))
    longer[early, stops + np.arange(samples)] = continuation(
        traces[early, stops + np.arange(-FITTED_SAMPLES, 0)].T, samples
    ).T
    return gather.like(longer[:, : gather.nt].reshape(gather.data.shape))
