"""Statistics that a few bad header words do not move, and that are quick on the few values of one shot."""

from typing import NamedTuple

import numpy as np

from deghost.gather import Array

ROUNDING = 12**-0.5
"""The standard deviation of a rounding error, in rounding steps."""


def median(values: Array) -> float:
    """0 for no values."""
    ordered, count = np.sort(values), len(values)
    return float(ordered[count // 2] + ordered[(count - 1) // 2]) / 2 if count else 0.0


def known_median(values: Array) -> float:
    """Of those that are not NaN."""
    return median(values[np.isfinite(values)])


def running_median(values: Array, reach: int) -> Array:
    """A steady rise or fall comes back unchanged, but for its ends."""
    places = np.abs(np.arange(len(values))[:, None] + np.arange(-reach, reach + 1))
    mirrored = np.abs(len(values) - 1 - np.abs(len(values) - 1 - places)) % len(values)
    return np.sort(values[mirrored], axis=1)[:, reach]


def extent(places: Array) -> float:
    """The median distance from their middle."""
    return median(np.abs(places - median(places.real) - 1j * median(places.imag)))


def typical_step(places: Array) -> float:
    return median(np.abs(places[1:] - places[:-1]))


def jitter(places: Array, quantum: float) -> float:
    """The standard error of positions along a smooth line, which were rounded to `quantum`."""
    bends = median(np.abs(places[2:] - 2 * places[1:-1] + places[:-2]))
    return max(bends / (2.88 if places.imag.any() else 1.65), ROUNDING * quantum)


class Straight(NamedTuple):
    """values = origin + slope * slots."""

    slots: Array
    origin: float
    slope: float
    error: float
    """The slope's standard error."""
    scatter: float
    """The standard deviation of the inliers."""
    inliers: Array
    cost: float
    """The same for all values, with none counting for more than half a step or the inliers' limit."""


def fit_straight(slots: Array, values: Array, quantum: float) -> Straight:
    """Least squares on what lies near the median slope. NaN values are left out, and count as inliers."""
    known = np.isfinite(values)
    at, own = slots[known], values[known]
    half = len(at) // 2
    run = at[half:] - at[:-half]
    slope = median((own[half:] - own[:-half]) / np.where(run == 0, 1, run))
    misses = own - slope * at
    misses = np.abs(misses - median(misses))
    limit = 6 * median(misses) + quantum + 0.01 * abs(slope)
    near = misses <= limit
    centre, level = at[near].mean(), own[near].mean()
    lever = at[near] - centre
    weight = float(lever @ lever) or 1.0
    slope = float(lever @ own[near]) / weight
    misses = np.abs(own - level - slope * (at - centre))
    scatter = float(np.sqrt(misses[near] @ misses[near] / max(len(lever) - 2, 1)))
    inliers = ~known
    inliers[known] = near
    counted = np.minimum(misses, max(abs(slope) / 2, limit))
    cost = float(np.sqrt(counted @ counted / len(counted)))
    return Straight(slots, float(level - slope * centre), slope, scatter / weight**0.5, scatter, inliers, cost)
