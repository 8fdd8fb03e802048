"""SEG-Y or SU traces to RSF, and back."""

import io
import math
from collections.abc import Iterable

import numpy as np

from deghost.files import units
from deghost.files.geometry.format1 import Format1Grid
from deghost.files.geometry.grid import Arrangement, Part, Placement, ShotGrid
from deghost.files.geometry.line import Line
from deghost.files.geometry.reading import Reading
from deghost.files.geometry.section import Section
from deghost.files.header import Header
from deghost.files.history import audit_trail
from deghost.files.paths import path_of
from deghost.files.rsf_input import Input, take_stdin
from deghost.files.segy.samples import CODES
from deghost.files.segy.text_header import with_lines
from deghost.files.segy.trace_file import TraceFile
from deghost.gather import Array
from deghost.messages import InputError, collect_notes, note
from deghost.program import shot_headers
from deghost.program.loop import with_progress
from deghost.program.parameters import TRUTH, Par
from deghost.program.shot_options import (
    checked,
    given_reading,
    is_format_1,
    is_section,
    record_reading,
    stated_depth,
    with_recorded,
)

UNIT_CODES = {1: "m", 2: "ft"}
POLARITY_CODES = (1, 2)
"""Under both, upward motion has the sign of a rise in pressure, whereas our Vz is positive down."""


def _open(par: Par, path: str | None, reading: Reading) -> tuple[TraceFile, Reading]:
    """The file, and the reading with the unit that it states."""
    name = f"template={path}" if path else "the input"
    try:
        stream = io.FileIO(path) if path else take_stdin()
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}; check the file's name") from None
    par.files.protected += filter(None, [path_of(stream)])
    file = TraceFile(stream, name, CODES[reading.format] if reading.format else None)
    return file, reading._replace(unit=reading.unit or UNIT_CODES.get(int(file.words["measurement"])))


def _arrange(file: TraceFile, reading: Reading, section: bool) -> ShotGrid | Section:
    counts = int(file.words["traces"]), int(file.words["auxiliaries"])
    try:
        is_stated, dt = reading.dt is None, reading.dt or file.interval()
    except InputError:
        if not section:  # If the traces are no shots at all, that is the first thing to know.
            Line(lambda: [file.first_headers], reading, counts)
        raise
    if section:
        return Section(file, reading._replace(dt=dt), is_stated)
    return ShotGrid(Line(file.headers, reading._replace(dt=dt), counts, is_stated), file.name, dt)


def _parts(par: Par, grid: Arrangement) -> Iterable[Part]:
    return with_progress(grid.parts(), par.program, None if isinstance(grid, Section) else grid.sizes[-1])


def read_shots(par: Par, motion: dict[str, str | None], depths: str | None, geometry: str | None) -> None:
    """Pressure to standard output, and each component of `motion` to its file."""
    given, depth, section = checked(given_reading(par)), stated_depth(par), is_section(par)
    with collect_notes() as notes:
        file, reading = _open(par, None, given)
        grid = _arrange(file, reading, bool(section))
        _check_motion(file, grid, motion)
        outputs = {"p": par.files.output()} | {name: par.files.output(path) for name, path in motion.items() if path}
        header = shot_headers.describe(par.files, grid, reading, depth, depths, geometry)
    for text, topic in [(shot_headers.summary(grid, header, reading, depth), ""), *notes]:
        par.say(text, topic)
    record_reading(header, given)
    for output in outputs.values():
        output.begin(header)
    nt, none = grid.sizes[0], Placement(np.empty(0, int), np.empty(0, int))
    for part in _parts(par, grid):
        samples = file.decode(file.block(part.start, part.stop))
        for component, output in outputs.items():
            gathers = _to_rows(samples, part.placements.get(component, none), part.rows, nt)
            output.write(-gathers if component == "vz" and file.words["polarity"] in POLARITY_CODES else gathers)


