"""Standard input as a profile of any length, taken in blocks of traces."""

from collections.abc import Callable, Iterator
from itertools import pairwise, product
from typing import Any

import numpy as np

from deghost.files import units
from deghost.files.rsf_input import Input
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

    def process(
        self, method: Callable[..., Any], /, extras: dict[str, str | None] | None = None, **arguments: Any
    ) -> None:
        """The `extras` have one value for each trace."""
        wanted = {field: path for field, path in (extras or {}).items() if path}
        main, *others = (self.par.files.output(path) for path in (None, *wanted.values()))
        main.begin(self.header)
        sinks = [Sink(output, self.header, self.axes, self.outer_axes) for output in others]
        for sink in sinks:
            sink.write(Panel(np.empty(0), (self.file.header.axis(2),)))
        for result in self.results(method, **arguments):
            main.write(result[0].data)
            for output, field in zip(others, wanted, strict=True):
                output.write(np.broadcast_to(getattr(result, field).data, result[0].nx))
            if self.par.dry_run:
                break
