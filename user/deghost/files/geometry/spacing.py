"""A cable's channels from their logged positions, which may be rounded, jittered, lost, or radial."""

from typing import NamedTuple

import numpy as np

from deghost.files.geometry.robust import ROUNDING, Straight, fit_straight, jitter, running_median
from deghost.files.geometry.runs import SHORTEST_CABLE, WIDEST_GAP
from deghost.gather import Array
from deghost.messages import note

WORST_JITTER = 2.5
"""In m. Positions that scatter by more, and by over half a spacing, are not those of an even cable."""
SHORTEST_SECTION = 5
"""So many wide steps in a row are another spacing, not missing channels."""
MOST_CHANGES = 3


class Channels(NamedTuple):
    """Trace i of a cable is channel `slots[i]`, at the offset `x[slots[i]]`. `x` covers missing channels too."""

    slots: Array
    x: Array
    dx: float
    """The mean spacing, unless the cable `is_even`."""
    error: float = 0.0
    """The standard error of `dx`."""
    slack: float = 0.0
    """How far the whole cable may truly lie from `x`."""
    is_even: bool = True

    def rounded(self, offset: float) -> float:
        """Without the digits that a fit makes up."""
        return round(float(offset), 1 if abs(self.dx) >= 2 else 3) if self.slack else float(offset)


def even(slots: Array, x0: float, dx: float, error: float = 0.0, slack: float = 0.0) -> Channels:
    return Channels(slots, x0 + dx * np.arange(slots.max() + 1), dx, error, slack)


def simplest_spacing(dx: float, error: float) -> float:
    """Cables are built to round figures, or to halvings of 100 m."""
    size = abs(dx)
    halved = 100 / 2 ** round(np.log2(100 / size))
    rounded = [round(size * parts) / parts for parts in (1, 2, 4, 8, 10, 20, 100)]
    near = (value for value in (rounded[0], halved, *rounded[1:]) if abs(value - size) <= 3 * error + 1e-3 * size)
    return float(np.copysign(next(filter(None, near), float(f"{size:.4g}")), dx))


def fit_channels(along: Array, numbers: Array, quantum: float, is_distance: bool) -> Channels | None:
    """None if no cable fits. `along` is NaN where lost; if it `is_distance`, it may be radial or lack its sign."""
    known = np.isfinite(along)
    if known.sum() < 2:
        return even(np.zeros(1, int), float(along[0]), 1.0) if len(along) == 1 and known[0] else None
    noise = jitter(along[known], quantum)
    best = _straightest(along, numbers, quantum)
    if is_distance and not (best.inliers.all() and best.scatter < 1.15 * ROUNDING * quantum):
        signed = np.where(np.arange(len(along)) < np.nanargmin(np.abs(along)), -along, along)
        beyond = np.where(np.arange(len(along)) == np.nanargmin(np.abs(along)), -signed, signed)
        for unfolded in (signed, beyond) if np.nanmin(along) >= 0 else ():
            fit = _straightest(unfolded, numbers, quantum)
            if fit.cost < 0.5 * best.cost and _holds(fit, noise):
                along, best = unfolded, fit
        if radial := _radial(best, along, noise):
            return radial
    if _holds(best, noise) and not _has_wide_section(best.slots):
        return _from(best, quantum)
    if sections := _sections(along, numbers, quantum, noise, MOST_CHANGES):
        return sections
    # A bent or stretched cable strays from the line, but step by step it stays even.
    misses = np.abs(np.diff(along[known]) - best.slope * np.diff(best.slots[known]))
    return _from(best, quantum) if best.slope and np.mean(misses <= 0.3 * abs(best.slope) + quantum) > 0.9 else None


def _from(fit: Straight, quantum: float) -> Channels:
    slack = 4 * fit.scatter / len(fit.slots) ** 0.5 + 0.8 * quantum
    return even(fit.slots, fit.origin, fit.slope, fit.error, slack)


def by_number(numbers: Array) -> Array | None:
    """The slots that channel numbers give, if they run one way."""
    steps = numbers[1:] - numbers[:-1]
    if len(steps) and ((steps > 0).all() or (steps < 0).all()):
        slots = np.abs(numbers - numbers[0]) // np.gcd.reduce(steps)
        return slots if slots[-1] < WIDEST_GAP * len(slots) else None
    return None


