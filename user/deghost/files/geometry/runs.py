"""Which traces of a shot belong to one cable, and which have positions that cannot be right."""

from itertools import pairwise

import numpy as np

from deghost.files.geometry.robust import jitter, median, typical_step
from deghost.gather import Array

MAX_CABLES = 64
SHORTEST_CABLE = 4
WIDEST_GAP = 20
"""A cable has at most this many channels, missing ones included, for each of its traces."""
DEPTH_WEIGHT = 50
"""Cables one above the other lie far closer together than a cable's own groups."""


def heading(runs: list[Array]) -> complex:
    """The unit vector, up to its sign, along which these sets of places stretch."""
    known = [run[np.isfinite(run)] for run in runs]
    # Squares let places up and down a cable vote for the same line.
    return complex(np.exp(0.5j * np.angle(sum(np.sum((run - run.mean()) ** 2) for run in known if len(run)))))


def find_runs(places: Array, depths: Array, quantum: float) -> tuple[list[Array], Array]:
    """The traces of each cable, and the places with NaN for those that lie off every cable."""
    traces, places = np.arange(len(places)), places.astype(complex)
    if _is_one_even_cable(places, depths):
        return [traces], places
    count = _interleaved_cables(places, depths)
    runs = [run for first in range(count) for run in _follow(traces[first::count], places, quantum)]
    return runs, places


def _is_one_even_cable(places: Array, depths: Array) -> bool:
    """In whatever order its traces come."""
    if len(places) < 3 or not np.isfinite(places).all():
        return len(places) < 3
    order = np.argsort((places / heading([places])).real)
    steps, depths = np.diff(places[order]), np.nan_to_num(depths[order])
    if typical_step(depths) > 2 * typical_step(depths[::2]) + 0.1 * median(depths):
        return False  # Two staggered cables, one above the other.
    return bool(np.abs(steps - steps.mean()).max() < 0.4 * abs(steps.mean()))


