"""Gains in time and offset around the first arrivals."""

import numpy as np

from deghost.gather import Array, G
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.tapers import hann_step

RAMP_SECONDS = 0.02
ONSET_OVER_BACKGROUND = 25
ONSET_UNDER_PEAK = 1e-3


def mute_direct(gather: G, seconds: float, *, water: Water = SEAWATER) -> G:
    """Zero `seconds` of each channel from the direct arrival on. It has no receiver ghost, so no method fits it."""
    lag = gather.t - gather.distance[..., None] / water.vel
    before = hann_step(lag, -RAMP_SECONDS, -2 * RAMP_SECONDS)
    return gather * (before + hann_step(lag, seconds, seconds + RAMP_SECONDS))


def limit_precursors(up: G, recorded: G) -> G:
    """Ahead of the recorded first arrival, keep `up` no louder than the record.

    An upgoing wave cannot precede the total field, but a stabilized inverse filter rings both ways in time.
    """
    size = max(round(RAMP_SECONDS / up.dt), 1)
    blocks = up.nt // size
    if blocks < 4:
        return up

    def in_blocks(data: Array) -> Array:
        return data[..., : blocks * size].reshape(*data.shape[:-1], blocks, size)

    heard, made = (np.einsum("...i,...i", part, part) for part in map(in_blocks, (recorded.data, up.data)))
    background = np.cumsum(heard, axis=-1) / np.maximum(np.cumsum(heard > 0, axis=-1), 1)
    sudden = (heard[..., 1:] > ONSET_OVER_BACKGROUND * background[..., :-1]) & (background[..., :-1] > 0)
    loud = heard >= ONSET_UNDER_PEAK * heard.max(axis=-1, keepdims=True)
    # A block counts as arrived one block early, so that the first arrival keeps its onset.
    arrived = np.logical_or.accumulate(sudden | loud[..., 1:] | loud[..., :-1], axis=-1)
    quiet = min(int((~arrived).sum(axis=-1).max()) + 1, blocks - 1)
    ratio = background[..., :quiet] / (made[..., :quiet] + np.float32(1e-30))
    gain = np.where(arrived[..., :quiet], 1, np.sqrt(np.minimum(ratio, 1))).astype(np.float32)
    previous = np.concatenate([gain[..., :1], gain[..., :-1]], axis=-1)
    ramp = previous[..., None] + (gain - previous)[..., None] * np.linspace(0, 1, size, dtype=np.float32)
    limited = up.data.copy()
    limited[..., : quiet * size] *= ramp.reshape(*gain.shape[:-1], -1)
    return up.like(limited)
