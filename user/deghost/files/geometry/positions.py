"""Where each receiver lay relative to its source: from the coordinates or the offsets, whichever bear scrutiny."""

import math
from typing import NamedTuple

import numpy as np

from deghost.files.geometry.robust import median, typical_step
from deghost.files.segy.words import with_scalar
from deghost.gather import Array
from deghost.messages import note
from deghost.physics.water import SEAWATER

LONGEST_OFFSET = 1e5
FINEST_SPACING = 0.4
"""In the distance that sound travels in a sample. Nobody builds a cable with groups that are much closer."""
EARTH_RADIUS, ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438
ARC_UNITS = {2: 1 / 3600, 3: 1.0}
"""In degrees, by the headers' code."""


class Positions(NamedTuple):
    places: Array
    """In m, as east + i north or as plain offsets; NaN where lost."""
    quantum: float
    """What they were rounded to."""
    is_mapped: bool
    """They come from coordinates."""
    is_confirmed: bool = False
    """Coordinates and offsets agree."""


def coordinates(headers: Array, point: str) -> Array:
    """East + i north in the headers' unit. `point` is s, g or cdp."""
    return with_scalar(headers[f"{point}x"] + 1j * headers[f"{point}y"], headers["scalco"])


def in_metres(steps: Array, at: Array, counit: int, metre: float) -> Array:
    """Differences of coordinates near the points `at`, which may be geographic, as lengths."""
    if counit <= 1:
        return steps * metre
    latitude = np.radians(median(at.imag) * ARC_UNITS.get(counit, np.nan))
    if not abs(latitude) < np.pi / 2:
        return steps * np.nan
    flattening = 1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    east, north = np.cos(latitude) / flattening**0.5, (1 - ECCENTRICITY_SQUARED) / flattening**1.5
    return (steps.real * east + 1j * steps.imag * north) * np.radians(ARC_UNITS[counit]) * EARTH_RADIUS


def find_positions(own: Array, metre: float, dt: float) -> Positions | None:
    """None if neither offsets nor coordinates spread out."""
    offsets, source = own["offset"] * metre, coordinates(own, "s")
    by_offset = _within_reach(offsets, metre, False)
    if not (own["gx"].any() or own["gy"].any()):
        return by_offset
    relative = coordinates(own, "g") - source
    unit = float(with_scalar(np.array(metre), np.array(median(own["scalco"]))))
    counit = int(median(own["counit"]))
    quantum = float(np.nan_to_num(np.abs(in_metres(np.array(1j * unit / metre), source, counit, metre))))
    geographic = in_metres(relative, source, counit, metre)
    if by_offset is None:
        return _within_reach(geographic, quantum, True)
    # Offsets decide what the coordinates are, as `counit` is often wrong.
    both = (offsets != 0) & np.isfinite(by_offset.places)
    stated = np.abs(offsets[both])
    if counit in ARC_UNITS and median(np.abs(np.abs(geographic[both]) - stated)) <= 0.02 * median(stated) + 1:
        mapped = _within_reach(geographic, quantum, True)
        return mapped._replace(is_confirmed=True) if mapped and quantum <= 1.001 * metre else by_offset
    relative *= metre
    distances = np.abs(relative[both])
    excess = 10.0 ** round(math.log10(median(distances / stated) or 1))
    if median(np.abs(distances / excess - stated)) <= 0.02 * median(stated) + 1:
        step = typical_step(relative)
        if excess != 1 and np.isclose(excess, unit / metre) and step >= max(FINEST_SPACING * SEAWATER.vel * dt, 0.1):
            note(
                "the offsets carry the coordinates' scalar, so the coordinates are used; dx= and x0= override", "scale"
            )
            excess = 1
        elif excess != 1:
            note(f"the coordinates are {excess:g} times the offsets, so their scalar is taken as wrong", "scale")
        mapped = _within_reach(relative / excess, unit / excess, True)
        return mapped._replace(is_confirmed=True) if mapped and mapped.quantum <= 1.001 * metre else by_offset
    keeps_pace = 0.9 * typical_step(offsets) < typical_step(relative) < 1.1 * typical_step(offsets)

    mapped = _within_reach(relative, unit, True) if keeps_pace and source.any() else None
    return mapped or by_offset


def _within_reach(places: Array, quantum: float, is_mapped: bool) -> Positions | None:
    places = np.where(np.abs(places) <= LONGEST_OFFSET, places, np.nan)
    stated = places[np.isfinite(places) & (places != 0)]
    if len(places) > 2 * np.isfinite(places).sum() or not len(stated):
        return None
    # One odd word among equal ones is no spread.
    trim = len(stated) // 8
    ends = np.sort(stated)[[trim, -1 - trim]]
    is_pair = len(places) == 2 and places[0] != places[1]
    return Positions(places, quantum, is_mapped) if ends[0] != ends[1] or is_pair else None
