"""The one array that holds every shot of a line, and what each shot's geometry adds to its axes."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, Protocol

import numpy as np

from deghost.files.geometry.cables import OVERRIDE, Cable
from deghost.files.geometry.line import SURVEYED_SHOTS, Line, Shot
from deghost.files.geometry.robust import median
from deghost.files.geometry.runs import WIDEST_GAP
from deghost.files.geometry.shots import NOT_SHOTS
from deghost.files.rsf_input import require_gather_size
from deghost.gather import Array, Axis
from deghost.messages import InputError

SAME_PLACE = 0.02
"""In spacings."""
DELAY, ASIDE, PADDING_BEFORE, PADDING_AFTER, LEADING_COLUMNS = range(5)
"""A row of corrections starts with those of the time and the crossline offset, and with the columns at each end that
are past the cable. The corrections of the channels' offsets follow."""
DEAD_END = 2
"""Up to this many missing channels at a cable's end are dead ones; more are a shorter cable."""


class Placement(NamedTuple):
    """Trace `traces[i]` of a block belongs in row `rows[i]` of its part of the array, `lags[i]` samples in."""

    traces: Array
    rows: Array
    lags: Array | None = None


class Part(NamedTuple):
    """The traces between two bytes of a file, and the next `rows` rows of the array."""

    start: int
    stop: int
    rows: int
    placements: dict[str, Placement]


class Arrangement(Protocol):
    """How a file's traces lie in an RSF array."""

    @property
    def sizes(self) -> tuple[int, ...]: ...

    def parts(self) -> Iterator[Part]: ...


class Seat(NamedTuple):
    """A pressure cable in its row of a shot, from column `first` on."""

    cable: Cable
    row: int
    first: int


