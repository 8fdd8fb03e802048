"""Where each gather lies in a stream of traces, and on what coordinates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from deghost.gather import Array, Axis, Gather, Spread


@dataclass(frozen=True)
class Layout:
    """With trace headers, `slots` gives each stored trace's channel, or -1 for a trace that only passes through.

    Where `axes` are the gather's own, `stored_axis` is the channel axis of the whole cable in the file. A cable with
    several spacings comes as several layouts of one `index`, each with its `first_channel` on that axis.
    """

    index: int
    axes: tuple[Axis, ...]
    slots: Array | None = None
    depths: Array | None = None
    source_depth: float = 0.0
    stored_axis: Axis | None = None
    first_channel: int = 0
    ends_cable: bool = True
    shot_and_cable: tuple[int, int] | None = None
    """Counted from 0, where trace headers tell them and the axes do not."""
    aside: float = 0.0
    """What to add to the crossline offset that the header states."""

    @property
    def channels(self) -> slice:
        """Its part of the whole cable."""
        return slice(self.first_channel, self.first_channel + self.axes[1].n)

    @property
    def cable_axis(self) -> Axis:
        """The whole cable, as the header has it."""
        return self.stored_axis or self.axes[1]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.n for axis in reversed(self.axes))

    @property
    def traces(self) -> int:
        return math.prod(self.shape[:-1]) if self.slots is None else len(self.slots)

    @property
    def size(self) -> int:
        return self.traces * self.axes[0].n

    def sections(self, x: Array) -> Iterator["Layout"]:
        """This cable, with its channels at the offsets `x`, as regular gathers."""
        slots, axes = np.asarray(self.slots), even_sections(x, self.axes[1])
        first = taken = 0
        for axis in axes:
            later = np.flatnonzero(slots >= first + axis.n)
            own = slots[taken : later[0] if len(later) else None] - first
            yield replace(
                self,
                axes=(self.axes[0], axis),
                slots=None if np.array_equal(own, np.arange(axis.n)) else np.maximum(own, -1),
                depths=None if self.depths is None else self.depths[first : first + axis.n],
                stored_axis=self.cable_axis,
                first_channel=self.first_channel + first,
                ends_cable=axis is axes[-1],
            )
            first, taken = first + axis.n, taken + len(own)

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


def even_sections(x: Array, like: Axis) -> list[Axis]:
    """The offsets `x`, as the fewest regular axes end to end."""
    steps, sections, first = np.diff(x), [], 0
    while first < len(x):
        rest = steps[first:]
        changes = np.flatnonzero(np.abs(rest - rest[:1]) > 0.01 * np.abs(rest[:1]))
        count = int(changes[0] if len(changes) else len(rest)) + 1
        dx = float(f"{rest[: count - 1].mean():.5g}") if count > 1 else like.d
        sections.append(like._replace(n=count, d=dx, o=round(float(x[first]), 3)))
        first += count
    return sections
