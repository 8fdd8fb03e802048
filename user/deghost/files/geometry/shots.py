"""Where one shot ends and the next begins."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, pairwise

import numpy as np

from deghost.files.geometry.reading import Reading
from deghost.files.geometry.robust import median
from deghost.files.segy.words import HEADER
from deghost.gather import Array
from deghost.messages import InputError, note

MAX_TRACES_IN_SHOT = 2**20
SURVEYED_TRACES = 2**14
SHORTEST_RUN = 4
"""A word that changes more often than this numbers midpoints or traces, unless no word does better."""
KEYS = {"fldr": "record number", "ep": "source point", "sx": "source position"}
NOT_SHOTS = (
    "the traces are not shots: {}; give section=y for a stack or a single-channel profile, "
    "or tell the shots apart with key= or nchan=, and place their channels with dx= and x0="
)


def split_shots(chunks: Iterable[Array], reading: Reading, stated_count: int = 0) -> Iterator[Array]:
    """The headers of each shot, from consecutive chunks. `stated_count` is the binary header's traces in a record."""
    chunks, held = iter(chunks), np.empty(0, HEADER)
    while len(held) < SURVEYED_TRACES and (chunk := next(chunks, None)) is not None:
        held = np.concatenate([held, chunk])
    find_cuts = _choose_rule(held, reading, stated_count)
    for chunk in chain(chunks, [None]):
        # The last cut may rest on a glitch that only the next traces show.
        cuts = [0, *find_cuts(held)[:-1]] if chunk is not None else [0, *find_cuts(held), len(held)]
        yield from (held[start:stop] for start, stop in pairwise(cuts) if stop > start)
        if chunk is not None:
            held = np.concatenate([held[cuts[-1] :], chunk])
            if len(held) > 2 * MAX_TRACES_IN_SHOT:
                raise InputError(NOT_SHOTS.format(f"over {MAX_TRACES_IN_SHOT} of them share one number"))


def _choose_rule(first: Array, reading: Reading, stated_count: int) -> Callable[[Array], list[int]]:
    if reading.nchan:
        return partial(_every, reading.nchan)
    if reading.key:
        return lambda headers: runs_of(values_of(headers, reading.key or ""))[0][1:].tolist()
    lengths = {key: _typical_run(values_of(first, key)) for key in KEYS if values_of(first, key).any()}
    changing = {key: length for key, length in lengths.items() if 2 * length <= len(first) or _splits(first, key)}
    shortest = SHORTEST_RUN if max(changing.values(), default=0) >= SHORTEST_RUN else 2
    keys = [key for key in KEYS if lengths.get(key, shortest) >= shortest and not _changes_along_cable(first, key)]
    keys.sort(key=lambda key: key not in changing)
    if "fldr" in changing and keys[:1] != ["fldr"] and keys and keys[0] in changing:
        note(f"the record number changes within shots, so the {KEYS[keys[0]]} tells them apart; key= overrides")
    if not lengths:
        if _restarts(first):
            return _restarts
        if stated_count > 1 and not first["tracf"].any() and not first["offset"].any():
            return partial(_every, stated_count)
    return partial(_by_keys, keys)


def _every(count: int, headers: Array) -> list[int]:
    return list(range(count, len(headers), count))


def _restarts(headers: Array) -> list[int]:
    """Where the channel numbers begin again."""
    numbers = headers["tracf"]
    return (np.flatnonzero((numbers[1:] == numbers[0]) & (numbers[:-1] != numbers[0])) + 1).tolist()


def values_of(headers: Array, key: str) -> Array:
    return headers[key] * 2**32 + headers[f"{key[0]}y"] if key in ("sx", "gx") else headers[key]


def runs_of(values: Array) -> tuple[Array, Array]:
    """Where each run of one value starts, and how long it is."""
    edges = np.r_[0, np.flatnonzero(values[1:] != values[:-1]) + 1, len(values)]
    return edges[:-1], np.diff(edges)


def _typical_run(values: Array) -> int:
    """The length of the run that a typical trace is in."""
    lengths = np.sort(runs_of(values)[1])
    return int(lengths[np.searchsorted(np.cumsum(lengths), len(values) / 2)])


def _splits(headers: Array, key: str) -> bool:
    return bool(np.sum(runs_of(values_of(headers, key))[1] >= SHORTEST_RUN) > 1)


def _changes_along_cable(headers: Array, key: str) -> bool:
    """Whether offsets and channel numbers mostly just go on where the key changes."""
    before = runs_of(values_of(headers, key))[0][1:] - 1
    steps, numbers = np.diff(headers["offset"]), np.diff(headers["tracf"])
    usual = median(steps)
    goes_on = (np.abs(steps[before] - usual) < abs(usual) / 2) & (np.abs(numbers[before]) <= 1)
    return 2 * int(goes_on.sum()) > len(before)


def _by_keys(keys: list[str], headers: Array) -> list[int]:
    """A shot ends where any key really changes: not for a glitch, and not where an auxiliary lacks it."""
    cuts = np.empty(0, int)
    for rank, key in enumerate(keys):
        values = values_of(headers, key)
        starts, lengths = runs_of(values)
        own = values[starts]
        is_brief = lengths < max(_typical_run(values) / 4, 2)
        if rank:
            is_sound = (lengths >= SHORTEST_RUN) & (own != 0)
            is_sound &= ~(is_brief & _is_flanked(own)) & ~(is_brief & (lengths < 2 * SHORTEST_RUN))
        else:
            is_sound = ~(is_brief & (_is_flanked(own) | ((own == 0) & (key != "fldr"))))
        starts, stops, own = starts[is_sound], (starts + lengths)[is_sound], own[is_sound]
        changes = np.flatnonzero(own[1:] != own[:-1])
        earliest, latest = stops[changes], starts[changes + 1]
        is_new = np.searchsorted(cuts, earliest) == np.searchsorted(cuts, latest, "right")
        # Traces without a sound value go with the shot whose channel numbers they continue.
        numbers = headers["tracf"]
        found = [
            a + int(np.argmin(numbers[a : b + 1])) if b > a else a
            for a, b in zip(earliest[is_new].tolist(), latest[is_new].tolist(), strict=True)
        ]
        cuts = np.union1d(cuts, found).astype(int)
    return cuts.tolist()


def _is_flanked(values: Array) -> Array:
    """Which values have the same one before and after them."""
    flanked = np.zeros(len(values), bool)
    flanked[1:-1] = values[2:] == values[:-2]
    return flanked
