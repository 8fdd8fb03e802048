"""The shot lines of a seabed node: how far to its side they pass, and the one calibration that they share."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from deghost.files import units
from deghost.files.header import MAX_AXES
from deghost.program.feeds import Feed, known
from deghost.program.layout import Layout
from deghost.program.loop import Killed, Pool
from deghost.program.pooling import ACROSS, Place
from deghost.program.survey import Survey
from deghost.program.tasks import Task

NEAR_SHOTS = 20  # Within so many spacings of the node, all shots are worth about the same to a calibration.


def _crossline_of(survey: Survey) -> Callable[[Layout], float]:
    header, stride = survey.file.header, 1
    for axis in map(header.axis, range(3, MAX_AXES + 1)):
        if axis.label.lower() == "crossline" and axis.unit and (stated := units.in_metres(axis)):
            return lambda layout: stated.o + stated.d * (layout.index // stride % stated.n) + layout.aside
        stride *= axis.n
    return lambda layout: layout.aside


def crossline_distance(survey: Survey) -> Feed:
    distance = _crossline_of(survey)
    return Feed(lambda layout: known(distance(layout)))


class NearestLine:
    """A `FirstLook` that scans a node's nearest line, or the next if that fails. Far lines mislead a 2D fit."""

    reach = 0

    def __init__(self, survey: Survey, scan: Callable[..., Any]) -> None:
        self._scan, self._crossline = scan, _crossline_of(survey)

    def _nearness(self, task: Task) -> float:
        shots = task.layout.axes[1]
        return float(np.sum((np.hypot(shots.values, self._crossline(task.layout)) + NEAR_SHOTS * abs(shots.d)) ** -3))

    def attach(self, tasks: Iterable[Task], place_of: Callable[[Layout], Place], pool: Pool) -> Iterator[Task]:
        for _, group in groupby(tasks, lambda task: place_of(task.layout).shot):
            lines, found = list(group), None
            for task in sorted(lines, key=self._nearness, reverse=True):
                with suppress(Killed):  # The gather's own job will tell of that.
                    found = found or pool.submit(partial(task.look, self._scan))()
            yield from (task._replace(recipes={**task.recipes, "pooled": known(found)}) for task in lines)


def by_node(survey: Survey, scan: Callable[..., Any]) -> NearestLine | None:
    """None if each node has one line, which then calibrates itself."""
    has_lines = not survey.has_trace_headers and any(axis.label.lower() in ACROSS for axis in survey.outer_axes())
    return NearestLine(survey, scan) if has_lines else None
