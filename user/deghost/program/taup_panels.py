"""Tau-p panels as files, whose header remembers the gather that they came from."""

from deghost.files.header import Header
from deghost.gather import Axis, Gather, Panel
from deghost.messages import InputError
from deghost.program.survey import Survey

KEYS = tuple(f"taup_{key}{index}" for index in (1, 2) for key in "ndo")


def remember_axes(survey: Survey, metres: float) -> None:
    if survey.has_trace_headers:
        raise InputError("tau-p panels need gathers of one size; read the shots with sfshotread")
    survey.keep_stated_axes()
    for key, value in zip(KEYS, (value for axis in survey.axes for value in axis[:3]), strict=True):
        survey.header.put(key, value)
    if metres or has_windows(survey.header):
        survey.header.put("taup_xwin", metres)


def has_windows(header: Header) -> bool:
    return bool(header.number("taup_xwin"))


def remembered_axes(survey: Survey) -> tuple[Axis, Axis]:
    values = [value for value in map(survey.header.number, KEYS) if value is not None]
    if len(values) < len(KEYS):
        raise InputError("the input is no tau-p panel; make it with sftaupx, without inv=y")
    return Axis(int(values[0]), values[1], values[2], "Time", "s"), Axis(
        int(values[3]), values[4], values[5], "Offset", "m"
    )


def is_slanted(survey: Survey) -> bool:
    return survey.axes[1].unit == "s/m"


def as_panel(section: Gather) -> Panel:
    return Panel(section.data, section.axes)
