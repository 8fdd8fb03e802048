"""Small side inputs: a row of values for all gathers, or one for each."""

import math

import numpy as np

from deghost.estimation.noise import NoiseSpectrum
from deghost.files import units
from deghost.files.rsf_input import Input
from deghost.gather import Array, Axis, Gather, Panel
from deghost.messages import InputError
from deghost.program.feeds import Feed, known
from deghost.program.layout import Layout
from deghost.program.survey import Survey

HELD_SAMPLES = 2**18


class Table:
    """Values in SI, converted by the header key `unit`, along the file's first axis that is longer than 1."""

    def __init__(self, survey: Survey, path: str, tag: str, value_units: dict[str, float] | None = None) -> None:
        self._file: Input = survey.par.files.input(path, tag)
        header, self.name = self._file.header, self._file.name
        first = next((index for index, size in enumerate(header.sizes, 1) if size > 1), 1)
        self.axis = header.axis(first)
        self._outer = [header.axis(index) for index in range(first + 1, header.rank + 1)]
        self._scale = self._value_scale(value_units)
        self._row_count = self._file.size // self.axis.n
        self._starts = self._match(survey)
        self._survey_shape = [axis.n for axis in survey.outer_axes()][::-1] if self._starts else []
        self._first, self._held = 0, np.empty((0, self.axis.n))

    def _value_scale(self, value_units: dict[str, float] | None) -> float:
        unit = self._file.header.string("unit")
        scale = units.scale_of(unit, value_units) if unit and value_units else 1.0
        if scale is None:
            raise InputError(f"{self.name} has values in unit={unit}; convert them to SI, and correct that key")
        return scale

    def _match(self, survey: Survey) -> list[int]:
        """Where the data start on each of the table's axes, if they are a window of the gathers that it covers."""
        outer = survey.outer_axes() if self._row_count > 1 else []
        by_cable = bool(outer) and self._row_count == outer[0].n and len(self._outer) == 1
        if self._row_count == math.prod(axis.n for axis in outer) or by_cable:
            return []
        outer = [*outer, *(survey.file.header.axis(index) for index in range(len(outer) + 3, len(self._outer) + 3))]
        starts = [(data.o - own.o) / (own.d or 1) for own, data in zip(self._outer, outer, strict=False)]
        fits = len(outer) == len(self._outer) and all(
            own.label == data.label != "" and own.d == data.d and start.is_integer() and 0 <= start <= own.n - data.n
            for own, data, start in zip(self._outer, outer, starts, strict=True)
        )
        if not fits:
            count = math.prod(axis.n for axis in outer)
            raise InputError(
                f"{self.name} has {self._row_count} rows for {count} gathers; give one row, or one for each"
            )
        return [int(start) for start in starts]

    def _row_of(self, gather: int) -> int:
        if not self._starts:
            return gather % self._row_count
        shape = [1] * (len(self._starts) - len(self._survey_shape)) + self._survey_shape
        place = np.add(np.unravel_index(gather, shape), self._starts[::-1])
        return int(np.ravel_multi_index(tuple(place), [axis.n for axis in reversed(self._outer)]))

    def row(self, layout: Layout) -> Array:
        wanted = self._row_of(layout.index)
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


def depths(survey: Survey, path: str) -> Feed:
    """Depths are matched to channels by offset where both have offsets, and otherwise by number."""
    table = Table(survey, path, "depths", units.LENGTH)
    axis, name = units.in_metres(table.axis) if table.axis.unit else None, table.name

    def by_channel(row: Panel, p: Gather) -> Array:
        if axis is not None:
            x, order = axis.values, np.argsort(axis.values)
            if x.min() - abs(p.dx) <= p.x.min() and p.x.max() <= x.max() + abs(p.dx):
                return np.interp(p.x, x[order], row.data[order])
        if len(row.data) not in (1, p.nx):
            raise InputError(
                f"{name} has {len(row.data)} depths for {p.nx} channels; give one for each, or cover their offsets"
            )
        return np.resize(row.data, p.nx)

    return table.along(table.axis).then(by_channel)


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