def _check_motion(file: TraceFile, grid: ShotGrid | Section, motion: dict[str, str | None]) -> None:
    present = grid.components if isinstance(grid, ShotGrid) else set()
    for component, path in motion.items():
        if path and component not in present:
            raise InputError(
                f"the input has no {component} traces in shots; leave {component}= out, or correct the trace "
                "identification codes"
            )
        if not path and component in present:
            note(f"the input also has {component} traces; {component}=FILE writes them")
    if motion.get("vz") and file.words["polarity"] in POLARITY_CODES:
        note(f"under polarity code {file.words['polarity']}, Vz is positive up; it is written positive down")


def _to_rows(samples: Array, place: Placement, rows: int, nt: int) -> Array:
    if place.lags is None and samples.shape == (rows, nt) and len(place.rows) == rows:
        return samples if np.array_equal(place.rows, place.traces) else samples[place.traces[np.argsort(place.rows)]]
    gathers = np.zeros((rows, nt), np.float32)
    for lag, chosen in _by_lag(place):
        count = min(nt - lag, samples.shape[1])
        gathers[place.rows[chosen], lag : lag + count] = samples[place.traces[chosen], :count]
    return gathers


def _to_traces(gathers: Array, place: Placement) -> Array:
    traces = gathers[place.rows]
    for lag, chosen in _by_lag(place) if place.lags is not None else ():
        traces[chosen] = np.roll(traces[chosen], -lag, axis=1)
    return traces


def _by_lag(place: Placement) -> list[tuple[int, Array | slice]]:
    return [(0, slice(None))] if place.lags is None else [(lag, place.lags == lag) for lag in np.unique(place.lags)]


def write_shots(par: Par, template: str, history: bool = False) -> None:
    """The template, with the samples of its pressure traces taken from standard input."""
    given, section = given_reading(par), is_section(par)
    stated_depth(par)
    gathers = par.files.input()
    with collect_notes():  # sfshotread has said them.
        file, grid = _as_it_was_read(par, template, gathers.header, given, section)
    _require_same_sizes(gathers, grid, file.name)
    if not file.coding.is_float:
        note("the template holds integers, which would clip and round; writing IEEE floats, and their format code")
    elif not file.is_su and file.words["format"] != file.coding.code:
        note(f"the template's format code {file.words['format']} is wrong; writing {file.coding.code}")
    output, nt = par.files.destination(), grid.sizes[0]
    held = with_lines(file.file_header(), audit_trail(gathers.header)) if history else file.file_header()
    for part in _parts(par, grid):
        place, samples = part.placements["p"], gathers.read(part.rows * nt).reshape(part.rows, nt)
        if not np.isfinite(samples).all():
            raise InputError(f"the input has NaN or Inf for the traces from byte {part.start} on; repair it")
        traces = _to_traces(samples.astype(np.float32, copy=False), place)
        raw = file.with_samples(file.block(part.start, part.stop), place.traces, traces)
        # The last byte waits, so that a stream which is cut short never ends on a whole trace.
        output.write_bytes(held)
        output.write_bytes(raw[:-1])
        held = raw[-1:].tobytes()
    output.write_bytes(held + file.tail())


def _as_it_was_read(
    par: Par, template: str, header: Header, given: Reading, section: bool | None
) -> tuple[TraceFile, Arrangement]:
    file, reading = _open(par, template, checked(with_recorded(given, header)))
    if is_format_1(header) and not section:
        file.is_weighted = False
        return file, Format1Grid(file, reading.metre)
    if not header.string("segy_version") and not reading.dt and header.axis(1).d > 0:
        reading = reading._replace(dt=units.in_seconds(header.axis(1), header.name).d)
    return file, _arrange(file, reading, TRUTH.get(header.string("section"), False) if section is None else section)


def _require_same_sizes(gathers: Input, grid: Arrangement, name: str) -> None:
    sizes = gathers.header.sizes
    if sizes[:2] != grid.sizes[:2] or gathers.size != math.prod(grid.sizes):
        found, wanted = (" x ".join(map(str, own)) for own in (sizes[: max(gathers.header.rank, 2)], grid.sizes))
        raise InputError(
            f"the input is {found}, but {name} holds {wanted}; give the file that sfshotread read, and its parameters"
        )
