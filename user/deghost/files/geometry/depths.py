"""The depths of receivers and sources, without nulls and forgotten scalars."""

import numpy as np

from deghost.files.geometry.robust import known_median, median, running_median
from deghost.files.segy.words import with_scalar
from deghost.files.units import DEEPEST
from deghost.gather import Array
from deghost.messages import note

NULLS = np.array([0, *(10**digits - 1 for digits in range(4, 10)), 2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31])
DEEPEST_TOW, DEEPEST_GUNS = 60.0, 30.0
"""Deeper than this, a value without a scalar is more likely in dm or cm."""
DEEPEST_CABLE = 1000.0  # In a shot gather, a deeper value is a bad word.
STEEPEST_SLANT = 5
"""No part of a spread is this many times as deep as its middle."""


def _depths(words: Array, scalar: Array, metre: float, deepest: float = DEEPEST_CABLE) -> Array:
    words = np.abs(words)
    depths = with_scalar(words, scalar) * metre
    is_null = (words[:, None] == NULLS).any(axis=1) | ((words == 999) & (depths > DEEPEST_TOW))
    return np.where(is_null | (depths > deepest), np.nan, depths)


def logged_depths(own: Array, metre: float, is_on_seabed: bool = False) -> tuple[Array, float]:
    """The depth of each receiver, NaN where it is not known; and of the source, or 0."""
    receivers = _depths(own["gelev"], own["scalel"], metre, DEEPEST if is_on_seabed else DEEPEST_CABLE)
    source = known_median(_depths(own["sdepth"], own["scalel"], metre)) or known_median(
        _depths(own["selev"], own["scalel"], metre)
    )
    cable = known_median(receivers)
    if not cable and own["gelev"].any():
        note(
            f"receiver elevations that are nulls, or over {DEEPEST_CABLE:g} m, are left out; depth= gives one", "depth"
        )
    if (cable > DEEPEST_TOW or source > DEEPEST_GUNS) and median(own["scalel"]) >= -1:
        note(
            f"the headers put the cable at {cable:g} m and the source at {source:g} m, as if their scalar had been "
            "forgotten; these depths are left out, so give depth=",
            "depth",
        )
        return receivers * np.nan, 0.0
    return np.where(receivers > STEEPEST_SLANT * cable, np.nan, receivers), source


def by_channel(slots: Array, depths: Array) -> Array | None:
    """For every channel, missing ones included. A cable bends gently, so a lone jump is a bad reading."""
    known = np.flatnonzero(np.isfinite(depths))
    if not len(known):
        return None
    known = known[np.argsort(slots[known])]
    own = depths[known]
    if len(own) > 4 and own.max() > 1.3 * own.min():
        usual = running_median(own, 2)
        slope = median(np.abs(np.diff(own)))
        known = known[np.abs(own - usual) <= 0.3 * usual + 3 * slope]
    return np.interp(np.arange(slots.max() + 1), slots[known], depths[known])
