"""The cables of one shot: which traces are their channels, and where those lay."""

from typing import NamedTuple

import numpy as np

from deghost.files.geometry.positions import FINEST_SPACING, Positions, coordinates
from deghost.files.geometry.robust import extent, median, typical_step
from deghost.files.geometry.runs import MAX_CABLES, find_runs, heading
from deghost.files.geometry.shots import NOT_SHOTS
from deghost.files.geometry.spacing import Channels, by_number, even, fit_channels
from deghost.files.units import LARGEST_SPACING, SMALLEST_SPACING
from deghost.gather import Array
from deghost.messages import InputError, note
from deghost.physics.water import SEAWATER

OVERRIDE = "give dx= and x0= to sfshotread, which then takes the channels in the file's order"
WIDEST_GROUPS = 100.0
"""In m. A wider spacing is believed only if offsets and coordinates agree on it."""


class Cable(NamedTuple):
    traces: Array
    """Counted from the shot's first."""
    channels: Channels
    y: float | None = None
    """The crossline offset, if there are coordinates."""
    depths: Array | None = None
    """By channel."""
    delay: float = 0.0
    lags: Array | None = None
    """By trace, how many samples later than `delay` it starts, if they differ."""

    def mirrored(self) -> "Cable":
        """As seen from a vessel that has turned."""
        channels = self.channels._replace(x=-self.channels.x, dx=-self.channels.dx)
        return self._replace(channels=channels, y=None if self.y is None else -self.y)

    def reversed(self) -> "Cable":
        """With its channels counted from the other end."""
        own = self.channels
        channels = own._replace(slots=len(own.x) - 1 - own.slots, x=own.x[::-1], dx=-own.dx)
        return self._replace(channels=channels, depths=None if self.depths is None else self.depths[::-1])


class Strings(NamedTuple):
    """A shot's traces by cable, before the channels are fitted."""

    runs: list[Array]
    places: Array
    is_auxiliary: Array
    """Off every cable, and plainly so: at the source, or without the depth that the channels have."""
    lost_ends: tuple[int, int]
    """How many traces with neither a position nor an offset lead the shot, and how many end it."""


def missing_ends(known: Array) -> tuple[int, int]:
    return int(known.argmax()), int(known[::-1].argmax())


def find_strings(own: Array, positions: Positions, depths: Array) -> Strings:
    places = positions.places.copy()
    has_depth = np.isfinite(depths)
    lacks_depth = ~has_depth & has_depth.any() & (own["gelev"] == 0)
    at_source = places == 0
    if at_source.any():
        # Zero is also what an empty word holds, so it counts only where the cable does come up to the source.
        others = places[np.isfinite(places) & ~at_source]
        is_reached = np.abs(others).min() <= 1.5 * typical_step(others) + positions.quantum
        places[at_source & (lacks_depth | (not is_reached))] = np.nan
    runs, places = find_runs(places, depths, positions.quantum)
    is_loose = np.zeros(len(own), bool)
    for run in runs if not np.isfinite(places).all() else ():
        known = np.isfinite(places[run])
        is_loose[run] = ~(np.maximum.accumulate(known) & np.maximum.accumulate(known[::-1])[::-1])
    is_placed = np.isfinite(places) | (positions.is_confirmed & (own["offset"] != 0))
    is_auxiliary = is_loose & (lacks_depth | (at_source & positions.is_mapped & ~is_placed))
    return Strings(runs, places, is_auxiliary, missing_ends(is_placed))


def fit_cables(own: Array, positions: Positions, strings: Strings, dt: float, depth: float) -> list[Cable]:
    """In the file's order, with `traces` counted among `own`."""
    shot, places = own["fldr"][0], strings.places
    runs = [run for run in (run[~strings.is_auxiliary[run]] for run in strings.runs) if len(run)]
    _require_spread(own, places)
    if positions.is_mapped:
        places = places / heading([places[run] for run in runs])
        places *= -1 if (np.nansum(places.real * own["offset"]) or np.nansum(places.real)) < 0 else 1
    cables = []
    for run in runs:
        along, across = places.real[run], places.imag[run][np.isfinite(places[run])]
        channels = fit_channels(along, own["tracf"][run], positions.quantum, not positions.is_mapped)
        if channels is None or len(runs) > MAX_CABLES:
            source = "coordinates" if positions.is_mapped else "offsets"
            raise InputError(f"the {source} of shot {shot} do not run along cables with an even spacing; {OVERRIDE}")
        if len(run) > 1:
            _require_plausible(abs(channels.dx), own, positions, dt, depth)
        if len(across) < len(run):
            note(f"shot {shot}, and maybe others, has channels whose position is lost; it is fitted", "lost")
        cables.append(Cable(run, channels, median(across) if positions.is_mapped else None))
    return cables


def _require_spread(own: Array, places: Array) -> None:
    """In a profile the source moves on with each trace, and the receiver with it."""
    if own["sx"][0] != own["sx"][-1] or own["sy"][0] != own["sy"][-1]:
        source, known = coordinates(own, "s"), places[np.isfinite(places)]
        if np.mean(source[1:] != source[:-1]) > 0.5 and 5 * extent(known) < extent(source):
            raise InputError(NOT_SHOTS.format("the source moves from trace to trace at much the same offset"))


def _require_plausible(dx: float, own: Array, positions: Positions, dt: float, depth: float) -> None:
    stated = f"the {'coordinates' if positions.is_mapped else 'offsets'} give a spacing of {dx:.3g} m"
    if positions.is_mapped and not positions.is_confirmed and median(own["counit"]) <= 1:
        source = coordinates(own, "s")
        east, north = median(np.abs(source.real)), median(np.abs(source.imag))
        could_be_arc = east <= 180 * 3600 and north <= 90 * 3600 and max(east, north) > 3600 * dx
        if could_be_arc and dx < min(max(FINEST_SPACING * SEAWATER.vel * dt, depth / 5), 3):
            raise InputError(f"{stated}, so their unit may be seconds of arc or degrees, not metres; {OVERRIDE}")
    if not SMALLEST_SPACING <= dx <= (LARGEST_SPACING if positions.is_confirmed else WIDEST_GROUPS):
        raise InputError(f"{stated}, as if their unit or scalar were wrong; {OVERRIDE}")


def numbered_cables(own: Array) -> list[Cable]:
    """Without geometry, channel numbers stand in for offsets, and a new cable starts where they jump back."""
    numbers = own["tracf"]
    if len(own) > 1:
        moves = [np.mean(own[key][1:] != own[key][:-1]) > 0.1 for key in ("sx", "sy", "fldr")]
        if any(moves) or median(own["nhs"]) > 1 or not np.ptp(numbers):
            raise InputError(NOT_SHOTS.format("no record has a spread of offsets or channel numbers"))
    elif not numbers[0]:
        raise InputError(NOT_SHOTS.format("each record holds one trace"))
    runs, places = find_runs(numbers, np.full(len(own), np.nan), 0.01)
    cables = []
    for run in runs if len(runs) <= MAX_CABLES else [np.arange(len(own))]:
        ordered = np.sort(numbers[run])
        slots = by_number(ordered) if np.isfinite(places[run]).all() else None
        if slots is None:
            channels = even(np.arange(len(run)), float(numbers[run[0]]), 1.0)
        else:
            first = ordered[0] / ((ordered[-1] - ordered[0]) / slots[-1])
            channels = even(slots[np.searchsorted(ordered, numbers[run])], float(first), 1.0)
        cables.append(Cable(run, channels))
    return cables
