"""From trace headers to shots and cables on regular grids, for SEG-Y, SU and Madagascar's tfile alike."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deghost.gather import Array
from deghost.messages import InputError

# Name, first byte in a SEG-Y trace header, bytes, and column in a tfile.
FIELDS = (
    ("fldr", 9, 4, 2),
    ("tracf", 13, 4, 3),
    ("ep", 17, 4, 4),
    ("trid", 29, 2, 7),
    ("nhs", 33, 2, 9),
    ("offset", 37, 4, 11),
    ("gelev", 41, 4, 12),
    ("selev", 45, 4, 13),
    ("sdepth", 49, 4, 14),
    ("scalel", 69, 2, 19),
    ("scalco", 71, 2, 20),
    ("sx", 73, 4, 21),
    ("sy", 77, 4, 22),
    ("gx", 81, 4, 23),
    ("gy", 85, 4, 24),
    ("counit", 89, 2, 25),
    ("delrt", 109, 2, 35),
)
HEADER = np.dtype([(name, "i8") for name, *_ in FIELDS])
TRACE_CODES = {"p": (0, 1, 11), "vz": (12, 15), "vy": (13, 16)}
MAX_TRACES_IN_SHOT = 2**20


class Cable(NamedTuple):
    """Trace `traces[i]` of the shot is channel `slots[i]`, at offset x0 + slots[i] dx."""

    traces: Array
    slots: Array
    x0: float
    dx: float | None
    """None if the headers hold no geometry; x0 then counts channels."""
    y: float | None
    depths: Array | None
    """By channel, missing ones included."""

    @property
    def nx(self) -> int:
        return int(self.slots.max()) + 1


def with_scalar(values: Array, scalar: Array) -> Array:
    """SEG-Y's rule: a positive scalar multiplies, a negative one divides."""
    size = np.maximum(np.abs(scalar), 1)
    return np.where(scalar < 0, values / size, values * size)


def shots(chunks: Iterable[Array]) -> Iterator[Array]:
    """The headers of each shot, from consecutive chunks of any size."""
    held = np.empty(0, HEADER)
    for chunk in chunks:
        held = np.concatenate([held, chunk])
        unnumbered = held["fldr"] == 0
        keys = np.stack([held["fldr"], *(held[name] * unnumbered for name in ("ep", "sx", "sy"))])
        *whole, held = np.split(held, np.flatnonzero(np.diff(keys).any(axis=0)) + 1)
        yield from whole
        if len(held) > MAX_TRACES_IN_SHOT:
            raise InputError(f"over {MAX_TRACES_IN_SHOT} traces share one shot number; number the shots in fldr")
    if len(held):
        yield held


def source_depth(shot: Array, metre: float) -> float:
    depths = with_scalar(np.where(shot["sdepth"] != 0, shot["sdepth"], shot["selev"]), shot["scalel"])
    return float(np.median(np.abs(depths))) * metre


def find_cables(shot: Array, component: str = "p", metre: float = 1.0) -> list[Cable]:
    """The cables of one component, in the file's order. `metre` is the headers' unit of length."""
    traces = np.flatnonzero(np.isin(shot["trid"], TRACE_CODES[component]))
    if not len(traces):
        return []
    own = shot[traces]
    offsets, receivers = own["offset"] * metre, _receivers(own, metre)
    if receivers is not None:
        along, across = _along_and_across(receivers, offsets)
        groups = _group_by_crossline(along, across)
    else:
        along, across = (offsets if np.ptp(offsets) else _channel_numbers(own)), None
        groups = _group_by_runs(along, int(own["fldr"][0]))
    has_geometry = receivers is not None or bool(np.ptp(offsets))
    depths = np.abs(with_scalar(own["gelev"], own["scalel"])) * metre
    cables = []
    for group in groups:
        slots, x0, dx = _regular_grid(along[group], int(own["fldr"][0]))
        if not has_geometry:
            slots, x0 = (slots if dx > 0 else slots.max() - slots), float(along[group].min() / abs(dx))
        y = None if across is None else float(np.median(across[group]))
        by_channel = _depths_by_channel(slots, depths[group])
        cables.append(Cable(traces[group], slots, x0, dx if has_geometry else None, y, by_channel))
    return cables


def _receivers(own: Array, metre: float) -> Array | None:
    """Receiver minus source as x + iy, if the coordinates are lengths. Offsets decide, as `counit` is often wrong."""
    east, north = (with_scalar(own[f"g{axis}"] - own[f"s{axis}"], own["scalco"]) * metre for axis in "xy")
    receivers, offsets = east + 1j * north, np.abs(own["offset"]) * metre
    if not (np.ptp(own["gx"]) or np.ptp(own["gy"])) or not np.abs(np.diff(receivers)).any():
        return None
    if not np.ptp(offsets):
        return receivers if own["counit"].max() <= 1 else None
    steps = np.median(np.abs(np.diff(receivers))) / max(np.median(np.abs(np.diff(offsets))), 1e-9)
    agree = np.median(np.abs(np.abs(receivers) - offsets)) <= 0.02 * np.median(offsets) + 1
    return receivers if agree or 0.9 < steps < 1.1 else None


