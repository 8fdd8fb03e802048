"""Crossline slowness for each sample (Klüver and Day, 2011)."""

import numpy as np

from deghost.conditioning.design import condition_spread
from deghost.estimation.cable_order import require_cable_order
from deghost.gather import Array, Depth, G, Panel, Spread
from deghost.messages import InputError
from deghost.operators.extrapolation import travel
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.peaks import vertex
from deghost.transforms.smoothing import local_mean
from deghost.transforms.tapers import hann_step

COHERENT = (0.3, 0.6)  # The semblance that noise reaches by chance, and that from which a lag counts in full.
SEMBLANCE_PERIODS = 1.3  # About one pulse.


def slowness_from_velocity(
    gather: G,
    vnmo: Panel,
    *,
    yoff: float | None = None,
    depth: Depth | None = None,
    datum: float | None = None,
    water: Water = SEAWATER,
) -> G:
    """py = y / (t v²) for the reflection that arrives at each sample, with `vnmo` in m/s by zero-offset time.

    `yoff` is the crossline offset of a single cable. For a `datum`, the water between it and the cable's `depth`
    is added or stripped.
    """
    if yoff is None and not isinstance(gather, Spread):
        raise InputError("the cable's crossline offset is not known; give yoff= in m")
    offsets = gather.y if yoff is None and isinstance(gather, Spread) else np.array([yoff])
    added_water = 0.0 if datum is None else float(travel("up", depth, datum).mean())
    if vnmo.data.min() < 1000:
        raise InputError(
            f"the NMO velocity falls to {vnmo.data.min():g}; give it in m/s, or add unit=km/s to its header"
        )
    t0 = np.arange(gather.dt / 2, max(gather.t[-1], gather.dt) + gather.dt, gather.dt)
    square = np.interp(t0, vnmo.axes[0].values, vnmo.data) ** 2
    # Only the receiver's leg changes, and v² t adds up layer by layer.
    extra = added_water / water.vel
    keep = t0 + extra > 0
    square, t0 = ((square * t0 + water.vel**2 * extra) / np.where(keep, t0 + extra, 1))[keep], (t0 + extra)[keep]

    def trace(x: float, y: float) -> Array:
        # Where moveout curves cross, the deeper reflection is taken.
        arrivals = np.minimum.accumulate(np.sqrt(t0**2 + (x**2 + y**2) / square)[::-1])[::-1]
        return np.interp(gather.t, arrivals, y / (arrivals * square))

    py = np.array([[trace(x, y) for x in gather.x] for y in offsets]).reshape(gather.data.shape)
    return gather.like(np.clip(py, -1 / water.vel, 1 / water.vel))


def slowness_from_semblance(
    spread: Spread, *, seconds: float | None = None, check: bool = True, water: Water = SEAWATER
) -> Spread:
    """py from the lags at which each cable best matches its neighbours, and 0 where it matches neither."""
    require_cable_order(spread, water, check)
    records, _, period = condition_spread(spread, water)
    data, seconds = records["p"].data, seconds or SEMBLANCE_PERIODS * period
    reach, window = int(abs(spread.dy) / water.vel / spread.dt) + 1, seconds / spread.dt
    t = np.maximum(spread.t, spread.dt)
    py = np.zeros(data.shape, np.float32)
    for index, cable in enumerate(data):
        total = weight = np.zeros(cable.shape)
        sides = [side for side in (-1, 1) if 0 <= index + side < len(data)]
        for side in sides:
            lag, semblance = _best_lag(cable, data[index + side], reach, window)
            # On a hyperbola t² is a parabola in y. Its curvature cancels between two sides; for one, it is water's.
            dy = side * spread.dy
            one_sided = ((t + lag * spread.dt) ** 2 - t**2 - (dy / water.vel) ** 2) / (2 * t * dy)
            share = hann_step(semblance, *COHERENT)
            total, weight = total + share * one_sided, weight + share
        py[index] = total / np.maximum(weight, 1)
    return spread.like(np.clip(py, -1 / water.vel, 1 / water.vel))


def _best_lag(cable: Array, neighbour: Array, reach: int, window: float) -> tuple[Array, Array]:
    """Only the best score and its two neighbours are kept, so memory does not grow with the number of lags."""
    padded = np.pad(neighbour, ((0, 0), (reach, reach)))
    own, other = (local_mean(part**2, window, 5) + np.float32(1e-12) for part in (cable, padded))
    best, before, after, last = (np.full(cable.shape, -1, np.float32) for _ in range(4))
    at = np.zeros(cable.shape, np.float32)
    for lag in range(2 * reach + 1):
        span = np.s_[:, lag : lag + cable.shape[1]]
        score = 2 * local_mean(cable * padded[span], window, 5) / (own + other[span])
        np.copyto(after, score, where=at == lag - 1)
        better = score > best
        for target, value in ((best, score), (before, last), (after, score), (at, np.float32(lag))):
            np.copyto(target, value, where=better)
        last = score
    return at - reach + vertex(before, best, after), best
