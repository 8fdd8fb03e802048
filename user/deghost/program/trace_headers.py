"""Gathers that are described by Madagascar's tfile."""

import math
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from deghost.files.geometry.cables import Cable
from deghost.files.geometry.line import Line, Shot
from deghost.files.geometry.order import IN_FILE_ORDER, Headers, find_order
from deghost.files.geometry.reading import Reading
from deghost.files.rsf_input import Input, require_gather_size
from deghost.files.segy.words import HEADER, TRACE_WORDS
from deghost.gather import Array, Axis
from deghost.messages import InputError
from deghost.program.layout import Layout

CHUNK_TRACES = 4096


def from_trace_headers(
    open_tfile: Callable[[], Input], time: Axis, dx: float | None, unit: str
) -> Callable[[], Iterator[Layout]]:
    """A gather for each cable of each shot."""
    tfile = open_tfile()
    # sfsegyread starts the time axis at the first trace's delay.
    start = time.o - next(_header_chunks(tfile, time.n))["delrt"][0] / 1e3
    line = _line(lambda: _header_chunks(open_tfile(), time.n), Reading(dt=time.d, unit=unit), tfile.name)
    if not line.has_geometry and dx is None:
        raise InputError(f"{tfile.name} holds no offsets or coordinates; give the channel spacing as dx=")

    def layouts() -> Iterator[Layout]:
        indices = count()
        for number, shot in enumerate(line):
            for own, (cable, first, stop) in enumerate(_cables(shot, tfile.name)):
                index = next(indices)
                if cable is None:
                    yield Layout(index, (time, Axis(1)), np.full(stop - first, -1))
                    continue
                slots = np.full(stop - first, -1)
                slots[cable.traces - first] = cable.channels.slots
                axes = time._replace(o=round(start + cable.delay, 9)), _channel_axis(cable, dx, line.has_geometry)
                require_gather_size(axes[1].n * time.n, tfile.name)
                whole = Layout(index, axes, slots, cable.depths, shot.source_depth, shot_and_cable=(number, own))
                yield from [whole] if cable.channels.is_even or dx else whole.sections(cable.channels.x)

    return layouts


def _line(headers: Headers, reading: Reading, name: str) -> Line:
    """A stream cannot be sorted, so an order that is the cause of a failure is only named."""
    try:
        return Line(headers, reading)
    except InputError:
        if find_order(headers, reading) == IN_FILE_ORDER:
            raise
        raise InputError(f"the traces of {name} are not sorted by shot; read the file with sfshotread") from None


def _cables(shot: Shot, name: str) -> Iterator[tuple[Cable | None, int, int]]:
    """Each cable, with the traces that it and the auxiliaries after it take."""
    if "p" in shot.cables and "vz" in shot.cables:
        raise InputError(f"{name} mixes P and Vz traces; split them with sfshotread vz=vz.rsf")
    cables = next(iter(shot.cables.values()), [])
    starts = [0, *(int(cable.traces.min()) for cable in cables[1:]), shot.trace_count]
    for cable, first, stop in zip(cables, starts, starts[1:], strict=False):
        if cable.traces.max() >= stop or cable.lags is not None:
            raise InputError(
                f"shot {shot.number} in {name} has cables that take turns, or channels that start at different "
                "times; read the file with sfshotread"
            )
        yield cable, first, stop
    if not cables:
        yield None, 0, shot.trace_count


def _channel_axis(cable: Cable, dx: float | None, has_geometry: bool) -> Axis:
    own = cable.channels
    if not has_geometry:
        return Axis(len(own.x), dx or 1.0)
    return Axis(len(own.x), math.copysign(dx, own.dx) if dx else own.dx, own.rounded(own.x[0]))


def _header_chunks(tfile: Input, nt: int) -> Iterator[Array]:
    keys = tfile.header.size(1)
    for first in range(0, tfile.size // keys, CHUNK_TRACES):
        rows = tfile.read(keys * min(CHUNK_TRACES, tfile.size // keys - first)).reshape(-1, keys)
        chunk = np.zeros(len(rows), HEADER)
        for name, (_, _, column) in TRACE_WORDS.items():
            if column is not None:
                chunk[name] = rows[:, column]
        chunk["ns"] = nt
        yield chunk
