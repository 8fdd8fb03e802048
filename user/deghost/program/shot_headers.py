"""What sfshotread understood: as an RSF header with its side files, and as a line for the user."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from deghost.files.geometry.grid import LEADING_COLUMNS, ShotGrid
from deghost.files.geometry.reading import Reading
from deghost.files.geometry.section import Section
from deghost.files.header import Header
from deghost.files.paths import unique_name
from deghost.gather import Array, Axis
from deghost.messages import InputError, note
from deghost.program.workspace import Workspace

LEVEL_WITHIN, LEVEL_SHARE = 0.25, 0.05
"""Logged depths are one depth if they differ by no more than this in m, and than this share of it."""


def describe(
    files: Workspace,
    grid: ShotGrid | Section,
    reading: Reading,
    depth: float | None,
    depths: str | None,
    geometry: str | None,
) -> Header:
    """The side files are complete on return, since the next program in a pipe opens them on seeing this header."""
    if isinstance(grid, Section):
        if geometry or depths and not grid.outer_axes:
            raise InputError("a section has no side files; leave depths= and geometry= out")
        header = _with_axes(grid.time_axis, grid.trace_axis, *grid.outer_axes)
        header.put("section", "y")
        if not depth and grid.channel_depths.all() and (depths or np.ptp(grid.channel_depths)):
            rows = (np.full(grid.trace_axis.n, own) for own in grid.channel_depths)
            header.put("depths", _side_file(files, "depths", depths, [Axis(grid.trace_axis.n), *grid.outer_axes], rows))
    else:
        channels = _channel_axis(grid, reading)
        header = _with_axes(grid.time_axis, channels, *grid.outer_axes)
        if depths and (depth or not grid.mean_depth):
            cause = "depth= replaces the" if depth else "the trace headers hold no"
            raise InputError(f"{cause} receiver elevations; leave depths= out")
        if depths or not (depth or _is_level(grid)):
            header.put(
                "depths",
                _side_file(files, "depths", depths, [channels, *grid.outer_axes], map(grid.depths, grid.shots())),
            )
        if geometry or grid.needs_corrections:
            columns = channels._replace(n=channels.n + LEADING_COLUMNS, o=channels.o - LEADING_COLUMNS * channels.d)
            kept = np.arange(columns.n) < (columns.n if channels == grid.channel_axis else LEADING_COLUMNS)
            path = _side_file(
                files,
                "geometry",
                geometry,
                [columns, *grid.outer_axes],
                (grid.corrections(shot) * kept for shot in grid.shots()),
            )
            header.put("geometry", path)
        if reading.order == "gx":
            header.put("seabed", "y")
    for key, value in (("depth", depth or grid.mean_depth), ("sdepth", grid.source_depth)):
        if value:
            header.put(key, float(value))
    return header


def _with_axes(*axes: Axis) -> Header:
    header = Header()
    for index, axis in enumerate(axes, 1):
        header.put_axis(index, axis)
    return header


def _channel_axis(grid: ShotGrid, reading: Reading) -> Axis:
    """Without x0=, a given spacing keeps the headers' channels and first offset, and their sign unless negative."""
    axis = grid.channel_axis
    if reading.dx and reading.x0 is None:
        dx = reading.dx if reading.dx < 0 else float(np.copysign(reading.dx, axis.d))
        return Axis(axis.n, dx, axis.o if axis.unit else 0.0, "Offset", "m")
    return axis


def _is_level(grid: ShotGrid) -> bool:
    return grid.deepest - grid.shallowest <= min(LEVEL_WITHIN, LEVEL_SHARE * grid.mean_depth)


def _side_file(files: Workspace, key: str, path: str | None, axes: list[Axis], rows: Iterable[Array]) -> str:
    if path is None:
        path = unique_name(files.datapath, f"{key}.rsf")
        what = "the depths vary" if key == "depths" else "the delays or offsets fit no one set of axes"
        note(f"{what}, so the header's key {key} points to {path}")
    output = files.output(path)
    output.begin(_with_axes(*axes))
    for row in rows:
        output.write(row)
    output.close()
    return str(Path(path).absolute())


def summary(grid: ShotGrid | Section, header: Header, reading: Reading, depth: float | None) -> str:
    time, across = header.axis(1), header.axis(2)
    if isinstance(grid, Section):
        parts = [f"a section of {across.n} traces", f"{across.d:g} m apart" if across.unit else "no spacing"]
        parts += [f"for each of {axis.n} hydrophones" for axis in grid.outer_axes]
    else:
        *cables, shots = (axis.n for axis in grid.outer_axes)
        gather, line, trace = (
            ("receiver", "lines", "shots") if reading.order == "gx" else ("shot", "cables", "channels")
        )
        parts = [
            f"{shots} {gather}{'s' * (shots != 1)} of {''.join(f'{n} {line} x ' for n in cables)}{across.n} {trace}"
        ]
        spacing = f"spacing {across.d:g} m" if grid.is_even else f"several spacings (mean {across.d:.4g} m)"
        near = f"near offset {np.abs(across.values).min():g} m"
        parts += (
            [spacing, near] if across.unit else ["no offsets or coordinates (give dx= here or to the next program)"]
        )
    if depth or not grid.mean_depth or isinstance(grid, Section) or _is_level(grid):
        parts.append(
            f"cable at {depth or grid.mean_depth:g} m" if depth or grid.mean_depth else "cable depth not known"
        )
    else:
        parts.append(f"cable at {grid.shallowest:.4g} to {grid.deepest:.4g} m")
    parts += [f"source at {grid.source_depth:g} m"] * bool(grid.source_depth)
    parts.append(f"{time.n} samples of {1e3 * time.d:g} ms" + f" from {time.o:g} s" * bool(time.o))
    has_lengths = (across.unit and not reading.dx) or (grid.mean_depth and not depth) or grid.source_depth
    if has_lengths and reading.unit != "m":
        parts.append("converted from feet" if reading.unit else "lengths assumed in metres (else give unit=ft)")
    return ", ".join(parts).replace("cable", "receiver" if reading.order == "gx" else "cable")
