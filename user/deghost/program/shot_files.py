"""SEG-Y or SU traces to RSF, and back."""

import io
import math
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from deghost.files import units
from deghost.files.geometry.format1 import Format1Grid
from deghost.files.geometry.grid import Arrangement, Part, Placement, ShotGrid
from deghost.files.geometry.line import Line
from deghost.files.geometry.order import IN_FILE_ORDER, find_order
from deghost.files.geometry.reading import Reading
from deghost.files.geometry.receivers import ReceiverGrid, Receivers
from deghost.files.geometry.section import Section
from deghost.files.geometry.shots import NOT_SHOTS
from deghost.files.header import Header
from deghost.files.history import audit_trail
from deghost.files.paths import identity
from deghost.files.rsf_input import Input, take_stdin
from deghost.files.segy.foreign import require_waveforms
from deghost.files.segy.regrouped import Regrouped
from deghost.files.segy.samples import CODES
from deghost.files.segy.text_header import with_lines
from deghost.files.segy.trace_file import PROBED_TRACES, VERSION, TraceFile
from deghost.files.segy.words import has_code
from deghost.gather import Array
from deghost.messages import InputError, collect_notes, note
from deghost.program import shot_headers
from deghost.program.loop import with_progress
from deghost.program.parameters import TRUTH, Par
from deghost.program.shot_motion import check_unmarked, motion_signs, require_same_sampling, with_sensor
from deghost.program.shot_options import (
    checked,
    given_reading,
    is_section,
    record_reading,
    stated_depth,
    version_of,
    with_recorded,
)

UNIT_CODES = {1: "m", 2: "ft"}
Traces: TypeAlias = TraceFile | Regrouped


def _open(par: Par, path: str | None, reading: Reading, tag: str = "template", version: int = VERSION) -> TraceFile:
    name = f"{tag}={path}" if path else "the input"
    try:
        stream = io.FileIO(path) if path else take_stdin()
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}; check the file's name") from None
    par.files.protected += identity(stream)
    return TraceFile(stream, name, CODES[reading.format] if reading.format else None, version)


def _settled(files: list[TraceFile], reading: Reading, section: bool) -> Reading:
    """With the unit that the file states, and the order that its traces need."""
    order = reading.order or find_order(files[0].headers, reading, section, *(vz.headers for vz in files[1:]))
    return reading._replace(unit=reading.unit or UNIT_CODES.get(int(files[0].words["measurement"])), order=order)


def _arrange(files: list[TraceFile], reading: Reading, section: bool) -> tuple[Traces, ShotGrid | Section]:
    file, is_regrouped = files[0], reading.order != IN_FILE_ORDER
    traces = Regrouped(files, reading.order or "") if is_regrouped else file
    reading = reading._replace(key="gather", nchan=None) if is_regrouped else reading
    counts = int(file.words["traces"]), int(file.words["auxiliaries"])
    try:
        is_stated, dt = reading.dt is None, reading.dt or file.interval()
    except InputError:
        if not section:  # If the traces are no shots at all, that is the first thing to know.
            Line(lambda: [traces.first_headers], reading, counts)
        raise
    if section:
        return traces, Section(traces, reading._replace(dt=dt), is_stated)
    is_mapped = reading.order == "gx" and reading.x0 is None
    line = (Receivers if is_mapped else Line)(traces.headers, reading._replace(dt=dt), counts, is_stated)
    label = "Receiver" if reading.order == "gx" else "Shot"
    return traces, (ReceiverGrid if is_mapped else ShotGrid)(line, file.name, dt, label)


def _parts(par: Par, grid: Arrangement) -> Iterable[Part]:
    count = math.prod(grid.sizes[2:]) if isinstance(grid, ReceiverGrid) else grid.sizes[-1]
    return with_progress(grid.parts(), par.program, None if isinstance(grid, Section) else count)


