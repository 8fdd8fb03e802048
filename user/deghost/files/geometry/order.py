"""Whether a file's traces lie shot by shot, and if not, which header word gathers them."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import TypeAlias

import numpy as np

from deghost.files.geometry.positions import coordinates
from deghost.files.geometry.reading import Reading
from deghost.files.geometry.robust import extent, median
from deghost.files.geometry.shots import KEYS, SHORTEST_RUN, SURVEYED_TRACES, runs_of, values_of
from deghost.files.segy.trace_file import CHUNK_TRACES
from deghost.files.segy.words import has_code
from deghost.gather import Array
from deghost.messages import InputError, note

IN_FILE_ORDER = "file"
PROBED_SHOTS = 7  # Of each key, so many values are followed through the whole file.
SCATTERED = 1.5  # The traces that a shot's middle half spans, over its own. Glitches give fewer.
MOST_COMPONENTS = 4  # Of a node, and the hydrophones of a profile.
Headers: TypeAlias = Callable[[], Iterable[Array]]
"""Reads a file's trace headers from its start, in chunks."""


def find_order(headers: Headers, reading: Reading, is_section: bool = False, vz: Headers | None = None) -> str:
    """A key of `Regrouped`, or `IN_FILE_ORDER`. With a file of `vz`, it is always a key."""
    first = _seismic(np.concatenate(list(islice(headers(), 2 * SURVEYED_TRACES // CHUNK_TRACES))))
    if is_section:
        return "tracf" if _has_channels(first[has_code(first, "p")]) else IN_FILE_ORDER
    if reading.key == "gx":
        if not (first["gx"].any() or first["gy"].any()):
            raise InputError("key=gx needs the receivers' coordinates, and the headers have none; fill them in")
        return "gx"
    keys = [key for key in ("sx", "ep", "fldr") if reading.key in (None, key) and values_of(first, key).any()]
    keys = [key for key in keys if _count(first, key) > 1] or keys
    if not vz and (reading.nchan or reading.channels or reading.vzchannels or not keys):
        return IN_FILE_ORDER
    if not reading.key and _is_from_nodes(first):
        raise InputError("the traces are those of a few fixed receivers under many shots; give key=gx to sfshotread")
    probes = first[np.linspace(0, len(first) - 1, PROBED_SHOTS + 2).astype(int)[1:-1]] if keys else first
    shots = {
        key: gathers
        for key, gathers in _sharing(headers, probes, keys).items()
        if 2 * sum(_is_shot(gather, first) for gather in gathers) > len(gathers)
    }
    if vz:
        return _pairing_key(shots, vz, probes)
    if not shots:
        return IN_FILE_ORDER
    scatter = {key: median(np.array([_scatter(gather) for gather in gathers])) for key, gathers in shots.items()}
    # A word that numbers midpoints also has a spread of offsets, but no more traces than a shot.
    key = max(shots, key=lambda key: (sum(map(len, shots[key])), scatter[key] <= SCATTERED))
    if key != "fldr" and _has_motion_records(np.concatenate(shots[key])):
        note(f"the motion sensors have records of their own, which are paired with P by their {KEYS[key]}")
    elif scatter[key] > SCATTERED:
        note(f"the traces are not sorted by shot, so they are gathered by their {KEYS[key]}")
    else:
        return IN_FILE_ORDER
    return key


def _seismic(headers: Array) -> Array:
    return headers[has_code(headers, "p") | has_code(headers, "vz") | has_code(headers, "vy")]


def _count(headers: Array, key: str) -> int:
    return len(np.unique(values_of(headers, key)))


def _sharing(file: Headers, probes: Array, keys: Sequence[str]) -> dict[str, list[Array]]:
    """By key and probe, the seismic traces that have the probe's value. Their word `gather` is their place."""
    found, count = dict.fromkeys(keys, probes[:0]), 0
    for headers in map(_seismic, file()):
        headers["gather"], count = count + np.arange(len(headers)), count + len(headers)
        for key, own in found.items():
            shares = np.isin(values_of(headers, key), values_of(probes, key))
            if shares.any() and len(own) < PROBED_SHOTS * SURVEYED_TRACES:
                found[key] = np.concatenate([own, headers[shares]])
    return {key: [own[values_of(own, key) == value] for value in values_of(probes, key)] for key, own in found.items()}


def _is_shot(gather: Array, others: Array) -> bool:
    """Whether these traces have one source, spread along the cable as the `others` do, and were shot only once."""
    word = "offset" if others["offset"].any() else "tracf"
    spreads = 2 * extent(gather[word]) >= extent(others[word]) > 0
    if not spreads or 4 * extent(coordinates(gather, "s")) > extent(coordinates(gather, "g")) > 0:
        return False
    runs = np.cumsum(np.diff(gather["gather"], prepend=-2) > 1)
    channels = np.c_[gather["trid"], gather["tracf" if gather["tracf"].any() else "offset"]]
    repeats = len(np.unique(np.c_[channels, runs], axis=0)) / len(np.unique(channels, axis=0))
    return bool(repeats < SCATTERED or len(np.unique(channels[runs == runs[len(runs) // 2], 1])) < SHORTEST_RUN)


def _scatter(gather: Array) -> float:
    middle = gather["gather"][len(gather) // 4 : len(gather) - len(gather) // 4]
    return float(np.ptp(middle) + 1) / len(middle) if len(middle) else 1.0


def _pairing_key(shots: dict[str, list[Array]], vz: Headers, probes: Array) -> str:
    partners = {key: sum(map(bool, map(len, own))) for key, own in _sharing(vz, probes, list(shots)).items()}
    if not any(partners.values()):
        raise InputError(
            "vzfile= shares no source position, source point or record number with the pressure's shots; "
            "give the file of the same line, or fill one of those words in"
        )
    return max(partners, key=partners.__getitem__)


def _has_motion_records(headers: Array) -> bool:
    is_pressure = has_code(headers, "p")
    return bool(is_pressure.any() and not np.isin(headers["fldr"][~is_pressure], headers["fldr"][is_pressure]).all())


def _is_from_nodes(headers: Array) -> bool:
    """A fixed spread that lies shot by shot is not: its shots are gathers like any other."""
    if not (coordinates(headers, "g").all() and coordinates(headers, "s").all()):
        return False
    sources, receivers = _count(headers, "sx"), _count(headers, "gx")
    is_spread = receivers >= 2 * SHORTEST_RUN and len(runs_of(values_of(headers, "sx"))[0]) < SCATTERED * sources
    is_fixed = max(4 * receivers, 8) <= sources and len(headers) <= MOST_COMPONENTS * receivers * sources
    return is_fixed and not is_spread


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
