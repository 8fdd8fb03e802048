"""Standard input as a stream of gathers, and a method run over all of them."""

import math
from collections import deque
from collections.abc import Callable, Container, Iterator
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from deghost.conditioning.mutes import mute_direct, mute_start
from deghost.files import units
from deghost.files.backend import use_m8r
from deghost.files.rsf_input import Input, require_gather_size
from deghost.gather import Array, Axis, Gather, Panel
from deghost.messages import InputError
from deghost.physics.water import SEAWATER, Water
from deghost.program.feeds import Feed, Recipe, Record, finite_traces, fixed_values
from deghost.program.layout import Layout
from deghost.program.loop import Killed, NoPool, Pool, ThreadPool, can_fork, in_order, with_progress
from deghost.program.outputs import Outputs, Watcher
from deghost.program.parameters import Par
from deghost.program.partial import MAIN, Partial
from deghost.program.pooling import FirstLook, Place, places_on_axes
from deghost.program.results import Sink
from deghost.program.tasks import Done, Task


class Settings(NamedTuple):
    threads: int
    scheduler: str | None
    verbose: bool
    nonfinite: str
    mute: float | None = None
    repair: bool = False
    bad_gather: str = "stop"
    resume: str | None = None
    is_profile: bool = False

    def condition(self, water: Water, gather: Gather) -> Gather:
        if self.repair:
            from deghost.conditioning.repair import repaired_cables

            gather = repaired_cables(gather, water)
        if self.mute is None:
            return gather
        return mute_start(gather, self.mute) if self.is_profile else mute_direct(gather, self.mute, water=water)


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
        return Record.take(file, layout, self._remote, self.options.nonfinite)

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

    def _tasks(self, arguments: dict[str, Any], failures: list[InputError]) -> Iterator[Task]:
        """A fault in reading ends them, and waits in `failures` until the gathers before it are done."""
        number = 0
        try:
            for layout in self.layouts():
                record = self._record(self.file, layout)
                recipes = {name: value.next(layout) for name, value in arguments.items() if isinstance(value, Feed)}
                yield Task(number, record, self._condition(), recipes)
                number += layout.ends_cable
        except InputError as failure:
            failures.append(failure)

    def _place_of(self) -> Callable[[Layout], Place]:
        on_axes = places_on_axes([] if self.has_trace_headers else self.outer_axes())

        def place(layout: Layout) -> Place:
            shot, cable = layout.shot_and_cable or on_axes(layout.index)[:2]
            return Place(shot, (cable, layout.axes[0].d), layout.first_channel)

        return place

    def _run(
        self,
        method: Callable[..., Any],
        finish: Callable[..., Any],
        arguments: dict[str, Any],
        pooling: FirstLook | None = None,
        first: tuple[int, int] = (0, 0),
    ) -> Iterator[Done]:
        """`first` has the numbers of the first gathers to look at, and to work on."""
        method = partial(method, **fixed_values(arguments))
        waiting, failures = deque[Task](), list[InputError]()

        def job(task: Task) -> Callable[[], tuple[Any, list[tuple[str, str]]]]:
            waiting.append(task)
            return partial(task.run, method, finish)

        def whole_gathers(pool: Pool) -> Iterator[Done]:
            tasks: Iterator[Task] = (task for task in self._tasks(arguments, failures) if task.number >= first[0])
            if pooling and (self.count != 1 or self.follows_geometry):
                tasks = pooling.attach(tasks, self._place_of(), pool)
            sections, results = [], []
            for wait in in_order(pool, (job(task) for task in tasks if task.number >= first[1])):
                try:
                    result, notes = wait()
                except Killed as failure:
                    result, notes = failure, []
                for text, topic in notes:
                    self.par.say(text, topic)
                sections.append(waiting.popleft())
                results.append(result)
                if sections[-1].layout.ends_cable:
                    yield Done(sections, results, next((own for own in results if isinstance(own, Exception)), None))
                    sections, results = [], []
            if failures:
                raise failures[0]

        with closing(self._pool()) as pool:
            count = self.count and self.count - first[1]
            yield from with_progress(whole_gathers(pool), self.par.program, count, self.options.verbose)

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

    def results(
        self, method: Callable[..., Any], /, *, pooling: FirstLook | None = None, **arguments: Any
    ) -> Iterator[Any]:
        """method(gather, **arguments) for each gather, with feeds replaced by their values for it."""
        gathers = self._run(method, lambda result, *_: result, arguments, pooling)
        return (self._longest(done.checked(self.count != 1)) for done in gathers)

    def process(
        self,
        method: Callable[..., Any],
        /,
        extras: dict[str, str | None] | None = None,
        *,
        watcher: Watcher | None = None,
        pooling: FirstLook | None = None,
        complete: Container[str] = (),
        **arguments: Any,
    ) -> None:
        """Write the results to standard output.

        A method may return a named tuple: its first field is the result, and `extras` names files for other fields.
        In those that are to be `complete`, a gather's zeros give way to its neighbour's values.
        """
        wanted, first = {field: path for field, path in (extras or {}).items() if path}, (0, 0)
        earlier = Partial(self.par, self.options.resume, self.file.size) if self.options.resume else None
        sinks = {field: self._sink(path, field in complete) for field, path in {MAIN: None, **wanted}.items()}
        outputs = Outputs(self.par, sinks, self._joined, self.options.bad_gather, watcher)
        if earlier:
            first, again = self._resumed(earlier.gathers, pooling.reach if pooling else 0)
            outputs.resume(earlier, again)
        gathers = self._run(method, partial(self._finish, tuple(wanted)), arguments, pooling, first)
        with closing(gathers):  # type: ignore[type-var]
            outputs.write(gathers, self.count != 1, self.file.size)

    def _sink(self, path: str | None, is_complete: bool) -> Sink:
        inner = self.axes * (not self.has_trace_headers)
        return Sink(
            self.par.files.output(path), self.header, inner, self.outer_axes, self.follows_geometry, is_complete
        )

    def _resumed(self, finished: int, reach: int) -> tuple[tuple[int, int], list[list[Layout]]]:
        """`_run`'s `first`, and the finished gathers to do again: those whose pool the bad one, if mended, joins."""
        place_of, gathers, sections = self._place_of(), deque[tuple[int, list[Layout]]](), []
        count = 0
        for layout in self.layouts():
            sections.append(layout)
            if layout.ends_cable:
                gathers.append((place_of(layout).shot, sections))
                sections, count = [], count + 1
                while gathers[0][0] < gathers[-1][0] - 2 * reach:
                    gathers.popleft()
                if count > finished:
                    break
        *done, (shot, _) = gathers
        again = [layouts for own, layouts in done if reach and own >= shot - reach]
        return (finished - len(done), finished - len(again)), again

    @staticmethod
    def _finish(fields: tuple[str, ...], result: Any, layout: Layout, samples: Array) -> list[Any]:
        return [*_as_panels(fields, result, layout, samples), getattr(result, "outcome", None)]


def _unchanged(gather: Gather) -> Gather:
    return gather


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