def _along_and_across(receivers: Array, offsets: Array) -> tuple[Array, Array]:
    steps = np.diff(receivers)
    short = steps[np.abs(steps) <= 1.5 * np.median(np.abs(steps))]
    # Squares let steps up and down the cables vote for the same line.
    turned = receivers * np.exp(-0.5j * np.angle(np.sum(short**2)))
    sign = np.sum(turned.real * offsets) or np.sum(turned.real)
    turned *= -1 if sign < 0 else 1
    return turned.real, turned.imag


def _group_by_crossline(along: Array, across: Array) -> list[Array]:
    """A new cable starts with a step that is more across than along, or with the way back to the cable's head."""
    forward, sideways = np.diff(along), np.abs(np.diff(across))
    spacing = np.median(np.abs(forward))
    groups = np.split(
        np.arange(len(along)), np.flatnonzero(sideways > np.minimum(np.abs(forward), 2 * spacing) + 1) + 1
    )
    # A wide gap in a feathered cable is not a new cable: it goes on where the last piece ended.
    joined = groups[:1]
    for group in groups[1:]:
        before = joined[-1]
        step = along[group[0]] - along[before[-1]]
        goes_on = step * (along[before[-1]] - along[before[0]]) > 0
        if goes_on and abs(across[group[0]] - across[before[-1]]) < 0.3 * abs(step):
            joined[-1] = np.concatenate([before, group])
        else:
            joined.append(group)
    return joined


def _group_by_runs(along: Array, shot: int) -> list[Array]:
    """Without coordinates, a new cable starts where the offsets jump back."""
    if len(np.unique(along)) == len(along) and _is_one_grid(along):
        return [np.arange(len(along))]
    steps = np.diff(along)
    edges = [0, *(np.flatnonzero(steps * np.median(steps) <= 0) + 1), len(along)]
    if min(np.diff(edges)) < 2:
        raise InputError(
            f"the offsets of shot {shot} do not run along cables; sort its traces by cable and channel, "
            "give signed offsets, or fill in the coordinates"
        )
    return [np.arange(start, stop) for start, stop in pairwise(edges)]


def _is_one_grid(along: Array) -> bool:
    steps = np.diff(np.sort(along))
    return len(steps) == 0 or bool(steps.min() > 0.6 * np.median(steps))


def _channel_numbers(own: Array) -> Array:
    stacked = np.ptp(own["sx"]) or np.ptp(own["sy"]) or own["nhs"].max() > 1
    if stacked or not own["tracf"].any() or (len(own) > 1 and not np.ptp(own["tracf"])):
        raise InputError(
            "the traces are not shots: no record has a spread of offsets or channels, as in a stacked volume; "
            "give prestack data sorted by shot"
        )
    return own["tracf"].astype(float)


def _regular_grid(along: Array, shot: int) -> tuple[Array, float, float]:
    """Slots, x0 and dx. Offsets in headers are rounded, so the spacing is fitted and then rounded itself."""
    if len(along) == 1:
        return np.zeros(1, int), float(along[0]), 1.0
    order = np.argsort(along if along[-1] > along[0] else -along)
    steps = np.diff(along[order])
    typical = np.quantile(np.abs(steps), 0.25, method="lower")
    unit = steps[np.abs(steps) <= 1.5 * typical].mean()
    slots = np.zeros(len(along), int)
    slots[order[1:]] = np.cumsum(np.round(steps / (unit or 1)))
    if len(np.unique(slots)) == len(slots) and slots.max() < 20 * len(slots):
        fitted = np.polyfit(slots, along, 1)[0]
        slack = 0.75 / slots.max() + 1e-3 * abs(fitted)
        dx = next(
            (n for n in (round(fitted), round(fitted * 8) / 8) if n and abs(n - fitted) < slack), round(fitted, 3)
        )
        if np.abs(np.diff(slots[order]) * dx - steps).max() <= 0.3 * abs(dx) + 1:
            return slots, round(float(np.mean(along - slots * dx)), 1), float(dx)
    raise InputError(
        f"the channels of shot {shot} are not evenly spaced; correct its offsets or coordinates, or regularize it"
    )


def _depths_by_channel(slots: Array, depths: Array) -> Array | None:
    known = np.flatnonzero(depths > 0)
    known = known[np.argsort(slots[known])]
    return np.interp(np.arange(slots.max() + 1), slots[known], depths[known]) if len(known) else None
