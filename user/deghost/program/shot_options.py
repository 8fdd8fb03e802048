"""How to read a SEG-Y or SU file: parameters that sfshotread records in its header, for sfshotwrite to read alike."""

import re

from deghost.files.geometry.order import IN_FILE_ORDER
from deghost.files.geometry.reading import Reading
from deghost.files.geometry.shots import KEYS
from deghost.files.header import Header
from deghost.files.segy.regrouped import ORDERS
from deghost.files.segy.samples import CODES
from deghost.files.segy.trace_file import VERSION
from deghost.files.units import SMALLEST_SPACING
from deghost.messages import InputError, require_choice
from deghost.program.parameters import Par

VERSION_KEY = "segy_version"
CHOICES = {"unit": ("m", "ft"), "format": tuple(CODES), "key": (*KEYS, "cdp", "gx"), "order": (IN_FILE_ORDER, *ORDERS)}


def given_reading(par: Par) -> Reading:
    dt = par.float("dt")  # [1e-6..0.1] sample interval in s, in place of the file's own
    dx = par.float("dx")  # [-1000..1000] channel spacing in m, in place of the file's own; negative if offsets fall
    x0 = par.float("x0")  # [-100000..100000] first channel's offset in m; with dx=, channels go in the file's order
    channels = par.string("channels")  # first:last, the traces of each record that are channels, counting from 1
    vz = par.string("vzchannels")  # first:last or first:last:step, the traces of each record that are unmarked Vz
    nchan = par.int("nchan")  # [1..1048576] traces in each record, auxiliaries included, if no header word tells
    key = par.string("key")  # [fldr,ep,sx,cdp,gx] the word that tells gathers apart, gx for receivers; else found
    coding = par.string("format")  # [ibm,ieee,double,int8,int16,int24,int32] how samples are coded; else found
    unit = par.string("unit")  # [m,ft] unit of the headers' lengths; else as the binary header says, else m
    feet = par.bool("feet")  # y is unit=ft, and n is unit=m
    unit = unit or (None if feet is None else "ft" if feet else "m")
    return Reading(dt, dx, x0, unit, coding, key, nchan, channels, vz)


def stated_depth(par: Par) -> float | None:
    return par.float("depth")  # [0.01..11000] cable depth in m, in place of the file's own; it changes no sample


def is_section(par: Par) -> bool | None:
    return par.bool("section")  # each trace is its own shot, as in a single-channel profile or a stack


def checked(reading: Reading) -> Reading:
    if reading.dx is not None and abs(reading.dx) < SMALLEST_SPACING:
        raise InputError(f"dx={reading.dx:g} is not plausible; give the spacing in m, from {SMALLEST_SPACING:g} up")
    if reading.x0 is not None and reading.dx is None:
        raise InputError("x0= replaces the headers' geometry, and needs a spacing; give dx= too")
    if reading.nchan is not None and reading.nchan < 1:
        raise InputError(f"nchan={reading.nchan} is no count; give the traces in each record")
    for key, text in (("channels", reading.channels), ("vzchannels", reading.vzchannels)):
        ends = re.fullmatch(r"([1-9]\d{0,6})?:([1-9]\d{0,6})?(:[1-9])?", text or ":", re.ASCII)
        if not ends or (ends[1] and ends[2] and int(ends[1]) > int(ends[2])):
            raise InputError(f"{key}={text} is no range; give first:last from 1 up, as in {key}=3:50")
    for name, choices in CHOICES.items():
        require_choice(name, getattr(reading, name) or choices[0], choices)
    return reading


def record_reading(header: Header, reading: Reading) -> None:
    header.put(VERSION_KEY, VERSION)
    for name, value in reading._asdict().items():
        if value is not None:
            header.put(f"segy_{name}", value)


def with_recorded(reading: Reading, header: Header) -> Reading:
    """What was not given now is as sfshotread had it."""
    if (header.number(VERSION_KEY) or 0) > VERSION:
        raise InputError(f"{header.name} was read by a later release of sfshotread; upgrade this one")
    dt, dx, x0, nchan = (header.number(f"segy_{name}") for name in ("dt", "dx", "x0", "nchan"))
    words = {name: header.string(f"segy_{name}") or None for name in (*CHOICES, "channels", "vzchannels")}
    words["order"] = words["order"] or (IN_FILE_ORDER if version_of(header) < 3 else None)
    recorded = Reading(dt, dx, x0, nchan=None if nchan is None else int(nchan), **words)
    return recorded._replace(**{name: value for name, value in reading._asdict().items() if value is not None})


def version_of(header: Header) -> int:
    """The first release named itself in the history, but stated no version."""
    return int(header.number(VERSION_KEY) or (1 if re.search(r"\tsfshotread\t", header.text) else VERSION))
