"""Small side inputs: a row of values for all gathers, or one for each."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from deghost.estimation.noise import NoiseSpectrum
from deghost.files import units
from deghost.files.header import MAX_AXES
from deghost.files.rsf_input import Input
from deghost.gather import Array, Axis, Panel
from deghost.messages import InputError
from deghost.program.feeds import Feed, known
from deghost.program.layout import Layout
from deghost.program.survey import Survey

HELD_SAMPLES = 2**18


class Table:
    """Values in SI, converted by the header key `unit`, along the file's first axis that is longer than 1.

    `outer` are the input's axes that the rows go with, if not those of its gathers.
    """

    def __init__(
        self,
        survey: Survey,
        path: str,
        tag: str,
        value_units: dict[str, float] | None = None,
        outer: list[Axis] | None = None,
    ) -> None:
        self._open = partial(survey.par.files.input, path, tag)
        self._file: Input = self._open()
        header, self.name = self._file.header, self._file.name
        first = next((index for index, size in enumerate(header.sizes, 1) if size > 1), 1)
        self.axis = header.axis(first)
        self._outer = [header.axis(index) for index in range(first + 1, header.rank + 1)]
        self._scale = self._value_scale(value_units)
        self._row_count = self._file.size // self.axis.n
        self._rows = self._match(survey, survey.outer_axes() if outer is None else outer) if self._outer else None
        self._first, self._held = 0, np.empty((0, self.axis.n))

    def _value_scale(self, value_units: dict[str, float] | None) -> float:
        unit = self._file.header.string("unit")
        scale = units.scale_of(unit, value_units) if unit and value_units else 1.0
        if scale is None:
            raise InputError(f"{self.name} has values in unit={unit}; convert them to SI, and correct that key")
        return scale

    def _match(self, survey: Survey, outer: list[Axis]) -> Callable[[int], int] | None:
        """A gather's row, by the axes' labels, which follow a window or a transpose. None if rows just go in order."""
        spare = range(max(survey.file.header.rank, 2) + 1, MAX_AXES + 1) if not survey.has_trace_headers else ()
        axes = [*outer, *(axis for axis in map(survey.file.header.axis, spare) if axis.n == 1)]
        labels = [axis.label for axis in axes]
        which = [labels.index(own.label) for own in self._outer if own.label and own.label in labels]
        if len(set(which)) == len(self._outer) and all(axis.n == 1 for i, axis in enumerate(axes) if i not in which):
            places = [places_on(own, axes[index]) for index, own in zip(which, self._outer, strict=True)]
            if all(len(found) for found in places):
                strides = np.cumprod([1, *(own.n for own in self._outer)])
                steps = np.cumprod([1, *(axis.n for axis in axes)])[which]
                return lambda gather: sum(
                    int(found[gather // step % len(found)] * stride)
                    for found, step, stride in zip(places, steps, strides, strict=False)
                )
        count = math.prod(axis.n for axis in outer)
        by_cable = bool(outer) and self._row_count == outer[0].n and len(self._outer) == 1
        if self._row_count != count and not by_cable:
            raise InputError(
                f"{self.name} has {self._row_count} rows for {count} gathers; give one row, or one for each"
            )
        return None

    def row(self, layout: Layout) -> Array:
        return self.row_at(layout.index)

    def row_at(self, index: int) -> Array:
        wanted = self._rows(index) if self._rows else index % self._row_count
        if wanted < self._first:
            self._file.close()
            self._file, self._first, self._held = self._open(), 0, self._held[:0]
        while wanted >= self._first + len(self._held):
            self._first += len(self._held)
            count = min(max(HELD_SAMPLES // self.axis.n, 64), self._row_count - self._first)
            self._held = self._file.read(count * self.axis.n).reshape(count, -1) * self._scale
            if not np.isfinite(self._held).all():
                raise InputError(f"{self.name} holds NaN or Inf; repair it")
        return self._held[wanted - self._first].astype(float)

    def along(self, axis: Axis) -> Feed:
        """Each gather's row, as a panel on `axis`."""
        return Feed(lambda layout: known(Panel(self.row(layout), (axis,))))


def places_on(table: Axis, data: Axis) -> Array:
    """Where the data lie on the table's axis; empty unless all of them do."""
    places = (data.values - table.o) / (table.d or 1)
    nearest = np.round(places)
    fits = np.abs(places - nearest).max() < 0.1 and nearest.min() >= 0 and nearest.max() < table.n
    return nearest.astype(int) if fits else np.empty(0, int)


def depths(survey: Survey, path: str) -> Feed:
    """Depths are matched to channels by axis 2 where both have offsets, and otherwise by number."""
    table = Table(survey, path, "depths", units.LENGTH)
    axis, name = units.in_metres(table.axis) if table.axis.unit else None, table.name

    def by_channel(layout: Layout) -> Array:
        row, cable = table.row(layout), layout.cable_axis
        require_depth(row.max(), name)
        if axis is not None:
            x, order, wanted = axis.values, np.argsort(axis.values), cable.values
            if x.min() - abs(cable.d) <= wanted.min() and wanted.max() <= x.max() + abs(cable.d):
                return np.interp(wanted, x[order], row[order])
        if len(row) not in (1, cable.n):
            raise InputError(
                f"{name} has {len(row)} depths for {cable.n} channels; give one for each, or cover their offsets"
            )
        return np.resize(row, cable.n)

    return Feed(lambda layout: known(by_channel(layout)[layout.channels]))


def require_depth(depth: float, name: str) -> None:
    """A ghost's delay decides how much memory a method takes."""
    if depth > units.DEEPEST:
        raise InputError(f"{name} has a depth of {depth:g} m, over the limit of {units.DEEPEST:g}; give depth= in m")


def velocities(survey: Survey, path: str, tag: str) -> Feed:
    table = Table(survey, path, tag, units.VELOCITY)
    return table.along(units.in_seconds(table.axis, table.name) if table.axis.n > 1 else Axis(1))


def sea(survey: Survey, path: str) -> Feed:
    table = Table(survey, path, "sea", units.LENGTH)
    return table.along(sea_axis(table.axis, table.name))


def sea_axis(axis: Axis, name: str) -> Axis:
    known = units.in_metres(axis)
    if known is None:
        raise InputError(f"{name} has no usable spacing on axis 1; put d1, o1 and unit1=m in its header")
    return known


def noise_spectrum(survey: Survey, path: str | None, tag: str) -> Feed | None:
    if path is None:
        return None
    table = Table(survey, path, tag)
    scale = units.scale_of(table.axis.unit or "Hz", units.FREQUENCY)
    if scale is None or (table.axis.n > 1 and table.axis.d <= 0):
        raise InputError(f"{table.name} is not power by frequency; give it d1 above 0 and unit1=Hz")
    return table.along(units.scaled(table.axis, scale, "Hz")).then(
        lambda row, _: NoiseSpectrum(row.axes[0].values, np.abs(row.data))
    )
