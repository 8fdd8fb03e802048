"""Mutes: the one that a user asks for, and those that a record came with."""

import numpy as np

from deghost.gather import Array, G
from deghost.operators.conditioning import Live, Step
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.extension import FITTED_SAMPLES, burg_filter, continuation
from deghost.transforms.tapers import hann_step

RAMP_SHARE = 0.2  # Of a mute's length. A hard edge would ring.
SHORTEST_RUN = 2  # One zero at a trace's end may be a sample's true value.


def mute_direct(gather: G, seconds: float, *, water: Water = SEAWATER) -> G:
    """Zero `seconds` of each channel from the direct arrival on. It has no receiver ghost, so no method fits it."""
    lag, ramp = gather.t - gather.distance[..., None] / water.vel, RAMP_SHARE * seconds
    return gather * (hann_step(lag, -ramp, -2 * ramp) + hann_step(lag, seconds, seconds + ramp))


def mute_start(gather: G, seconds: float) -> G:
    """The same for a profile, whose shots all have their direct arrival near time 0."""
    return gather * hann_step(gather.t, seconds, (1 + RAMP_SHARE) * seconds)


def find_live(data: Array, dead: Array) -> Live | None:
    """None if nothing is muted. Channels that are `dead` get the mute of their neighbours."""
    if data[..., :SHORTEST_RUN].any(axis=-1).all() and data[..., -SHORTEST_RUN:].any(axis=-1).all():
        return None
    nt, is_live = data.shape[-1], data != 0
    starts, stops = is_live.argmax(axis=-1), (nt - is_live[..., ::-1].argmax(axis=-1)) * is_live.any(axis=-1)
    spans = stops - starts
    is_cut = bool(is_live.sum() > 0.9 * spans.sum() and spans.max() > 0.15 * nt)
    channels = np.arange(len(data))
    starts, stops = (np.interp(channels, channels[~dead], ends[~dead]).round().astype(int) for ends in (starts, stops))
    starts[starts < SHORTEST_RUN], stops[stops > nt - SHORTEST_RUN] = 0, nt
    return Live(starts, stops, is_cut) if starts.any() or (stops < nt).any() else None


def design_muting(traces: Array, live: Live, samples: int) -> Step:
    """Traces keep their mutes, but those that end early fade out over `samples`, as a step would ring."""
    nt = traces.shape[1]
    early = np.flatnonzero((live.stops < nt) & (live.stops - live.starts >= FITTED_SAMPLES))[:, None]
    last, following = (early, live.stops[early] + np.arange(-FITTED_SAMPLES, 0)), live.stops[early] + np.arange(samples)
    taps, is_inside = burg_filter(traces[last].T), following < nt
    places = np.broadcast_to(early, following.shape)[is_inside], following[is_inside]

    def mute(traces: Array) -> None:
        traces *= live.mask(nt)
        traces[places] = continuation(traces[last].T, taps, samples).T[is_inside]

    return mute
