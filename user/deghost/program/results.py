"""Writing a method's results, gather by gather, under headers that say what they are."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from deghost.files.header import MAX_AXES, Header
from deghost.files.rsf_output import Output
from deghost.gather import Array, Axis, Panel
from deghost.messages import InputError


class Sink:
    """One output file. Its first panel decides the header; axes that did not change are left as they were."""

    is_by_trace = False

    def __init__(
        self,
        output: Output,
        header: Header,
        inner: Sequence[Axis],
        outer: Callable[[], Sequence[Axis]],
        follows_geometry: bool = False,
        is_complete: bool = False,
    ) -> None:
        self.output, self._header, self._inner, self._outer = output, header, tuple(inner), outer
        self._follows_geometry, self._is_complete = follows_geometry, is_complete
        self._shape: tuple[int, ...] | None = None
        self.samples, self._blanks, self._last = 0, 0, np.zeros(0)

    @property
    def has_begun(self) -> bool:
        return self._shape is not None

    @property
    def size(self) -> int:
        """Of one gather's result, or 0 if that has the input's own layout."""
        return math.prod(self._shape) if self._shape else 0

    def begin(self, panel: Panel) -> None:
        """A panel without axes holds traces in the input's own layout."""
        shape = tuple(axis.n for axis in panel.axes)
        if self._shape is None:
            self._shape, self._header = shape, self._header.copy()
            self._describe(panel.axes)
            self.output.begin(self._header)
        if shape != self._shape:
            cure = "put geometry=none in the header" if self._follows_geometry else "read them with sfshotread"
            raise InputError(f"the gathers differ in size, so their results fit no one file; {cure}")

    def write(self, panel: Panel) -> None:
        self.begin(panel)
        if self._is_complete and not panel.data.any():
            self.write_blank(panel.data)
            return
        self._last = panel.data if self._is_complete else self._last
        self.flush()
        self.write_samples(panel.data)

    def write_blank(self, samples: Array) -> None:
        """For a gather without a result. In a complete output, it gets the last one, or else the next."""
        self._blanks += self._is_complete
        if not self._is_complete:
            self.write_samples(samples)
        elif self._last.size:
            self.flush()

    def flush(self) -> None:
        for _ in range(self._blanks):
            self.write_samples(self._last if self._last.size else np.zeros(self.size))
        self._blanks = 0

    def write_samples(self, samples: Array) -> None:
        self.output.write(samples)
        self.samples += samples.size

    def keep(self, path: Path, gathers: int, keys: Mapping[str, str | float]) -> Path:
        """What was written, as a file of that name with one axis for its `gathers`."""
        self.flush()
        header, inner = self._header.copy(), list(self._shape or (axis.n for axis in self._inner))
        if self.samples != gathers * math.prod(inner) or not inner:
            inner = [] if self.is_by_trace else [header.size(1)]
        sizes = [*inner, self.samples // math.prod(inner)]
        for index in range(1, max(header.rank, len(sizes)) + 1):
            header.put(f"n{index}", sizes[index - 1] if index <= len(sizes) else 1)
        for key, value in keys.items():
            header.put(key, value)
        self.output.move_to(path, header, self.samples)
        return path

    def _describe(self, axes: Sequence[Axis]) -> None:
        header = self._header
        if not axes:
            return
        if self._follows_geometry:
            header.put("geometry", "none")  # Its corrections were to the input's axes.
        if len(axes) == len(self._inner):
            for index, (new, old) in enumerate(zip(axes, self._inner, strict=True), 1):
                if new[:3] != old[:3]:
                    header.put_axis(index, new)
            return
        axes = [*axes, *self._outer()]
        if len(axes) > MAX_AXES:
            raise InputError(f"the result would have over {MAX_AXES} axes; merge some of the input's with sfput")
        for index in range(1, MAX_AXES + 1):
            if index <= len(axes):
                header.put_axis(index, axes[index - 1])
            elif header.string(f"n{index}"):
                header.put_axis(index, Axis(1))
