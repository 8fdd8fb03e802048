"""Standard input as a profile of any length, taken in blocks of traces."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np

from deghost.files import units
from deghost.files.header import Header
from deghost.files.rsf_input import Input
from deghost.files.rsf_output import Output
from deghost.gather import Axis, Panel
from deghost.program.layout import Layout
from deghost.program.parameters import Par
from deghost.program.results import Sink
from deghost.program.survey import Settings, Survey

BLOCK = 400
"""About this many traces share a wavelet and a noise spectrum."""


class Profile(Survey):
    """Each line of axis 2 is cut into the same blocks, whose axis counts its traces from 1."""

    def __init__(self, par: Par, options: Settings, file: Input) -> None:
        time, traces = units.in_seconds(file.header.axis(1), file.name), Axis(file.header.size(2), 1.0, 1.0)
        edges = np.linspace(0, traces.n, max(round(traces.n / BLOCK), 1) + 1).round().astype(int).tolist()
        self._blocks = [
            traces._replace(n=stop - start, o=traces.o + start * traces.d) for start, stop in pairwise(edges)
        ]
        super().__init__(par, options, file, (time, self._blocks[0]))
        self._lines = file.size // (time.n * traces.n)
        self.count, self.layouts = self._lines * len(self._blocks), self._layouts

    def _layouts(self) -> Iterator[Layout]:
        stored = units.in_metres(self.file.header.axis(2)) or self.file.header.axis(2)
        for line, block in product(range(self._lines), self._blocks):
            yield Layout(line, (self.axes[0], block), stored_axis=stored, first_channel=round(block.o) - 1)

    def _sink(self, path: str | None, is_complete: bool) -> Sink:
        """Results other than the main one have one value for each trace."""
        output, axis = self.par.files.output(path), self.file.header.axis(2)
        return TraceSink(output, self.header, self.axes, self.outer_axes, (axis,) if path else ())

    def _joined(self, sections: list[tuple[Layout, Panel]], is_main: bool) -> Panel:
        layout, panel = sections[0]
        return panel if is_main else Panel(np.broadcast_to(panel.data, layout.traces), ())


class TraceSink(Sink):
    """Its blocks differ in size. If they have one value for each trace, the file has the `axes` of those."""

    def __init__(self, output: Output, header: Header, inner: Any, outer: Any, axes: tuple[Axis, ...]) -> None:
        super().__init__(output, header, inner, outer)
        self._axes, self.is_by_trace = axes, bool(axes)

    def _describe(self, _: Sequence[Axis]) -> None:
        super()._describe(self._axes)