def _by_steps(along: Array, quantum: float) -> Array | None:
    """The slots that the sorted positions give, if they all lie on one lattice."""
    known, traces = np.isfinite(along), np.arange(len(along))
    if not (known[0] and known[-1]):
        inner = slice(known.argmax(), len(known) - known[::-1].argmax())
        slots = _by_steps(along[inner], quantum)
        if slots is None or slots[0] or slots[-1] != slots.max():
            return None
        return np.r_[traces[: inner.start], inner.start + slots, slots[-1] + traces[inner.stop :] - len(slots) + 1]
    along = np.interp(traces, traces[known], along[known])
    order = np.argsort(along if along[-1] > along[0] else -along)
    steps = np.abs(np.diff(along[order]))
    unit = steps[steps <= 1.5 * np.sort(steps)[(len(steps) - 1) // 4]].mean()
    counts = np.round(steps / (unit or np.inf))
    if counts.min() < 1 or counts.sum() >= WIDEST_GAP * len(along):
        return None
    # Rounded positions always lie on the lattice of their rounding.
    if unit < 2 * quantum and counts.sum() > 1.08 * len(counts):
        return None
    slots = np.zeros(len(along), int)
    slots[order[1:]] = np.cumsum(counts)
    return slots if np.abs(steps - counts * unit).max() <= 0.3 * unit + quantum else None


def _straightest(along: Array, numbers: Array, quantum: float) -> Straight:
    """The line through the file's order, the channel numbers or the steps. Missing channels have to earn a place."""
    best = fit_straight(np.arange(len(along)), along, quantum)
    if best.inliers.all() and best.scatter < 0.03 * abs(best.slope):
        return best
    for slots, share in ((by_number(numbers), 1.0), (_by_steps(along, quantum), 0.75)):
        if slots is not None and not np.array_equal(slots, best.slots):
            fit = fit_straight(slots, along, quantum)
            best = fit if fit.cost < share * best.cost else best
    return best


def _holds(fit: Straight, noise: float) -> bool:
    """Whether the misses look like noise, with no end of the cable going its own way."""
    step, ends = abs(fit.slope), min(SHORTEST_CABLE - 1, len(fit.slots))
    is_noise = fit.scatter <= min(2 * noise + 0.02 * step, max(step / 2, WORST_JITTER))
    has_ends = fit.inliers[:ends].any() and fit.inliers[-ends:].any()
    return bool(is_noise and has_ends and step * fit.slots.max() > 3 * fit.scatter and fit.inliers.mean() > 0.7)


def _has_wide_section(slots: Array) -> bool:
    if slots.max() < len(slots) + SHORTEST_SECTION - 1:
        return False
    is_wide = np.diff(np.sort(slots)) > 1
    return bool(np.convolve(is_wide, np.ones(SHORTEST_SECTION, int)).max() == SHORTEST_SECTION)


def _radial(line: Straight, distances: Array, noise: float) -> Channels | None:
    """A cable to the side of the source: distance**2 = (x0 + dx * index)**2 + y**2."""
    known = np.isfinite(distances) & (distances != 0)
    index, own = line.slots[known].astype(float), np.abs(distances[known])
    if len(own) < 2 * SHORTEST_CABLE:
        return None
    (square, linear, constant), spread = np.polyfit(index, own**2, 2, w=1 / own, cov="unscaled")
    if square <= 0 or constant <= linear**2 / (4 * square):
        return None
    scatter = float(np.std(own - np.sqrt(np.polyval((square, linear, constant), index)), ddof=3))
    if scatter > 1.5 * noise or len(own) * (line.cost**2 - scatter**2) < 20 * scatter**2:
        return None
    error = scatter * (spread[0, 0] / square) ** 0.5
    dx = simplest_spacing(square**0.5, error)
    (linear, _), spread = np.polyfit(index, own**2 - (dx * index) ** 2, 1, w=1 / own, cov="unscaled")
    x0 = linear / (2 * dx)
    side = np.sign((x0 + dx * index.mean()) * np.nansum(distances)) or 1
    note("the offsets are radial distances to a cable at the side, so inline ones were fitted to them", "radial")
    return even(line.slots, side * x0, side * dx, error, 4 * scatter * spread[0, 0] ** 0.5 / dx + noise)


def _sections(along: Array, numbers: Array, quantum: float, noise: float, changes: int) -> Channels | None:
    """A cable whose spacing changes, as even sections end to end."""
    trials = []
    for cut in _likely_cuts(along) if changes else ():
        parts = (slice(cut), slice(cut, None))
        if min(np.isfinite(along[part]).sum() for part in parts) >= SHORTEST_CABLE - 1:
            fits = [_straightest(along[part], numbers[part], quantum) for part in parts]
            trials.append((sum(map(_penalty, fits)), parts, fits))
    if not trials:
        return None
    _, parts, fits = min(trials, key=lambda trial: trial[0])
    near, far = (
        respaced(_from(fit, quantum), simplest_spacing(fit.slope, fit.error))
        if _holds(fit, noise) and not _has_wide_section(fit.slots)
        else _sections(along[part], numbers[part], quantum, noise, changes - 1)
        for part, fit in zip(parts, fits, strict=True)
    )
    if near is None or far is None:
        return None
    before, across, after = near.x[-1] - near.x[-2], far.x[0] - near.x[-1], far.x[1] - far.x[0]
    is_changed = abs(after / before - 1) > 0.08 or abs(across - before) > 0.3 * abs(before) + 4 * noise
    if not is_changed or min(across * before, after * before) <= 0:
        return None
    x = np.r_[near.x, far.x]
    slots, dx = np.r_[near.slots, len(near.x) + far.slots], float(x[-1] - x[0]) / (len(x) - 1)
    return Channels(slots, x, dx, 0.0, max(near.slack, far.slack), False)


def _penalty(fit: Straight) -> float:
    """The squared misses, and half a step for each channel that has to be taken as missing."""
    missing = fit.slots.max() + 1 - len(fit.slots)
    return float(fit.cost**2 * len(fit.slots) + missing * (fit.slope / 2) ** 2)


def _likely_cuts(along: Array) -> list[int]:
    """Around the plainest change of spacing, and at the oddest step."""
    traces, known = np.arange(len(along)), np.isfinite(along)
    steps = np.abs(np.diff(np.interp(traces, traces[known], along[known])))
    if len(steps) < 2 * SHORTEST_CABLE - 3:
        return []
    usual = running_median(steps, 2)
    counts = traces[1:-1]
    change = int(np.argmax(np.cumsum(usual - usual.mean())[:-1] ** 2 / (counts * counts[::-1])))
    return sorted({*range(max(change - 1, 1), change + 5), int(np.argmax(np.abs(steps - usual))) + 1})


def respaced(channels: Channels, dx: float) -> Channels:
    """The even cable with another spacing, about the same centre."""
    x0 = channels.x[0] + (channels.dx - dx) * channels.slots.mean()
    return even(channels.slots, float(x0), dx, channels.error, channels.slack)
