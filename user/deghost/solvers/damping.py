"""The power of the upgoing waves, and the noise-to-signal ratio by which a Wiener filter is damped."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from deghost.gather import Array
from deghost.transforms.smoothing import at_least
from deghost.transforms.tapers import hann_step
from deghost.transforms.tiling import Tiling

FLOOR = 1e-3  # The least damping, for the errors of a finite tile, which no noise estimate sees.
MOST_DAMPING = 10.0  # Waves under the noise are weakened, but never removed outright: the noise is only an estimate.
NOTCH, FLANK = 0.06, 0.7  # The squared ghost under which a cell lies in a notch, and on its flanks.
LOGGED_DEPTH_ERROR, ESTIMATED_DEPTH_ERROR = 3e-4, 3e-3
"""The shares of the upgoing power that a flat sea may miss, with depths from a log and with those from the data."""
LEAST_SIGNAL = 0.02  # Of the noise. A smoothed spectrum cannot show less.
TINY = np.float32(1e-24)  # Noise that keeps a silent record's ratios finite.
MISFIT_SHARE = 0.1
"""Much of the power in a notch is signal; only this share of it counts as an error of the ghost's model."""
FILLED = 0.2  # A rough sea fills the notches up to this share.
NO_NOTCH, NO_NOTCH_DAMPING = (1.0, 4.0), 0.03
"""The shares between which a notch is simply not there, and what is then added, for the depth is wrong."""
SMEAR = 0.08
"""A tile's taper alone leaves up to this share in the notches, and the overlap of the tiles takes it out again."""


def preserving_damping(gain: Array) -> Array:
    """The most that keeps amplitudes: a water level with a round edge, which takes under 1 % past the flanks."""
    return NOTCH**2 / (gain + NOTCH)


class LowCut(NamedTuple):
    """The frequency under which an inverse adds no gain. Where the signal is loud it is lower: `cuts` at `samples`."""

    hertz: float = 0.0
    samples: Sequence[float] = (0.0,)
    cuts: Sequence[float] = ()

    def damping(self, tiling: Tiling, window: int = 0) -> Array:
        """By frequency. Up to the cut it is 1/4, under which no ghost's inverse exceeds 1. At twice that, 1/1000."""
        cut = np.interp(tiling.times.centres[window] - tiling.margins[1], self.samples, self.cuts or [self.hertz])
        return (np.minimum(cut / np.maximum(tiling.f, 1e-9), 1) ** 8 / 4).astype(np.float32)


NO_LOW_CUT = LowCut()


def signal_power(observed: Sequence[Array], noises: Sequence[Array], gains: Sequence[Array]) -> Array:
    """From each sensor's smoothed power, noise and squared ghost. The less noise a sensor has, the more it counts."""
    excess, gain = [], []
    for power, noise, own_gain in zip(observed, noises, gains, strict=True):
        weight = 1 / (noise + FLOOR * power + TINY) if len(observed) > 1 else np.float32(1)
        excess.append(weight * np.maximum(power - noise, LEAST_SIGNAL * (noise + TINY)))
        gain.append(weight * (own_gain + np.float32(1e-6)))
    return reduce(np.add, excess) / reduce(np.add, gain)


def limited(dampings: Sequence[Array]) -> list[Array]:
    """The best sensor's is at most `MOST_DAMPING`, and their ratios stay."""
    excess = at_least(reduce(np.minimum, dampings) / MOST_DAMPING, 1)
    return [damping / excess for damping in dampings]


def least_damping(observed: Array, gain: Array) -> Array:
    """By tile, from the power that a wrong depth or a rough sea leave in the notches, over the noise."""
    fill = notch_fill(observed, gain)
    rough = MISFIT_SHARE * np.maximum(np.minimum(fill, FILLED) - SMEAR, 0)
    return (FLOOR + rough + NO_NOTCH_DAMPING * hann_step(fill, *NO_NOTCH))[..., None, None].astype(np.float32)


def notch_fill(observed: Array, gain: Array) -> Array:
    """As a share of the upgoing power: where the line through the means in the notches and on their flanks meets 0."""
    means, cells = [], observed.shape[-2] * observed.shape[-1]
    gain, observed = (np.ascontiguousarray(values).reshape(*values.shape[:-2], cells) for values in (gain, observed))
    for width in (NOTCH, FLANK):
        inside = at_least(width - gain, 0)
        area = inside.sum(axis=-1).astype(float) + 1e-9
        means += [np.vecdot(inside, values) / area for values in (gain, observed)]
    low_gain, low, high_gain, high = means
    left = np.maximum(low * high_gain - high * low_gain, 0)
    return left / (np.maximum(high - low, left / NO_NOTCH[1]) + 1e-100)
