"""Standard input as a stream of gathers, and a method run over all of them."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from deghost.conditioning.mutes import mute_direct
from deghost.files import units
from deghost.files.backend import use_m8r
from deghost.files.rsf_input import Input, require_gather_size
from deghost.gather import Array, Axis, Gather, Panel
from deghost.messages import InputError, collect_notes
from deghost.physics.water import SEAWATER, Water
from deghost.program.feeds import Feed, Recipe, Record, finite_traces
from deghost.program.layout import Layout
from deghost.program.loop import NoPool, Pool, ThreadPool, can_fork, in_order, with_progress
from deghost.program.parameters import Par
from deghost.program.results import Sink


class Settings(NamedTuple):
    threads: int
    scheduler: str | None
    verbose: bool
    zero_nonfinite: bool
    mute: float | None = None
    repair: bool = False

    def condition(self, water: Water, gather: Gather) -> Gather:
        if self.repair:
            from deghost.conditioning.repair import repaired_cables

            gather = repaired_cables(gather, water)
        return gather if self.mute is None else mute_direct(gather, self.mute, water=water)


class Survey:
    """`axes` are those of one gather, in SI; with trace headers they are only time."""

    def __init__(self, par: Par, options: Settings, file: Input, axes: tuple[Axis, ...]) -> None:
        self.par, self.file, self.axes, self.options = par, file, axes, options
        self.header = file.header.copy()
        """What the outputs inherit."""
        self.water: Water = SEAWATER
        self.has_trace_headers = len(axes) == 1
        size = math.prod(axis.n for axis in axes)
        require_gather_size(size, file.name)
        self.count = None if self.has_trace_headers else file.size // size
        self.layouts: Callable[[], Iterator[Layout]] = self._stated_layouts
        self.follows_geometry = False
        """The gathers have their own delays and offsets, from the file that the header names."""
        self._files, self._remote = [file], False

    def _stated_layouts(self) -> Iterator[Layout]:
        return (Layout(index, self.axes) for index in range(self.count or 0))

    def keep_stated_axes(self) -> None:
        """For a transform that is undone later: all gathers take the header's axes, and the header keeps their own."""
        if self.follows_geometry:
            self.layouts, self.follows_geometry = self._stated_layouts, False

    def leave_repair(self) -> bool:
        """Whether a repair was asked for. It is then the method's to make, as part of its operator."""
        wanted, self.options = self.options.repair, self.options._replace(repair=False)
        return wanted

    def outer_axes(self) -> list[Axis]:
        if self.has_trace_headers:
            return [Axis(sum(layout.ends_cable for layout in self.layouts()), label="Gather")]
        return [self.file.header.axis(index) for index in range(len(self.axes) + 1, self.file.header.rank + 1)]

    def companion(
        self, path: str, tag: str, value_units: dict[str, float] | None = None, is_sensor: bool = True
    ) -> Feed:
        """A file on the same grid as the input. Its values are converted if its key `unit` is one of `value_units`."""
        return self.feed(self.open_companion(path, tag), value_units, is_sensor)

    def open_companion(self, path: str, tag: str) -> Input:
        file = self.par.files.input(path, tag)
        self._require_same_grid(file)
        self._files.append(file)
        return file

    def feed(self, file: Input, value_units: dict[str, float] | None = None, is_sensor: bool = True) -> Feed:
        scale = units.scale_of(file.header.string("unit"), value_units or {}) or 1.0

        def recipe(layout: Layout) -> Recipe:
            record, condition = self._record(file, layout), self._condition() if is_sensor else _unchanged
            return lambda _: condition(record.load()[0])

        return Feed(recipe) if scale == 1 else Feed(recipe).then(lambda gather, _: gather * scale)

    def _require_same_grid(self, other: Input) -> None:
        for index in range(1, max(len(self.axes), 2) + 1):
            pair = [file.header.axis(index) for file in (self.file, other)]
            if pair[0][:3] == pair[1][:3] and pair[0].unit == pair[1].unit:
                continue
            own, theirs = (
                units.in_seconds(axis, other.name) if index == 1 else units.in_metres(axis) or axis for axis in pair
            )
            if own.n != theirs.n or max(abs(own.d - theirs.d) * own.n, abs(own.o - theirs.o)) > 0.01 * abs(own.d):
                found, wanted = (
                    f"n{index}={a.n} d{index}={a.d:g} o{index}={a.o:g} {a.unit}".strip() for a in (theirs, own)
                )
                raise InputError(
                    f"{other.name} is on another grid than the input ({found}, not {wanted}); "
                    "window or resample it to match"
                )
        if other.size != self.file.size:
            raise InputError(f"{other.name} has another number of gathers than the input; window it to match")

    def _record(self, file: Input, layout: Layout) -> Record:
        return Record.take(file, layout, self._remote, self.options.zero_nonfinite)

    def _condition(self) -> Callable[[Gather], Gather]:
        return partial(self.options.condition, self.water)

    def _pool(self) -> Pool:
        if self.options.scheduler:
            from deghost.program.cluster import Cluster

            cluster = Cluster(self.options.scheduler, self.par.say)
            self._remote = cluster.sees([file.binary for file in self._files if file.binary])
            return cluster
        if self.count == 1:
            return NoPool(self.options.threads)
        if not can_fork(self.options.threads):
            return ThreadPool(self.options.threads, self.count)
        from deghost.program.forks import ForkPool

        self._remote = not use_m8r()
        return ForkPool(self.options.threads, self.count)

    def _run(
        self, method: Callable[..., Any], finish: Callable[..., Any], arguments: dict[str, Any]
    ) -> Iterator[list[tuple[Layout, Any]]]:
        """For each gather, the results of its evenly spaced sections. Most have one."""
        waiting: deque[Layout] = deque()

        def job(layout: Layout) -> Callable[[], tuple[Any, list[tuple[str, str]]]]:
            waiting.append(layout)
            record = self._record(self.file, layout)
            recipes = {name: value.next(layout) for name, value in arguments.items() if isinstance(value, Feed)}
            fixed = {name: value for name, value in arguments.items() if name not in recipes}
            return partial(_one_gather, partial(method, **fixed), record, self._condition(), recipes, finish)

        def whole_gathers() -> Iterator[list[tuple[Layout, Any]]]:
            sections = []
            for result, notes in in_order(self._pool(), map(job, self.layouts())):
                for text, topic in notes:
                    self.par.say(text, topic)
                sections.append((layout := waiting.popleft(), result))
                if layout.ends_cable:
                    yield sections
                    sections = []

        yield from with_progress(whole_gathers(), self.par.program, self.count, self.options.verbose)

    def _longest(self, sections: list[tuple[Layout, Any]]) -> Any:
        if len(sections) > 1:
            self.par.say("the cable has several spacings, so what is not by channel describes its longest section")
        return max(sections, key=lambda section: section[0].axes[1].n)[1]

    def _joined(self, sections: list[tuple[Layout, Panel]], is_main: bool) -> Panel:
        """One gather's result, on the header's axis where it goes by channel."""
        layout, panel = sections[0]
        if layout.stored_axis is None:
            return panel
        if not panel.axes and panel.data.ndim > 1:
            return panel if len(sections) == 1 else Panel(np.concatenate([part.data for _, part in sections]), ())
        if panel.axes and all(part.axes[0][:3] == own.axes[1][:3] for own, part in sections):
            data = np.concatenate([part.data for _, part in sections], axis=-1)
            ends = layout.first_channel, layout.stored_axis.n - sections[-1][0].channels.stop
            data = np.pad(data, [*[(0, 0)] * (data.ndim - 1), ends], mode="edge")
            return Panel(data, (layout.stored_axis, *panel.axes[1:]))
        if is_main and len(sections) > 1:
            raise InputError("the cable has several spacings, and this result no channels; window out one spacing")
        if is_main:
            self.par.say("the gathers have their own delays or offsets, but this result's axes state the first one's")
        return self._longest(sections)

    def results(self, method: Callable[..., Any], /, **arguments: Any) -> Iterator[Any]:
        """method(gather, **arguments) for each gather, with feeds replaced by their values for it."""
        return map(self._longest, self._run(method, lambda result, *_: result, arguments))

    def process(
        self, method: Callable[..., Any], /, extras: dict[str, str | None] | None = None, **arguments: Any
    ) -> None:
        """Write the results to standard output.

        A method may return a named tuple: its first field is the result, and `extras` names files for other fields.
        """
        wanted = {field: path for field, path in (extras or {}).items() if path}
        outputs = [self.par.files.output(path) for path in (None, *wanted.values())]
        inner = self.axes * (not self.has_trace_headers)
        sinks = [Sink(output, self.header, inner, self.outer_axes, self.follows_geometry) for output in outputs]
        for sections in self._run(method, partial(_as_panels, tuple(wanted)), arguments):
            for index, sink in enumerate(sinks):
                sink.write(self._joined([(layout, panels[index]) for layout, panels in sections], is_main=not index))
            if self.par.dry_run:
                break


def _unchanged(gather: Gather) -> Gather:
    return gather


def _one_gather(
    method: Callable[..., Any],
    record: Record,
    condition: Callable[[Gather], Gather],
    recipes: dict[str, Recipe],
    finish: Callable[..., Any],
) -> tuple[Any, list[tuple[str, str]]]:
    with collect_notes() as notes, np.errstate(all="ignore"):
        gather, samples = record.load()
        gather = condition(gather)
        result = method(gather, **{name: recipe(gather) for name, recipe in recipes.items()})
        return finish(result, record.layout, samples), notes


def _as_panels(fields: tuple[str, ...], result: Any, layout: Layout, samples: Array) -> list[Panel]:
    parts = (
        [result] if isinstance(result, Gather | Panel) else [result[0], *(getattr(result, field) for field in fields)]
    )
    panels = []
    for part in parts:
        if not finite_traces(part.data).all():
            raise InputError(f"gather {layout.index + 1} overflowed single precision; scale the data nearer to 1")
        if isinstance(part, Gather) and part.data.shape == layout.shape:
            panels.append(Panel(layout.stored(part.data, samples), ()))
        else:
            panels.append(Panel(part.data, part.axes))
    return panels