def _interleaved_cables(places: Array, depths: Array) -> int:
    """With cables that take turns trace by trace, a trace's nearest neighbour is not the next one."""

    def distance(lag: int) -> float:
        down = DEPTH_WEIGHT * np.nan_to_num(depths[lag:] - depths[:-lag])
        return median(np.nan_to_num(np.hypot(np.abs(places[lag:] - places[:-lag]), down), nan=np.inf))

    nearest = distance(1)
    lags = range(2, min(len(places) // SHORTEST_CABLE, MAX_CABLES) + 1)
    # Along a cable the distance only grows, which the first few lags show.
    if len(lags) < 1 or (distance(2) > 1.5 * nearest and _goes_far(places, nearest)):
        return 1
    return next((lag for lag in lags if distance(lag) < 0.6 * nearest), 1)


def _goes_far(places: Array, step: float) -> bool:
    """Whether few steps are jumps, as they are where a handful of cables take turns."""
    return bool(np.mean(np.abs(np.diff(places)) > 2 * step) < 1 / MAX_CABLES)


def _follow(traces: Array, places: Array, quantum: float) -> list[Array]:
    """Cut the traces at every jump, and join the pieces that continue each other. Marks strays in `places`."""
    known = traces[np.isfinite(places[traces])]
    if len(known) < 3:
        return [traces]
    step, noise = typical_step(places[known]), jitter(places[known], quantum)
    sizes = np.abs(np.diff(places[known]))
    is_jump = sizes > 2.5 * step * np.diff(np.searchsorted(traces, known)) + 6 * noise
    # Traces that share one place at an end are auxiliaries that copy a channel's header.
    is_still = sizes < 0.3 * step - 4 * noise
    is_jump |= np.minimum.accumulate(is_still) | np.minimum.accumulate(is_still[::-1])[::-1]
    pieces = [
        part for piece in np.split(known, np.flatnonzero(is_jump) + 1) for part in _cut_at_turns(piece, places, noise)
    ]
    shortest = min(SHORTEST_CABLE, max(map(len, pieces)))
    tracker = _Tracker(traces, places, max(step, noise), noise)
    tracker.drop_detours(pieces)
    pieces = [piece for piece in pieces if np.isfinite(places[piece[0]])]
    cables = tracker.join([piece for piece in pieces if len(piece) >= shortest])
    tracker.attach([piece for piece in pieces if len(piece) < shortest], cables)
    return _with_lost(traces, cables)


def _cut_at_turns(piece: Array, places: Array, noise: float) -> list[Array]:
    """Where one cable is listed head to tail and the next tail to head, there is a turn but no jump."""
    own = places[piece]
    along = (own / heading([own])).real
    reach = max(2, int(6 * noise / (typical_step(along) or noise)))
    if len(piece) < 2 * max(reach, SHORTEST_CABLE) or noise > 0.05 * np.ptp(along):
        return [piece]
    before, after = (
        along[reach : -reach - 1] - along[: -2 * reach - 1],
        along[2 * reach + 1 :] - along[reach + 1 : -reach],
    )
    turns = np.flatnonzero(before * after < 0)
    cuts = []
    for group in np.split(turns, np.flatnonzero(np.diff(turns) > reach) + 1) if len(turns) else ():
        cuts.append(int(group[np.argmin((before * after)[group])]) + reach + 1)
    if not own.imag.any() and len(cuts) == 1 and np.abs(own[cuts[0] - 1 : cuts[0] + 1]).min() <= typical_step(own):
        return [piece]  # A spread on both sides of the source, whose offsets lack their sign.
    spans = [np.ptp(along[a:b]) for a, b in pairwise([0, *cuts, len(piece)])]
    return np.split(piece, cuts) if min(spans) > 0.6 * np.ptp(along) else [piece]


class _Tracker:
    """Pieces and cables are arrays of traces."""

    def __init__(self, traces: Array, places: Array, step: float, noise: float) -> None:
        self._traces, self._places, self._step, self._noise = traces, places, step, noise

    def drop_detours(self, pieces: list[Array]) -> None:
        """What lies between two pieces that are just as far apart as their traces' numbers say is lost."""
        places = self._places
        for index, piece in enumerate(pieces):
            if len(piece) < 2 or not np.isfinite(places[piece[0]]):
                continue
            pace = (places[piece[-1]] - places[piece[0]]) / (piece[-1] - piece[0])
            for skipped, later in enumerate(pieces[index + 2 : index + 8], 1):
                ahead = pace * (later[0] - piece[-1])
                if abs(places[later[0]] - places[piece[-1]] - ahead) < 0.3 * self._step + 4 * self._noise < abs(ahead):
                    places[np.concatenate(pieces[index + 1 : index + 1 + skipped])] = np.nan
                    break

    def _gap(self, cable: Array, piece: Array) -> tuple[float, int]:
        """How far the piece lies in line beyond the cable's last (+1) or first (-1) place; infinite if it does not."""
        own, other = self._places[cable], self._places[piece]
        course = own[-1] - own[0] if len(cable) > 1 else other[-1] - other[0] or 1
        for end, side in ((own[-1], 1), (own[0], -1)):
            seen = (other - end) * side * np.conj(course) / (abs(course) or 1)
            nearest = seen[np.argmin(seen.real)]
            if nearest.real > 0.1 * self._step and abs(nearest.imag) < 0.3 * nearest.real + 4 * self._noise:
                return float(nearest.real), side
        return np.inf, 0

    def join(self, pieces: list[Array]) -> list[Array]:
        cables = pieces[:1]
        for piece in pieces[1:]:
            if self._gap(cables[-1], piece)[0] < WIDEST_GAP / 2 * len(self._traces) * self._step:
                cables[-1] = np.concatenate([cables[-1], piece])
            else:
                cables.append(piece)
        return cables

    def attach(self, scraps: list[Array], cables: list[Array]) -> None:
        """A few traces belong to a cable if they lie in line with it, and in the order of the file."""
        first = cables[0][0] if cables else 0
        for scrap in sorted(scraps, key=lambda scrap: abs(int(scrap[0] - first))):
            if not any(self._attach(scrap, cables, index) for index in range(min(len(cables), MAX_CABLES))):
                self._places[scrap] = np.nan

    def _attach(self, scrap: Array, cables: list[Array], index: int) -> bool:
        cable = cables[index]
        if any(scrap[0] < other[-1] for other in cables[max(index - 1, 0) : index]) or any(
            scrap[0] > other[0] for other in cables[index + 1 : index + 2]
        ):
            return False
        sides = [
            (part, side) for part, side in ((cable[cable < scrap[0]], 1), (cable[cable > scrap[0]], -1)) if len(part)
        ]
        gaps = [(self._gap(part, scrap), side) for part, side in sides]
        if all(gap < len(self._traces) * self._step and found == side for (gap, found), side in gaps):
            cables[index] = np.sort(np.concatenate([cable, scrap]))
            return True
        return False


def _with_lost(traces: Array, cables: list[Array]) -> list[Array]:
    """All traces, by cable. Those between two cables go to make them equally long."""
    cuts, start = [], 0
    spans = [np.searchsorted(traces, cable[[0, -1]]) for cable in cables]
    for done, (before, after) in enumerate(pairwise(spans)):
        start = int(np.clip(start + round((len(traces) - start) / (len(spans) - done)), before[1] + 1, after[0]))
        cuts.append(start)
    return np.split(traces, cuts)
