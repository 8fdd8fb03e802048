"""SEG-Y or SU shots to RSF gathers, and back."""

import io
from pathlib import Path

import numpy as np

from deghost.files.header import Header
from deghost.files.rsf_input import path_of, take_stdin
from deghost.files.rsf_output import Output, unique_name
from deghost.files.segy import IBM, IEEE, TraceFile
from deghost.files.shot_grid import ShotGrid
from deghost.gather import Axis
from deghost.messages import InputError
from deghost.program.loop import with_progress
from deghost.program.parameters import Par

LEVEL_WITHIN = 0.25
"""Logged depths that differ by no more, in m, are one depth."""


def scan(par: Par, path: str | None) -> ShotGrid:
    feet = par.bool("feet")  # the lengths in the trace headers are in feet; else as the binary header says
    name = f"template={path}" if path else "the input"
    try:
        stream = io.FileIO(path) if path else take_stdin()
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}; check the file's name") from None
    par.files.protected += filter(None, [path_of(stream)])
    return ShotGrid(TraceFile(stream, name), feet)


def read_shots(par: Par, motion: dict[str, str | None], depths: str | None, dt: float | None, dx: float | None) -> None:
    """Pressure to standard output, and each component of `motion` to its file."""
    grid = scan(par, None)
    header = _header(par, grid, dt, dx)
    for component, path in motion.items():
        if path and component not in grid.components:
            raise InputError(
                f"the input has no {component} traces; leave {component}= out, or correct the trace identification "
                "codes"
            )
        if not path and component in grid.components:
            par.say(f"the input also has {component} traces; {component}=FILE writes them")
    if not depths and grid.deepest - grid.shallowest > LEVEL_WITHIN:
        depths = unique_name(par.files.datapath, "depths.rsf")
        par.say(
            f"the cable is from {grid.shallowest:g} to {grid.deepest:g} m deep; "
            f"the header points to the depths in {depths}"
        )
    outputs = {"p": par.files.output()} | {name: par.files.output(path) for name, path in motion.items() if path}
    if depths:
        _write_depths(grid, par.files.output(depths), header.axis(2))
        header.put("depths", str(Path(depths).absolute()))
    for output in outputs.values():
        output.begin(header)
    for first, shot in with_progress(grid.shots(), par.program, grid.shot_count):
        samples = grid.file.decode(grid.file.records(first, len(shot)))
        for component, output in outputs.items():
            place, gathers = grid.place(shot, component), np.zeros((grid.rows, grid.file.nt), np.float32)
            gathers[place.rows] = samples[place.traces]
            output.write(gathers)


def _header(par: Par, grid: ShotGrid, dt: float | None, dx: float | None) -> Header:
    file, channels, header = grid.file, grid.channel_axis, Header()
    if not (dt or file.dt):
        raise InputError("the input states no sample interval; give dt= in s")
    if dx:
        channels = Axis(
            channels.n, float(np.copysign(dx, channels.d)), channels.o if channels.unit else 0.0, "Offset", "m"
        )
    elif not channels.unit:
        par.say("the trace headers hold no offsets or coordinates; give dx= here or to the next program")
    for index, axis in enumerate([Axis(file.nt, dt or file.dt, file.t0, "Time", "s"), channels, *grid.outer_axes], 1):
        header.put_axis(index, axis)
    for key, depth in (("depth", grid.mean_depth), ("sdepth", grid.source_depth)):
        if depth:
            header.put(key, float(depth))
    return header


def _write_depths(grid: ShotGrid, output: Output, channels: Axis) -> None:
    if not grid.mean_depth:
        raise InputError("the trace headers hold no receiver elevations; leave depths= out")
    header = Header()
    for index, axis in enumerate([channels, *grid.outer_axes], 1):
        header.put_axis(index, axis)
    output.begin(header)
    for _, shot in grid.shots():
        output.write(grid.place(shot).depths)
    output.close()


def write_shots(par: Par, template: str) -> None:
    """The template, with the samples of its pressure traces taken from standard input."""
    gathers, grid = par.files.input(), scan(par, template)
    file, sizes = grid.file, gathers.header.sizes
    if sizes[:2] != (file.nt, grid.channel_axis.n) or gathers.size != grid.shot_count * grid.rows * file.nt:
        found = " x ".join(map(str, sizes[: max(gathers.header.rank, 2)]))
        wanted = " x ".join(str(n) for n in (file.nt, grid.channel_axis.n, *(axis.n for axis in grid.outer_axes)))
        raise InputError(f"the input is {found}, but {file.name} holds {wanted}; give the file that sfshotread read")
    sample_format = file.format if file.format in (IBM, IEEE, 6) else IEEE
    if sample_format != file.format:
        par.say("the template holds integers, which would clip and round; writing IEEE floats, and their format code")
    output = par.files.destination()
    held = file.file_header(sample_format)
    for first, shot in with_progress(grid.shots(), par.program, grid.shot_count):
        records = file.records(first, len(shot)).astype(file.record_type(sample_format))
        place, samples = grid.place(shot), gathers.read(grid.rows * file.nt).reshape(grid.rows, -1)
        if not np.isfinite(samples).all():
            raise InputError(f"the input has NaN or Inf in shot {shot['fldr'][0]}; repair it")
        records["samples"][place.traces] = file.encode(samples[place.rows].astype(np.float32), sample_format)
        # The last byte waits, so that a stream which is cut short never ends on a whole trace.
        output.write_bytes(held)
        output.write_bytes(records.view(np.uint8)[:-1])
        held = records[-1].tobytes()[-1:]
    output.write_bytes(held)
