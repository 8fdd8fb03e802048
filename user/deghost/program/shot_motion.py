"""The motion sensors of a SEG-Y file: whether they are there, which way they point, and what they measure."""

import numpy as np

from deghost.files.geometry.grid import ShotGrid
from deghost.files.geometry.order import doubled_traces
from deghost.files.geometry.reading import Reading
from deghost.files.geometry.section import Section
from deghost.files.header import Header
from deghost.files.segy.revision2 import ACCELERATION, units_of
from deghost.files.segy.trace_file import TraceFile
from deghost.files.segy.words import has_code
from deghost.messages import InputError, note
from deghost.program.parameters import Par

POLARITY_CODES = (1, 2)
"""Under both, a rise in pressure has the sign of motion upward and to port."""


def check_unmarked(file: TraceFile, wants_vz: bool) -> None:
    """Two traces at each position are P and Vz, or else two cables whose depths are not stated."""
    if (doubled := doubled_traces(file.first_headers)) is not None:
        step = int(np.diff(doubled).min())
        cure = f"if the second is Vz, give vzchannels={doubled[0] + 1}:{doubled[-1] + 1}" + f":{step}" * (step > 1)
        if wants_vz or step > 1:
            raise InputError(f"no trace is marked as Vz, but each position has two; {cure}")
        note(f"each position has two traces, which are read as two cables; {cure}")


def require_same_sampling(p: TraceFile, vz: TraceFile, dt: float | None) -> None:
    own, wanted = (
        f"{file.first_headers['ns'].max()} samples of {1e3 * (dt or file.interval()):g} ms" for file in (vz, p)
    )
    if own != wanted:
        raise InputError(f"{vz.name} has {own}, and the pressure {wanted}; window or resample it to match")


def motion_signs(file: TraceFile, grid: ShotGrid | Section, motion: dict[str, str | None]) -> dict[str, int]:
    """The factors that make Vz positive down, and Vy positive towards larger crossline offsets, against P as it is."""
    present = grid.components if isinstance(grid, ShotGrid) else set()
    for component, path in motion.items():
        if path and component not in present:
            cure = "give vzchannels= or vzfile=" if component == "vz" else "correct the trace identification codes"
            raise InputError(f"the input has no {component} traces in shots; leave {component}= out, or {cure}")
        if not path and component in present:
            note(f"the input also has {component} traces; {component}=FILE writes them")
    code = int(file.words["polarity"])
    if code in POLARITY_CODES and motion["vz"]:
        note(f"under polarity code {code}, Vz is positive up; it is written positive down")
    elif code not in POLARITY_CODES and any(motion.values()):
        note(
            "the file states no polarity, so Vz is taken as positive down, and Vy to starboard; the methods check both"
        )
    sign = -1 if code in POLARITY_CODES else 1
    # Crossline offsets rise to the left of the inline ones, which is to starboard if those rise astern.
    rises_astern = not isinstance(grid, ShotGrid) or grid.channel_axis.values.mean() >= 0
    return {"vz": sign, "vy": sign if rises_astern else -sign}


def with_sensor(par: Par, header: Header, component: str, file: TraceFile, reading: Reading) -> Header:
    """The header, marked if the `component`'s traces are in m/s²."""
    headers = file.first_headers
    is_own = has_code(headers, component)
    if component == "vz" and not is_own.any():  # They are unmarked, or in a file of their own.
        is_own[reading.chosen_vz if reading.vzchannels else slice(None)] = True
    if component == "p" or not is_own.any() or np.median(units_of(headers[is_own])) != ACCELERATION:
        return header
    par.say(f"the {component} traces are accelerations, which the methods will integrate")
    header = header.copy()
    header.put("sensor", "acceleration")
    return header
