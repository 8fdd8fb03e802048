"""Receiver gathers. By reciprocity each is a shot: its lines of shots are the cables, and their shots the channels."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from deghost.files.geometry.cables import OVERRIDE, Cable
from deghost.files.geometry.depths import logged_depths
from deghost.files.geometry.grid import ASIDE, Part, ShotGrid, joined
from deghost.files.geometry.line import Line, Shot
from deghost.files.geometry.positions import find_positions
from deghost.files.geometry.reading import Reading
from deghost.files.geometry.shot_lines import SAME_SHOT, ShotLine, course, find_shot_lines
from deghost.files.units import LARGEST_SPACING, SMALLEST_SPACING
from deghost.gather import Array, Axis
from deghost.messages import InputError, note

LINE_LABEL = "Shot line"
"""Of their axis, unless the lines are evenly spaced."""


class Receivers(Line):
    """From headers whose source and receiver have changed roles. P places the shots, and the other sensors follow."""

    def __init__(
        self, headers: Callable[[], Iterable[Array]], reading: Reading, counts: tuple[int, int], is_stated: bool
    ) -> None:
        self._heading: complex | None = None
        self._sign, self._shot_count = 1, 0
        super().__init__(headers, reading, counts, is_stated)
        if self._shot_count < 2 * self.count:
            raise InputError(
                "few traces share a receiver's coordinates and have a source's of their own; fill in sx, sy, gx and "
                "gy, or leave key=gx out if the receivers were towed"
            )

    def _records(self, headers: Iterable[Array]) -> Iterator[Array]:
        return (record for record in super()._records(headers) if "p" in self._marked(record))

    def _survey(self, records: Iterator[Array]) -> None:
        self.has_geometry = True

    def _settled(self, cable: Cable) -> Cable:
        return cable

    def _shot(self, record: Array) -> Shot:
        marked, places, cables = self._marked(record), self._places(record), dict[str, list[Cable]]()
        depths, source_depth = logged_depths(record, self._reading.metre, is_on_seabed=True)
        lines = self._lines(record[marked["p"]], places[marked["p"]])
        for component, traces in marked.items() if lines else ():
            partners = _partners(places[marked["p"]], places[traces], SAME_SHOT * lines[0].channels.dx)
            own = [_as_cable(line, partners[line.shots]) for line in lines]
            own = own if self._sign > 0 else [cable.mirrored() for cable in reversed(own)]
            headers, logged = record[traces], depths[traces]
            cables[component] = [
                self._complete(one, headers, traces, logged) if len(one.traces) else one for one in own
            ]
        return Shot.of(record, cables, source_depth, cables.get("p", []))

    def _places(self, record: Array) -> Array:
        """Offsets settle the coordinates' unit. They replace only coarse ones, and only if they have signs."""
        found = find_positions(record, self._reading.metre, self._dt)
        if not (found and found.is_mapped):
            bare = record.copy()
            bare["offset"] = 0
            mapped = find_positions(bare, self._reading.metre, self._dt)
            is_signed = record["offset"].min() < 0 < record["offset"].max()
            found = mapped if mapped and not (found and is_signed and mapped.quantum > 1) else found
        return found.places.astype(complex) if found else np.full(len(record), np.nan + 0j)

    def _lines(self, own: Array, places: Array) -> list[ShotLine]:
        """The first receiver's run the way that they were shot, and their offsets have the headers' sign."""
        known = places[np.isfinite(places)]
        if len(known) < len(places):
            note("traces that no coordinates place on a line of shots are left out, and written back unchanged", "lost")
        if not len(known):
            return []
        lines = find_shot_lines(places, self._heading or course(known))
        longest = max(lines, key=lambda line: len(line.shots))
        dx, offsets = longest.channels.dx, own["offset"][longest.shots]
        if self._heading is None and (offsets < 0).any():
            self._sign = -1 if offsets @ longest.channels.x[longest.channels.slots] < 0 else 1
        self._heading, self._shot_count = longest.heading, self._shot_count + len(known)
        if not SMALLEST_SPACING <= dx <= LARGEST_SPACING:
            raise InputError(f"the shots are {dx:.3g} m apart, as if their unit or scalar were wrong; {OVERRIDE}")
        if longest.miss > dx / 2:
            note(f"the shots are uneven, so some lie {longest.miss:.0f} m from their place on the axis", "uneven")
        return lines


def _partners(wanted: Array, places: Array, reach: float) -> Array:
    """For each of the `wanted` places, its index among `places`, or -1. Repeated shots pair up in their order."""
    if np.array_equal(wanted, places, equal_nan=True):
        return np.arange(len(places))
    from scipy.spatial import KDTree

    def points(own: Array, lost: float) -> Array:
        own = np.nan_to_num(own, nan=lost)
        order, repeats = np.argsort(own, kind="stable"), np.zeros(len(own))
        repeats[order] = np.arange(len(own)) - np.searchsorted(own[order], own[order])
        return np.c_[own.real, own.imag, 2 * reach * repeats]

    distances, nearest = KDTree(points(places, 1e9)).query(points(wanted, -1e9))
    return np.where(distances <= reach, nearest, -1)


def _as_cable(line: ShotLine, traces: Array) -> Cable:
    return Cable(traces[traces >= 0], line.channels._replace(slots=line.channels.slots[traces >= 0]), line.y)


class ReceiverGrid(ShotGrid):
    """Time, shot, shot line and receiver. A receiver with fewer lines than others ends in dead ones."""

    def _turned(self, shot: Shot, component: str) -> list[Cable]:
        return shot.cables.get(component, [])

    def _rows(self, cables: list[Cable], shot: Shot) -> list[int]:
        return list(range(len(cables)))

    def _cable_axis(self) -> list[Axis]:
        return [axis if axis.unit else axis._replace(label=LINE_LABEL) for axis in super()._cable_axis()]

    @property
    def _cables_in_part(self) -> int:
        return 1

    def parts(self) -> Iterator[Part]:
        for shot in self._line:
            firsts = [seat.first for seat in self._seats(shot)]
            for row in range(len(self._reference)):
                placements = {
                    name: joined([(cable, firsts[row] + cable.channels.slots) for cable in cables[row : row + 1]])
                    for name, cables in ({"p": list[Cable]()} | shot.cables).items()
                }
                yield Part(shot.start, shot.stop, self.channel_axis.n, placements)

    def depths(self, shot: Shot) -> Array:
        logged = [cable.depths.mean() for cable in self._turned(shot, "p") if cable.depths is not None]
        return np.full((len(self._reference), self.channel_axis.n), np.mean(logged or [self.mean_depth]))

    def corrections(self, shot: Shot) -> Array:
        """The crossline distance is kept whether or not an axis states it."""
        rows, across = super().corrections(shot), self.outer_axes[0]
        for cable, row, _ in self._seats(shot):
            aside = (cable.y or 0) - (across.values[row] if across.unit else 0)
            rows[row, ASIDE] = aside * (abs(aside) > SAME_SHOT * abs(self.channel_axis.d))
        return rows
