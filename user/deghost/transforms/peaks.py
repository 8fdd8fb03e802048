"""Maxima between samples."""

import numpy as np

from deghost.gather import Array


def vertex(before: Array, at: Array, after: Array) -> Array:
    """Where the parabola through three values peaks, in samples from the middle one."""
    bend = 2 * at - before - after
    return np.clip((after - before) / (2 * np.where(bend > 0, bend, np.inf)), -0.5, 0.5)


def peak_position(scores: Array) -> Array:
    """The fractional index of the maximum along the last axis."""
    best, last = scores.argmax(axis=-1)[..., None], scores.shape[-1] - 1
    around = (np.take_along_axis(scores, np.clip(best + step, 0, last), axis=-1) for step in (-1, 0, 1))
    return (best + vertex(*around) * ((best > 0) & (best < last)))[..., 0]


def best_trial(scores: Array, trials: Array) -> Array:
    """The value, between `trials`, at which `scores` peak."""
    return np.interp(peak_position(scores), np.arange(len(trials)), trials)
