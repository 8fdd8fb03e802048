"""Where each gather lies in a stream of traces, and on what coordinates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from deghost.files.cables import FIELDS, HEADER, TRACE_CODES, Cable, find_cables, shots, source_depth
from deghost.files.rsf_input import Input, require_gather_size
from deghost.gather import Array, Axis, Gather, Spread
from deghost.messages import InputError


@dataclass(frozen=True)
class Layout:
    """With trace headers, `slots` gives each stored trace's channel, or -1 for a trace that only passes through."""

    index: int
    axes: tuple[Axis, ...]
    slots: Array | None = None
    depths: Array | None = None
    source_depth: float = 0.0

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.n for axis in reversed(self.axes))

    @property
    def traces(self) -> int:
        return math.prod(self.shape[:-1]) if self.slots is None else len(self.slots)

    @property
    def size(self) -> int:
        return self.traces * self.axes[0].n

    def gather(self, samples: Array) -> Gather:
        if self.slots is None:
            data = samples.reshape(self.shape)
        else:
            data = np.zeros(self.shape, np.float32)
            data[self.slots[self.slots >= 0]] = samples.reshape(self.traces, -1)[self.slots >= 0]
        time, channel, *cable = self.axes
        if cable:
            return Spread(data, dt=time.d, t0=time.o, dx=channel.d, x0=channel.o, dy=cable[0].d, y0=cable[0].o)
        return Gather(data, dt=time.d, t0=time.o, dx=channel.d, x0=channel.o)

    def stored(self, data: Array, original: Array) -> Array:
        """Undo `gather`, taking the traces that were no channels from `original`."""
        if self.slots is None:
            return data
        return np.where(self.slots[:, None] >= 0, data[self.slots], original.reshape(self.traces, -1))


def from_trace_headers(tfile: Input, time: Axis, dx: float | None, metre: float) -> Iterator[Layout]:
    """A gather for each cable of each shot."""
    index = 0
    for shot in shots(_header_chunks(tfile)):
        if np.isin(shot["trid"], TRACE_CODES["vz"]).any() and np.isin(shot["trid"], TRACE_CODES["p"]).any():
            raise InputError(f"{tfile.name} mixes P and Vz traces; split them with sfshotread vz=vz.rsf")
        component = next((name for name, codes in TRACE_CODES.items() if np.isin(shot["trid"], codes).any()), "p")
        none = np.empty(0, int)
        cables = find_cables(shot, component, metre) or [Cable(none, none, 0.0, 1.0, None, None)]
        starts = [0, *(cable.traces.min() for cable in cables[1:]), len(shot)]
        for cable, start, stop in zip(cables, starts, starts[1:], strict=False):
            slots = np.full(stop - start, -1)
            slots[cable.traces - start] = cable.slots
            channels = _channel_axis(cable, dx, tfile.name)
            require_gather_size(channels.n * time.n, tfile.name)
            yield Layout(index, (time, channels), slots, cable.depths, source_depth(shot, metre))
            index += 1


def _channel_axis(cable: Cable, dx: float | None, name: str) -> Axis:
    nx = cable.nx if len(cable.slots) else 1
    if cable.dx is None:
        if dx is None and nx > 1:
            raise InputError(f"{name} holds no offsets or coordinates; give the channel spacing as dx=")
        return Axis(nx, dx or 1.0)
    return Axis(nx, math.copysign(dx, cable.dx) if dx else cable.dx, cable.x0)


def _header_chunks(tfile: Input) -> Iterator[Array]:
    keys = tfile.header.size(1)
    for first in range(0, tfile.size // keys, 4096):
        rows = tfile.read(keys * min(4096, tfile.size // keys - first)).reshape(-1, keys)
        chunk = np.empty(len(rows), HEADER)
        for name, _, _, column in FIELDS:
            chunk[name] = rows[:, column]
        yield chunk