class ShotGrid:
    """Time, channel, cable and shot.

    Even cables share one axis of offsets, on which missing channels are dead, unless that would double the array.
    Otherwise each starts in the first column. Either way, `corrections` says how each differs from the axes.
    """

    def __init__(self, line: Line, name: str, dt: float, label: str = "Shot") -> None:
        self._line, self._name = line, name
        shots = (shot for shot in line if shot.cables.get("p"))
        first = list(islice(shots, SURVEYED_SHOTS))
        if not first:
            raise InputError(
                f"{name} has no pressure traces (identification code 0, 1 or 11); name them with channels=first:last"
            )
        self._lead = next((c for shot in first for c in shot.cables["p"] if len(c.traces) > 1), first[0].cables["p"][0])
        self.source_depth = next((shot.source_depth for shot in first if shot.source_depth), 0.0)
        self.components: set[str] = set()
        self.shallowest, self.deepest, self.mean_depth = np.inf, 0.0, 0.0
        self._reference: list[Cable] = []
        self._is_shared, self._lowest = True, 0
        self._x0 = self._usual_origin(first)
        nt, nx = self._scan()
        self.time_axis = Axis(nt, dt, self._lead.delay, "Time", "s")
        origin, dx = self._x0 + self._lowest * self._lead.channels.dx, self._lead.channels.dx
        self.channel_axis = Axis(nx, dx, origin, *(("Offset", "m") if line.has_geometry else ("Trace", "")))
        self.outer_axes = [*self._cable_axis(), Axis(line.count, label=label)]
        self.needs_corrections = any(self.corrections(shot).any() for shot in line)

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(axis.n for axis in (self.time_axis, self.channel_axis, *self.outer_axes))

    @property
    def is_even(self) -> bool:
        return all(cable.channels.is_even for cable in self._reference)

    @property
    def _cables_in_part(self) -> int:
        return len(self._reference)

    def shots(self) -> Iterator[Shot]:
        return iter(self._line)

    def _usual_origin(self, shots: list[Shot]) -> float:
        lead = self._lead.channels
        origins = np.array([cable.channels.x[0] for shot in shots for cable in self._turned(shot, "p")])
        return lead.rounded(median(origins[np.abs(origins - lead.x[0]) <= 2 * lead.slack]))

    def _turned(self, shot: Shot, component: str) -> list[Cable]:
        """From port to starboard, and running the way that the first shot's do."""
        cables, lead = shot.cables.get(component, []), self._lead.channels
        if cables and self._line.has_geometry:
            own = cables[0].channels
            if (own.x[0] + own.x[-1]) * (lead.x[0] + lead.x[-1]) < 0 and (own.dx * lead.dx < 0 or len(own.x) == 1):
                cables = [cable.mirrored() for cable in cables]
        cables = [cable if cable.channels.dx * lead.dx > 0 else cable.reversed() for cable in cables]
        if len(cables) < 2 or cables[0].y is None:
            return cables
        # Cables one above the other keep the file's order, whatever the errors of their positions.
        y = np.array([cable.y or 0 for cable in cables])
        apart = np.diff(np.sort(y)) > max(0.25 * abs(lead.dx), lead.slack)
        ranks = np.r_[0, np.cumsum(apart)][np.argsort(np.argsort(y))]
        return [cables[index] for index in np.argsort(ranks, kind="stable")]

    def _shift(self, cable: Cable) -> int:
        """In channels, from the first cable of the line."""
        return round((cable.channels.x[0] - self._x0) / self._lead.channels.dx)

    def _scan(self) -> tuple[int, int]:
        """The lengths of the time and channel axes."""
        nt = widest = highest = used = samples = 0
        logged = total = 0.0
        lead = self._lead
        for shot in self._line:
            self.components |= set(shot.cables)
            cables, nt = self._turned(shot, "p"), max(nt, shot.nt)
            if len(cables) > len(self._reference):
                self._reference = cables
            for cable in cables:
                own, shift = cable.channels, self._shift(cable)
                self._is_shared &= own.is_even and (own.dx == lead.channels.dx or len(own.x) == 1)
                self._lowest, highest = min(self._lowest, shift), max(highest, shift + len(own.x))
                widest, used, samples = (
                    max(widest, len(own.x)),
                    used + len(own.slots),
                    samples + len(own.slots) * shot.nt,
                )
                if cable.depths is not None:
                    self.shallowest = min(self.shallowest, cable.depths.min())
                    self.deepest = max(self.deepest, cable.depths.max())
                    logged, total = logged + len(cable.depths), total + cable.depths.sum()
        self.mean_depth = round(total / max(logged, 1), 3)
        span = highest - self._lowest
        self._is_shared &= span < 2 * widest
        nx, self._lowest = (span, self._lowest) if self._is_shared else (widest, 0)
        if used < 2 * self._line.count and widest < 4:
            raise InputError(NOT_SHOTS.format("each record holds one trace"))
        require_gather_size(self._cables_in_part * nx * nt, self._name)
        if self._line.count * len(self._reference) * nx * nt > WIDEST_GAP * samples:
            raise InputError(
                f"the shots of {self._name} differ so much in size that under 1/{WIDEST_GAP} of the output would be "
                "data; split the file, or tell its shots apart with key= or nchan="
            )
        return nt, nx

    def _cable_axis(self) -> list[Axis]:
        y = np.array([cable.y or 0 for cable in self._reference])
        if len(y) == 1:
            return []
        step = float(np.diff(y).mean())
        if step > 0.25 * abs(self._lead.channels.dx) + self._lead.channels.slack and np.ptp(np.diff(y)) < 0.5 * step:
            return [Axis(len(y), round(step, 1), round(y[0], 1), "Crossline", "m")]
        return [Axis(len(y), label="Cable")]

    def _rows(self, cables: list[Cable], shot: Shot) -> list[int]:
        if len(cables) in (0, len(self._reference)):
            return list(range(len(cables)))

        def distance(cable: Cable, other: Cable) -> float:
            """Across the line and in depth, as far as both are known."""
            across = 0 if cable.y is None or other.y is None else cable.y - other.y
            down = 0 if cable.depths is None or other.depths is None else cable.depths.mean() - other.depths.mean()
            return float(np.hypot(across, down))

        rows = [int(np.argmin([distance(cable, other) for other in self._reference])) for cable in cables]
        if len(set(rows)) < len(cables):
            raise InputError(
                f"shot {shot.number} has {len(cables)} cables where others have {len(self._reference)}, and nothing "
                f"tells which; fill in the coordinates, or {OVERRIDE}"
            )
        return rows

    def _seats(self, shot: Shot) -> list[Seat]:
        cables = self._turned(shot, "p")
        return [
            Seat(cable, row, self._shift(cable) - self._lowest if self._is_shared else 0)
            for cable, row in zip(cables, self._rows(cables, shot), strict=True)
        ]

    def _offsets(self, seats: list[Seat]) -> Array:
        """By cable and column. Past a cable's ends, its last spacing goes on."""
        offsets = np.tile(self.channel_axis.values, (len(self._reference), 1))
        for cable, row, first in seats:
            x, columns = cable.channels.x, np.arange(self.channel_axis.n) - first
            inside = np.clip(columns, 0, len(x) - 1)
            offsets[row] = x[inside] + (columns - inside) * (x[-1] - x[-2] if len(x) > 1 else self.channel_axis.d)
        return offsets

    def parts(self) -> Iterator[Part]:
        nx = self.channel_axis.n
        for shot in self._line:
            seats = self._seats(shot)
            placements = {
                "p": joined([(cable, row * nx + first + cable.channels.slots) for cable, row, first in seats])
            }
            for component in shot.cables.keys() - {"p"}:
                placements[component] = self._beside_pressure(shot, component, self._offsets(seats))
            yield Part(shot.start, shot.stop, len(self._reference) * nx, placements)

    def _beside_pressure(self, shot: Shot, component: str, offsets: Array) -> Placement:
        """Each motion sensor goes to the column that is at its offset, if there is one."""
        cables, seated = self._turned(shot, component), []
        for cable, row in zip(cables, self._rows(cables, shot), strict=True):
            x, way = cable.channels.x[cable.channels.slots], np.sign(self.channel_axis.d)
            edges = np.r_[2 * offsets[row, 0] - offsets[row, 1], offsets[row], 2 * offsets[row, -1] - offsets[row, -2]]
            columns = np.round(np.interp(way * x, way * edges, np.arange(-1, len(edges) - 1))).astype(int)
            inside = (columns >= 0) & (columns < offsets.shape[1])
            kept = cable._replace(traces=cable.traces[inside], lags=None if cable.lags is None else cable.lags[inside])
            seated.append((kept, row * offsets.shape[1] + columns[inside]))
        return joined(seated)

    def depths(self, shot: Shot) -> Array:
        """By cable and column. A cable that logged none is taken to lie as in the first shot, or else at the mean."""
        columns = np.arange(self.channel_axis.n)
        usual = [self.mean_depth if cable.depths is None else cable.depths.mean() for cable in self._reference]
        depths = np.outer(usual, np.ones(len(columns)))
        for cable, row, first in self._seats(shot):
            own = self._reference[row].depths if cable.depths is None else cable.depths
            if own is not None:
                depths[row] = own[np.clip(columns - first, 0, len(own) - 1)]
        return depths

    def corrections(self, shot: Shot) -> Array:
        """By cable, what to add to the axes."""
        seats, across = self._seats(shot), self.outer_axes[0]
        rows = np.zeros((len(self._reference), LEADING_COLUMNS + self.channel_axis.n))
        misses = self._offsets(seats) - self.channel_axis.values if self._line.has_geometry else None
        for cable, row, first in seats:
            slack = cable.channels.slack + self._lead.channels.slack
            rows[row, DELAY] = cable.delay - self.time_axis.o
            is_whole = len(cable.channels.x) >= len(self._reference[row].channels.x)
            padding = np.array([first, self.channel_axis.n - first - len(cable.channels.x)])
            rows[row, [PADDING_BEFORE, PADDING_AFTER]] = padding * ((padding > DEAD_END) | is_whole)
            if misses is not None and np.abs(misses[row]).max() > slack + SAME_PLACE * abs(self.channel_axis.d):
                rows[row, LEADING_COLUMNS:] = misses[row]
        if across.unit:
            aside = np.array(
                [(row, (cable.y or 0) - across.values[row]) for cable, row, _ in seats if cable.y is not None]
            )
            if len(aside) and np.abs(aside[:, 1]).max() > self._lead.channels.slack + SAME_PLACE * across.d:
                rows[:, ASIDE] = np.interp(np.arange(across.n), *aside[np.argsort(aside[:, 0])].T)
        return rows


def joined(seated: list[tuple[Cable, Array]]) -> Placement:
    none = np.empty(0, int)
    traces = np.concatenate([none, *(cable.traces for cable, _ in seated)])
    rows = np.concatenate([none, *(rows for _, rows in seated)])
    if all(cable.lags is None for cable, _ in seated):
        return Placement(traces, rows)
    lags = [np.zeros(len(cable.traces), int) if cable.lags is None else cable.lags for cable, _ in seated]
    return Placement(traces, rows, np.concatenate(lags))
