"""A single-channel profile or a stack: every trace is a shot of its own."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from deghost.files.geometry.depths import logged_depths
from deghost.files.geometry.grid import Part, Placement
from deghost.files.geometry.positions import coordinates, in_metres
from deghost.files.geometry.reading import Reading
from deghost.files.geometry.robust import known_median, median
from deghost.files.geometry.runs import WIDEST_GAP
from deghost.files.geometry.shots import runs_of
from deghost.files.segy.regrouped import Regrouped
from deghost.files.segy.trace_file import CHUNK_BYTES, TraceFile
from deghost.files.segy.words import delays, has_code
from deghost.files.units import LARGEST_SPACING, SMALLEST_SPACING
from deghost.gather import Array, Axis
from deghost.messages import InputError, note

FIX_LAG = 32
"""A position is often logged only every few shots, so steps are measured over this many."""


class Section:
    """Time and trace, in the file's order. Dead traces keep their place, and auxiliaries are left out.

    If the traces were gathered by channel, each hydrophone is a section of its own, on a third axis.
    """

    def __init__(self, file: TraceFile | Regrouped, reading: Reading, is_stated: bool) -> None:
        self._file, first = file, file.first_headers
        self._takes_all = not has_code(first, "p").any()
        first = first[self._is_live(first)]
        counts, nt, samples = Counter[int](), 0, 0
        logged: dict[int, float] = {}
        t0, interval = float(delays(first)[0]), median(first["dt"][:15])
        is_level = True
        for chunk in file.headers():
            live = chunk[self._is_live(chunk)]
            counts.update(chunk["gather"][self._has_row(chunk)].tolist())
            for own in counts.keys() - logged.keys():
                logged[own] = known_median(logged_depths(live[live["gather"] == own], reading.metre)[0])
            nt, samples = max(nt, int(live["ns"].max(initial=0))), samples + int(chunk["ns"].sum())
            is_level &= bool((delays(live) == t0).all())
            changed = live["dt"][(live["dt"] > 0) & (np.abs(live["dt"] - interval) > 1)]
            if is_stated and interval and len(changed) > 2:
                raise InputError(
                    f"the sample interval changes from {interval:g} to {changed[0]} us along {file.name}; "
                    "split the file there, or give dt= if the headers are wrong"
                )
        count, self._counts = max(counts.values()), counts
        self.outer_axes = [Axis(len(counts), 1.0, 1.0, "Channel")] * (len(counts) > 1)
        self.channel_depths = np.array([logged[own] for own in counts])
        if count * nt > WIDEST_GAP * samples:
            raise InputError(f"a few traces of {file.name} are over {WIDEST_GAP} times as long as the rest; split it")
        if not is_level:
            note("the recording delay changes along the line; the traces stay as recorded, and o1 is the first one's")
        dx = reading.dx or _spacing(first[first["gather"] == first["gather"][0]], reading.metre)
        self.time_axis = Axis(nt, reading.dt or 0.0, t0, "Time", "s")
        self.trace_axis = Axis(count, dx, reading.x0 or 0.0, "Distance", "m") if dx else Axis(count, 1.0, 1.0, "Trace")
        depths, self.source_depth = logged_depths(first, reading.metre)
        self.mean_depth = round(known_median(depths), 3)

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(axis.n for axis in (self.time_axis, self.trace_axis, *self.outer_axes))

    def _is_live(self, headers: Array) -> Array:
        return has_code(headers, "p") | self._takes_all

    def _has_row(self, headers: Array) -> Array:
        return self._is_live(headers) | has_code(headers, "dead")

    def parts(self) -> Iterator[Part]:
        left = self._counts.copy()
        for chunk in self._file.headers():
            step = max(CHUNK_BYTES // (4 * max(self.time_axis.n, int(chunk["ns"].max()))), 1)
            for block in np.split(
                chunk, np.union1d(range(step, len(chunk), step), runs_of(chunk["gather"])[0][1:]).astype(int)
            ):
                has_row, traces = self._has_row(block), np.flatnonzero(self._is_live(block))
                placement = Placement(traces, np.cumsum(has_row)[traces] - 1)
                own, rows = int(block["gather"][0]), int(has_row.sum())
                left[own] -= rows
                # A hydrophone with fewer traces ends in dead ones.
                rows += (self.trace_axis.n - self._counts[own]) * (rows > 0 and not left[own])
                yield Part(int(block["start"][0]), int(block["stop"][-1]), rows, {"p": placement})


def _spacing(headers: Array, metre: float) -> float:
    """The usual distance between traces, or 0 if no coordinates give a plausible one."""
    lag = min(FIX_LAG, max(len(headers) // 4, 1))
    for point in ("g", "s", "cdp"):
        places = coordinates(headers, point)
        steps = in_metres(places[lag:] - places[:-lag], places, int(median(headers["counit"])), metre)
        dx = median(np.abs(steps)) / lag
        if SMALLEST_SPACING <= dx <= LARGEST_SPACING:
            return float(f"{dx:.4g}")
    return 0.0
