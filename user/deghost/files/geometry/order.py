"""Whether a file's traces lie shot by shot, and if not, which header word gathers them."""

import numpy as np

from deghost.files.geometry.positions import coordinates
from deghost.files.geometry.reading import Reading
from deghost.files.geometry.shots import KEYS, SHORTEST_RUN, runs_of, values_of
from deghost.files.segy.words import has_code
from deghost.gather import Array
from deghost.messages import InputError, note

IN_FILE_ORDER = "file"
SCATTERED = 1.5  # Runs of a word for each of its values. Glitches give fewer.
MOST_COMPONENTS = 4  # Of a node, and the hydrophones of a profile.


def find_order(first: Array, reading: Reading, is_section: bool, is_paired: bool = False) -> str:
    """From the `first` headers: a key of `Regrouped`, or `IN_FILE_ORDER`. One that `is_paired` with Vz needs a key."""
    seismic = first[has_code(first, "p") | has_code(first, "vz") | has_code(first, "vy")]
    if is_section:
        return "tracf" if _has_channels(first[has_code(first, "p")]) else IN_FILE_ORDER
    if reading.key == "gx":
        if not (first["gx"].any() or first["gy"].any()):
            raise InputError("key=gx needs the receivers' coordinates, and the headers have none; fill them in")
        return "gx"
    keys = [key for key in ("sx", "ep", "fldr") if reading.key in (None, key) and values_of(seismic, key).any()]
    if is_paired:
        if not keys:
            raise InputError("vzfile= is paired by source position, source point or record number; fill one of them in")
        return min(keys, key=lambda key: -_count(seismic, key) * _is_shot(seismic, key))
    if reading.nchan or reading.channels or reading.vzchannels:
        return IN_FILE_ORDER
    if not reading.key and _is_from_nodes(seismic):
        raise InputError(
            "the traces are those of a few fixed receivers under many shots; give key=gx for their gathers"
        )
    keys = [key for key in keys if _is_shot(seismic, key)]
    varying = [key for key in keys if _count(seismic, key) > 1]
    if varying and all(len(runs_of(values_of(seismic, key))[0]) > SCATTERED * _count(seismic, key) for key in varying):
        note(f"the traces are not sorted by shot, so they are gathered by their {KEYS[varying[0]]}")
        return varying[0]
    if keys and keys[0] != "fldr" and _has_motion_records(seismic):
        note(f"the motion sensors have records of their own, which are paired with P by their {KEYS[keys[0]]}")
        return keys[0]
    return IN_FILE_ORDER


def _count(headers: Array, key: str) -> int:
    return len(np.unique(values_of(headers, key)))


def _is_shot(headers: Array, key: str) -> bool:
    """Whether the traces that share this word spread along a cable. A channel's number does not do that."""
    spread = headers["offset"] if headers["offset"].any() else headers["tracf"]
    return len(np.unique(np.c_[values_of(headers, key), spread], axis=0)) >= SHORTEST_RUN / 2 * _count(
        headers, key
    ) and (len(np.unique(spread)) > _count(headers, key) / 8)


def _has_motion_records(headers: Array) -> bool:
    is_pressure = has_code(headers, "p")
    return bool(is_pressure.any() and not np.isin(headers["fldr"][~is_pressure], headers["fldr"][is_pressure]).all())


def _is_from_nodes(headers: Array) -> bool:
    if not (coordinates(headers, "g").all() and coordinates(headers, "s").all()):
        return False
    sources, receivers = _count(headers, "sx"), _count(headers, "gx")
    return 4 * receivers <= sources and len(headers) <= MOST_COMPONENTS * receivers * sources and sources >= 8


def _has_channels(headers: Array) -> bool:
    """Whether each shot of a profile has a trace for each of a few hydrophones."""
    channels = len(np.unique(headers["tracf"]))
    shots = max((_count(headers, key) for key in KEYS), default=0)
    return 1 < channels <= 2 * MOST_COMPONENTS and 2 * channels < shots < 1.2 * len(headers) / channels


def doubled_traces(first: Array) -> Array | None:
    """Of the first record, the second traces at each place, if all are marked as pressure and each place has two."""
    record = first[: np.argmax(np.r_[first["fldr"] != first["fldr"][0], True])]
    own = np.flatnonzero(has_code(record, "p"))
    places = np.array(record[own][["gx", "gy", "offset", "gelev"]].tolist()).reshape(-1, 4)
    _, firsts, counts = np.unique(places, axis=0, return_index=True, return_counts=True)
    is_doubled = len(counts) >= SHORTEST_RUN and np.mean(counts == 2) > 0.8 and not has_code(record, "vz").any()
    return np.setdiff1d(own, own[firsts]) if is_doubled else None
