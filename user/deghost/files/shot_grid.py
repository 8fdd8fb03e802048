"""The one regular grid that holds every shot of a SEG-Y or SU file."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from deghost.files.cables import TRACE_CODES, Cable, find_cables, shots, source_depth
from deghost.files.rsf_input import require_gather_size
from deghost.files.segy import TraceFile
from deghost.files.units import LENGTH
from deghost.gather import Array, Axis
from deghost.messages import InputError


class Placement(NamedTuple):
    """Trace `traces[i]` of a shot belongs in row `rows[i]` of its (cable, channel) grid."""

    traces: Array
    rows: Array
    depths: Array


class ShotGrid:
    """Scans the headers once. Memory does not grow with the number of shots."""

    def __init__(self, file: TraceFile, feet: bool | None = None) -> None:
        self.file = file
        self._metre = LENGTH["ft"] if (file.in_feet if feet is None else feet) else 1.0
        self.components: set[str] = set()
        self.shot_count = self.used_traces = 0
        self.source_depth = 0.0
        self._reference: list[Cable] = []
        self._first: Cable | None = None
        self._lowest = self._highest = 0
        self.shallowest, self.deepest, self.mean_depth = np.inf, 0.0, 0.0
        self._scan()

    def _scan(self) -> None:
        logged = total = 0.0
        for _, shot in self.shots():
            self.shot_count += 1
            self.components |= {name for name, codes in TRACE_CODES.items() if np.isin(shot["trid"], codes).any()}
            cables = find_cables(shot, "p", self._metre)
            if len(cables) > len(self._reference):
                self._reference = sorted(cables, key=lambda cable: cable.y or 0)
            for cable in cables:
                if self._first is None:
                    self._first, self.source_depth = cable, source_depth(shot[cable.traces], self._metre)
                channels = self._channels(cable, shot)
                self._lowest, self._highest = min(self._lowest, channels.min()), max(self._highest, channels.max())
                self.used_traces += len(cable.traces)
                if cable.depths is not None:
                    self.shallowest, self.deepest = (
                        min(self.shallowest, cable.depths.min()),
                        max(self.deepest, cable.depths.max()),
                    )
                    logged, total = logged + len(cable.depths), total + cable.depths.sum()
        if not self.used_traces:
            raise InputError(
                f"{self.file.name} has no pressure traces; mark them with trace identification code 1 or 11"
            )
        if self.used_traces < 2 * self.shot_count:
            raise InputError(
                f"the traces of {self.file.name} are not shots: its records hold one trace each; "
                "give prestack data sorted by shot"
            )
        require_gather_size(self.rows * self.file.nt, self.file.name)
        self.mean_depth = round(total / max(logged, 1), 3)

    def shots(self) -> Iterator[tuple[int, Array]]:
        """The number of each shot's first trace, and its headers."""
        first = 0
        for shot in shots(self.file.headers()):
            yield first, shot
            first += len(shot)

    def _channels(self, cable: Cable, shot: Array) -> Array:
        """Slots on the grid of the first cable."""
        first = self._first
        assert first is not None
        if len(cable.traces) > 1 and abs(abs((cable.dx or 1) / (first.dx or 1)) - 1) > 0.02:
            raise InputError(f"shot {shot['fldr'][0]} has another channel spacing than the first; split the file there")
        start, step = cable.x0, cable.dx or 1.0
        if first.dx is None and len(self._reference) > 1:
            start = first.x0
        if (start + step * cable.nx / 2) * (first.x0 + (first.dx or 1) * first.nx / 2) < 0:
            start, step = -start, -step  # The vessel has turned, and the offsets' sign with it.
        return round((start - first.x0) / (first.dx or 1)) + int(np.sign(step * (first.dx or 1))) * cable.slots

    @property
    def channel_axis(self) -> Axis:
        first, count = self._first, int(self._highest - self._lowest) + 1
        assert first is not None
        if first.dx is None:
            return Axis(count, 1.0, first.x0 + self._lowest, "Trace")
        return Axis(count, first.dx, first.x0 + self._lowest * first.dx, "Offset", "m")

    @property
    def outer_axes(self) -> list[Axis]:
        """The cables, if there are several, and the shots."""
        by_shot = Axis(self.shot_count, label="Shot")
        y = np.array([cable.y or 0 for cable in self._reference])
        if len(y) == 1:
            return [by_shot]
        step = float(np.diff(y).mean())
        if step and np.ptp(np.diff(y)) < 0.5 * step:
            return [Axis(len(y), round(step, 1), round(y[0], 1), "Crossline", "m"), by_shot]
        return [Axis(len(y), label="Cable"), by_shot]

    @property
    def rows(self) -> int:
        return len(self._reference) * self.channel_axis.n

    def place(self, shot: Array, component: str = "p") -> Placement:
        nx = self.channel_axis.n
        depths = np.full((len(self._reference), nx), self.mean_depth)
        traces, rows = [np.empty(0, int)], [np.empty(0, int)]
        cables = sorted(find_cables(shot, component, self._metre), key=lambda cable: cable.y or 0)
        for index, cable in zip(self._cable_indices(cables, shot), cables, strict=True):
            channels = self._channels(cable, shot) - self._lowest
            inside = (channels >= 0) & (channels < nx)
            traces.append(cable.traces[inside])
            rows.append(index * nx + channels[inside])
            if cable.depths is not None:
                order = np.argsort(channels)
                depths[index] = np.interp(np.arange(nx), channels[order], cable.depths[cable.slots[order]])
        return Placement(np.concatenate(traces), np.concatenate(rows), depths)

    def _cable_indices(self, cables: list[Cable], shot: Array) -> list[int]:
        if len(cables) in (0, len(self._reference)):
            return list(range(len(cables)))
        known = np.array([cable.y or 0 for cable in self._reference])
        nearest = [int(np.abs(known - cable.y).argmin()) for cable in cables if cable.y is not None]
        if len(set(nearest)) < len(cables):
            raise InputError(
                f"shot {shot['fldr'][0]} has {len(cables)} cables where others have {len(known)}, and nothing tells "
                "which; fill in the coordinates, or read the file with sfsegyread and give tfile="
            )
        return nearest
