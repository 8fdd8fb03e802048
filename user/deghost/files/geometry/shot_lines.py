"""The shots over one receiver as straight lines with an even spacing, from their places alone."""

from typing import NamedTuple

import numpy as np

from deghost.files.geometry.robust import median
from deghost.files.geometry.runs import SHORTEST_CABLE, heading
from deghost.files.geometry.spacing import Channels, even, simplest_spacing
from deghost.gather import Array

NEIGHBOURS, VOTERS = 8, 128  # Of each shot, and the shots whose neighbours vote on the lines' heading.
SAME_HEADING = np.radians(10)
FAVOUR = 0.25  # On a square grid, the expected heading wins by this share of the votes.
SAME_LINE, SAME_SHOT = 0.4, 0.25  # In spacings: across the line, and along it.


class ShotLine(NamedTuple):
    """It passes the receiver at `y`, to the left of its `heading`. No shot lies more than `miss` from its channel."""

    shots: Array
    channels: Channels
    y: float
    heading: complex
    miss: float


def find_shot_lines(places: Array, expected: complex) -> list[ShotLine]:
    """`places` are east + i north from the receiver, in m. Lines run the `expected` way, as far as they can.

    What one round leaves goes to the next: lines that cross the others, and shots that were repeated.
    """
    lines, left, spacing = list[ShotLine](), np.flatnonzero(np.isfinite(places)), 1.0
    while len(left):
        along, spacing, strips = _strips(places[left], expected, spacing)
        shortest = min(SHORTEST_CABLE, max(map(len, strips)))
        found = [_line(left[strip], places, along, spacing) for strip in strips if len(strip) >= shortest]
        lines += sorted(found, key=lambda line: line.y)
        left = np.setdiff1d(left, np.concatenate([line.shots for line in found]))
    return lines


def course(places: Array) -> complex:
    """The heading of the first few shots."""
    first = places[:16]
    return _facing(heading([first]), complex(first[-1] - first[0]))


def _strips(places: Array, expected: complex, spacing: float) -> tuple[complex, float, list[Array]]:
    """The heading along which the shots lie closest, about how close, and the shots of each such line."""
    from scipy.sparse import coo_array, csgraph
    from scipy.spatial import KDTree

    sites, site_of = np.unique(places, return_inverse=True)
    if len(sites) == 1:
        return expected, spacing, [np.arange(len(places))]
    points = np.c_[sites.real, sites.imag]
    neighbours = KDTree(points).query(points, range(2, min(NEIGHBOURS + 1, len(sites)) + 1))[1]
    steps = sites[neighbours] - sites[:, None]
    # Repeated shots are no neighbours.
    is_step = np.abs(steps) > SAME_SHOT * median(np.abs(steps[:, -1])) / neighbours.shape[1]
    voters = slice(None, None, len(sites) // VOTERS + 1)
    along = _commonest(steps[voters][is_step[voters]], expected)
    ahead = np.where(is_step & (np.abs(np.angle(steps / along)) < 3 * SAME_HEADING), np.abs(steps), np.inf).min(axis=1)
    spacing = median(ahead[np.isfinite(ahead)]) or spacing
    site, rank = np.nonzero(np.abs((steps / along).imag) < SAME_LINE * spacing)
    links = coo_array((np.ones(len(site)), (site, neighbours[site, rank])), (len(sites),) * 2)
    pieces = _grouped(csgraph.connected_components(links, directed=False)[1][site_of])
    along = _facing(heading([places[piece] for piece in pieces]) if len(site) else along, expected)
    # Gaps cut a line into pieces, which lie equally far to the side.
    sides = np.array([median((places[piece] / along).imag) for piece in pieces])
    order = np.argsort(sides)
    joined = np.split(order, np.flatnonzero(np.diff(sides[order]) > SAME_LINE * spacing) + 1)
    return along, spacing, [np.sort(np.concatenate([pieces[piece] for piece in own])) for own in joined]


def _commonest(steps: Array, expected: complex) -> complex:
    """The direction of most `steps`, up to its sign. Short ones count for more."""
    if not len(steps):
        return expected
    trials = expected * np.exp(1j * np.radians(np.arange(-90, 90, 2)))
    turns = np.angle((steps / trials[:, None]) ** 2) / 2
    votes = np.exp(-np.square(turns / SAME_HEADING)) @ (1 / np.abs(steps))
    return complex(trials[np.argmax(votes * (1 + FAVOUR * (trials / expected).real))])


def _facing(along: complex, expected: complex) -> complex:
    return along if (along * expected.conjugate()).real >= 0 else -along


def _grouped(labels: Array) -> list[Array]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _line(shots: Array, places: Array, along: complex, spacing: float) -> ShotLine:
    """Of shots at one place, it takes the first. One that lies between two neighbours belongs to another line."""
    shots = shots[np.argsort((places[shots] / along).real, kind="stable")]
    starts = np.flatnonzero(np.diff((places[shots] / along).real, prepend=-np.inf) > SAME_SHOT * spacing)
    shots = np.minimum.reduceat(shots, starts)
    kept, ahead = [0], (places[shots] / along).real.tolist()
    for index in range(1, len(ahead)):
        if index + 1 == len(ahead) or ahead[index + 1] - ahead[kept[-1]] > (1 + SAME_SHOT) * spacing:
            kept.append(index)
    shots = shots[kept]
    x, y = (places[shots] / along).real, (places[shots] / along).imag
    channels = min(_lattices(x, spacing), key=lambda own: float(np.std(x - own.x[own.slots])))
    miss = float(np.abs(x - channels.x[channels.slots]).max())
    return ShotLine(shots, channels, median(y[np.argsort(np.abs(x))[: NEIGHBOURS + 1]]), along, miss)


def _lattices(x: Array, spacing: float) -> list[Channels]:
    """For shots whose spacing drifts, each step counts. For shots that scatter about their marks, the marks do."""
    steps, order = np.diff(x), np.arange(len(x))
    if not len(steps):
        return [even(order, float(x[0]), spacing)]
    spacing = float(np.sort(steps)[len(steps) // 4])
    for _ in range(3):
        counts = np.round(steps / spacing).clip(1)
        spacing = float(steps[counts < 4].sum() / counts[counts < 4].sum())
    phases = np.convolve(np.exp(2j * np.pi * x / spacing), np.ones(NEIGHBOURS + 1))[NEIGHBOURS // 2 :][: len(x)]
    marks = np.round(x / spacing - np.unwrap(np.angle(phases)) / (2 * np.pi))
    trials = np.r_[0, np.cumsum(counts)], np.maximum.accumulate(marks - order) + order
    return [_fitted((slots - slots[0]).astype(int), x) for slots in trials]


def _fitted(slots: Array, x: Array) -> Channels:
    slope, origin = np.polyfit(slots, x, 1)
    scatter = float(np.std(x - origin - slope * slots))
    error = scatter / (slots.std() * len(slots) ** 0.5)
    dx = simplest_spacing(float(slope), error)
    return even(slots, float(np.mean(x - dx * slots)), dx, error, 4 * scatter / len(slots) ** 0.5 + 0.01)
