"""Each gather at its own delay and offsets, from the side file that sfshotread's header points to."""

from collections.abc import Iterator

import numpy as np

from deghost.files import units
from deghost.files.geometry.grid import ASIDE, DELAY, LEADING_COLUMNS, PADDING_AFTER, PADDING_BEFORE
from deghost.gather import Array, Axis
from deghost.messages import InputError
from deghost.program.layout import Layout, even_sections
from deghost.program.survey import Survey
from deghost.program.tables import Table, places_on

IGNORE = "or ignore it with geometry=none in the header"


def follow_geometry(survey: Survey) -> None:
    name, header = survey.header.string("geometry"), survey.file.header
    by_cable = [header.axis(index) for index in range(3, header.rank + 1)]
    try:
        table = Table(survey, survey.file.beside(name), "geometry", outer=by_cable)
    except InputError as error:
        raise InputError(f"{str(error).partition(';')[0]}; read the shots again with sfshotread, {IGNORE}") from None
    columns = _columns(table, survey)
    survey.layouts, survey.follows_geometry = lambda: _layouts(survey, table, columns), True


def _columns(table: Table, survey: Survey) -> Array | None:
    """The column of each channel; None if dx= has replaced the axis that the corrections are to."""
    stored = survey.file.header.axis(2)
    stated = units.in_metres(stored)
    if stated is None or stated.d != survey.axes[1].d:
        return None
    columns = places_on(table.axis, stated)
    if not len(columns) or columns.min() < LEADING_COLUMNS:
        raise InputError(f"{table.name} does not describe the channels on axis 2; only window that axis, {IGNORE}")
    return columns


def _layouts(survey: Survey, table: Table, columns: Array | None) -> Iterator[Layout]:
    time, channels, *across = survey.axes
    cables = across[0].n if across else 1
    for index in range(survey.count or 0):
        rows = np.array([table.row_at(index * cables + cable) for cable in range(cables)])
        misses = np.zeros((1, channels.n)) if columns is None else rows[:, columns]
        x = channels.values + misses.mean(axis=0)
        # The table is single precision, and equal geometries should share their operators.
        own_time = time._replace(o=round(time.o + rows[0, DELAY], 7))
        if across:
            own, *others = even_sections(x, channels)
            if others or np.ptp(rows[:, DELAY]) > time.d / 2 or np.ptp(misses, axis=0).max() > abs(own.d):
                raise InputError(
                    f"the cables of shot {index + 1} differ in their offsets, spacings or delays, which a 3D program "
                    "cannot take; window out a part where they agree, or use a 2D program"
                )
            yield Layout(index, (own_time, own, _shifted(across[0], rows[:, ASIDE])), stored_axis=channels)
            continue
        first, last = LEADING_COLUMNS + rows[0, PADDING_BEFORE], table.axis.n - 1 - rows[0, PADDING_AFTER]
        is_live = np.ones(channels.n, bool) if columns is None else (columns >= first) & (columns <= last)
        is_live |= not is_live.any()
        slots = np.where(is_live, np.cumsum(is_live) - 1, -1)
        start, aside = int(is_live.argmax()), float(rows[0, ASIDE])
        whole = Layout(index, (own_time, channels), slots, stored_axis=channels, first_channel=start, aside=aside)
        yield from whole.sections(x[is_live])


def _shifted(axis: Axis, misses: Array) -> Axis:
    if axis.n < 2 or not misses.any():
        return axis
    d, o = np.polyfit(np.arange(axis.n), axis.values + misses, 1)
    return axis._replace(d=round(float(d), 1) or axis.d, o=round(float(o), 1))
