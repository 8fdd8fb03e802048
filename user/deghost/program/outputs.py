"""The outputs of a run over gathers, and what becomes of them when a gather is bad."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

import numpy as np

from deghost.gather import Array, Panel
from deghost.messages import numbers
from deghost.program import partial
from deghost.program.layout import Layout
from deghost.program.parameters import Par
from deghost.program.partial import MAIN, Partial
from deghost.program.results import Sink
from deghost.program.tasks import Done

MOST_BAD_AT_START = 50  # If so many fail before one succeeds, the fault is not theirs.
Join = Callable[[list[tuple[Layout, Panel]], bool], Panel]


class Watcher(Protocol):
    """Is told of each gather's result before it is written."""

    def see(self, number: int, outcomes: list[Any], panels: dict[str, Panel]) -> None: ...

    def see_bad(self, number: int, cause: str) -> None: ...

    def resume(self, earlier: Partial, gathers: int) -> None: ...

    def keep(self, gathers: int) -> dict[str, str]: ...

    def close(self, sinks: dict[str, Sink]) -> None: ...


class Outputs:
    """`sinks` are by field. A result is their panels, and then the method's outcome for the `watcher`."""

    def __init__(self, par: Par, sinks: dict[str, Sink], join: Join, bad: str, watcher: Watcher | None) -> None:
        self._par, self._sinks, self._join, self._bad, self._watcher = par, sinks, join, bad, watcher
        self._written = 0
        self._earlier: Callable[[], None] = lambda: None

    def resume(self, earlier: Partial, again: list[list[Layout]]) -> None:
        """Take the `earlier` gathers, but for the last ones, which are done `again`."""
        files, gathers = {field: earlier.file(field) for field in self._sinks}, earlier.gathers - len(again)
        if self._watcher:
            self._watcher.resume(earlier, gathers)

        def copy() -> None:
            for field, file in files.items():
                sink = self._sinks[field]
                redone = sum(layout.size for gather in again for layout in gather)
                partial.copy(file, file.size - (len(again) * sink.size if sink.size else redone), sink)
            self._written, self._earlier = gathers, lambda: None

        self._earlier = copy

    def write(self, gathers: Iterable[Done], is_several: bool, input_size: int) -> None:
        try:
            self._write(gathers, is_several)
        except Exception as failure:
            if not isinstance(failure, OSError):
                keys = self._watcher.keep(self._written) if self._watcher and self._written else {}
                partial.keep(self._par, self._sinks, self._written, input_size, keys)
            raise
        for sink in self._sinks.values():
            sink.flush()
        if self._watcher:
            self._watcher.close(self._sinks)

    def _write(self, gathers: Iterable[Done], is_several: bool) -> None:
        """A bad gather's result has the size of a good one's, so those at the start wait for one."""
        waiting, bad, cause = list[Done](), list[int](), ""
        for done in gathers:
            if done.failure and self._bad != "stop":
                waiting.append(done)
                bad.append(done.number + 1)
                cause = cause or _cause(done)
                if self._watcher:
                    self._watcher.see_bad(done.number, _cause(done))
                if self._sinks[MAIN].has_begun:
                    self._write_bad(waiting.pop())
                elif len(waiting) >= MOST_BAD_AT_START:
                    break
                continue
            panels = self._panels(done, is_several)
            for field, sink in self._sinks.items():
                sink.begin(panels[field])
            self._earlier()
            while waiting:
                self._write_bad(waiting.pop(0))
            for field, sink in self._sinks.items():
                sink.write(panels[field])
            self._written += 1
            if self._par.dry_run:
                break
        if waiting:
            waiting[0].checked(is_several)
        if bad:
            treated = "passed through" if self._bad == "pass" and not self._sinks[MAIN].size else "zeroed"
            self._par.say(
                f"{len(bad)} bad, and {treated}: gather{'s' * (len(bad) > 1)} {numbers(bad)}; the first: {cause}"
            )

    def _panels(self, done: Done, is_several: bool) -> dict[str, Panel]:
        sections = done.checked(is_several)
        panels = {
            field: self._join([(layout, result[index]) for layout, result in sections], field == MAIN)
            for index, field in enumerate(self._sinks)
        }
        if self._watcher:
            self._watcher.see(done.number, [result[-1] for _, result in sections], panels)
        return panels

    def _write_bad(self, done: Done) -> None:
        for sink in self._sinks.values():
            sizes = (task.layout.traces if sink.is_by_trace else task.layout.size for task in done.tasks)
            samples: Array = np.zeros(sink.size or sum(sizes), np.float32)
            if not (sink.size or sink.is_by_trace) and self._bad == "pass":
                samples = np.concatenate([task.record.samples().ravel() for task in done.tasks])
            sink.write_blank(samples)
        self._written += 1


def _cause(done: Done) -> str:
    return str(done.failure).partition(";")[0] or type(done.failure).__name__