def read_shots(
    par: Par, motion: dict[str, str | None], depths: str | None, geometry: str | None, vzfile: str | None, check: bool
) -> None:
    """Pressure to standard output, and each component of `motion` to its file."""
    given, depth, section = checked(given_reading(par)), stated_depth(par), bool(is_section(par))
    if vzfile and (section or not motion["vz"]):
        raise InputError("vzfile= is the input for vz=, on shots; give vz= too, or leave it out")
    with collect_notes() as notes:
        files = [_open(par, path, given, "vzfile") for path in (None, vzfile)[: 1 + bool(vzfile)]]
        if vzfile:
            require_same_sampling(files[0], files[1], given.dt)
        file, reading = files[0], _settled(files, given, section)
        if check:
            probed = file.first_headers[:PROBED_TRACES]
            first = file.samples(int(probed["start"][0]), int(probed["stop"][-1]))
            require_waveforms(first[has_code(probed, "p")], file.name)  # type: ignore[arg-type]
        if not (section or vzfile or given.vzchannels or given.channels or given.x0 is not None):
            check_unmarked(file, bool(motion["vz"]))
        traces, grid = _arrange(files, reading, section)
        if check and isinstance(grid, ShotGrid) and grid.sizes[1] < 4 and not grid.channel_axis.unit:
            raise InputError(NOT_SHOTS.format(f"each record holds {grid.sizes[1]} traces without offsets"))
        signs = {"p": 1} | motion_signs(files[-1], grid, motion)
        outputs = {"p": par.files.output()} | {name: par.files.output(path) for name, path in motion.items() if path}
        header = shot_headers.describe(par.files, grid, reading, depth, depths, geometry)
    for text, topic in [(shot_headers.summary(grid, header, reading, depth), ""), *notes]:
        par.say(text, topic)
    record_reading(header, given._replace(order=reading.order))
    for component, output in outputs.items():
        output.begin(with_sensor(par, header, component, files[-1 if component == "vz" else 0], reading))
    for part in _parts(par, grid):
        for component, samples, place in _by_component(traces, part, outputs):
            gathers = _to_rows(samples, place, part.rows, grid.sizes[0])
            outputs[component].write(gathers if signs[component] > 0 else -gathers)


def _by_component(traces: Traces, part: Part, components: Iterable[str]) -> Iterator[tuple[str, Array, Placement]]:
    """Traces in the file's order are read in one block, and others as they are needed."""
    places = {name: part.placements.get(name, Placement(np.empty(0, int), np.empty(0, int))) for name in components}
    if isinstance(traces, TraceFile):
        samples = traces.samples(part.start, part.stop)
        yield from ((name, samples, place) for name, place in places.items())
        return
    for name, place in places.items():
        yield name, traces.picked(part.start + place.traces), place._replace(traces=np.arange(len(place.traces)))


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
        file, traces, grid = _as_it_was_read(par, template, gathers.header, given, section)
    _require_same_sizes(gathers, grid, file.name)
    if not file.coding.is_float:
        note("the template holds integers, which would clip and round; writing IEEE floats, and their format code")
    elif not file.is_su and file.words["format"] != file.coding.code:
        note(f"the template's format code {file.words['format']} is wrong; writing {file.coding.code}")
    output, nt = par.files.destination(), grid.sizes[0]
    held = with_lines(file.file_header(), audit_trail(gathers.header)) if history else file.file_header()

    def new_samples() -> Iterator[tuple[int, int, Array, Array]]:
        done = 0
        for part in _parts(par, grid):
            place, samples = part.placements["p"], gathers.read(part.rows * nt).reshape(part.rows, nt)
            if not np.isfinite(samples).all():
                raise InputError(f"the input has NaN or Inf in the traces from number {done + 1} on; repair it")
            done += part.rows
            yield part.start, part.stop, place.traces, _to_traces(samples.astype(np.float32, copy=False), place)

    for raw in traces.replaced(new_samples()):
        # The last byte waits, so that a stream which is cut short never ends on a whole trace.
        output.write_bytes(held)
        output.write_bytes(raw[:-1])
        held = raw[-1:].tobytes()
    output.write_bytes(held + file.tail())


def _as_it_was_read(
    par: Par, template: str, header: Header, given: Reading, section: bool | None
) -> tuple[TraceFile, Traces, Arrangement]:
    reading, version = checked(with_recorded(given, header)), version_of(header)
    file = _open(par, template, reading, version=version)
    is_profile = TRUTH.get(header.string("section"), False) if section is None else section
    reading = _settled([file], reading, is_profile)
    if version == 1 and not section:
        file.is_weighted = False
        return file, file, Format1Grid(file, reading.metre)
    if not header.string("segy_version") and not reading.dt and header.axis(1).d > 0:
        reading = reading._replace(dt=units.in_seconds(header.axis(1), header.name).d)
    return file, *_arrange([file], reading, is_profile)


def _require_same_sizes(gathers: Input, grid: Arrangement, name: str) -> None:
    sizes = gathers.header.sizes
    if sizes[:2] != grid.sizes[:2] or gathers.size != math.prod(grid.sizes):
        found, wanted = (" x ".join(map(str, own)) for own in (sizes[: max(gathers.header.rank, 2)], grid.sizes))
        raise InputError(
            f"the input is {found}, but {name} holds {wanted}; give the file that sfshotread read, and its parameters"
        )
