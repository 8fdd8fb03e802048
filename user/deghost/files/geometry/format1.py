"""Where format 1 of sfshotread put each trace, so that what it wrote can still be written back.

These rules describe stored data, mistakes included. Do not improve them, or share them with today's reader.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deghost.files.geometry.grid import Part, Placement
from deghost.files.segy.trace_file import TraceFile
from deghost.files.segy.words import HEADER, has_code, with_scalar
from deghost.gather import Array
from deghost.messages import InputError

OTHER_FILE = "the template is not the file that the input was read from; give that one, with the same feet="


class _Cable(NamedTuple):
    traces: Array
    slots: Array
    x0: float
    dx: float | None
    y: float


class Format1Grid:
    """One grid of channels for all shots, wide enough for each one's offsets."""

    def __init__(self, file: TraceFile, metre: float) -> None:
        self._file, self._metre = file, metre
        self._reference: list[_Cable] = []
        self._lowest = highest = count = 0
        for shot in self._shots():
            cables, count = _find_cables(shot, metre), count + 1
            if cables and not self._reference:
                self._first = cables[0]
            if len(cables) > len(self._reference):
                self._reference = sorted(cables, key=lambda cable: cable.y)
            for channels in map(self._channels, cables):
                self._lowest, highest = min(self._lowest, channels.min()), max(highest, channels.max())
        self.sizes = (int(file.first_headers["ns"][0]), int(highest - self._lowest) + 1, len(self._reference), count)

    def _shots(self) -> Iterator[Array]:
        held = np.empty(0, HEADER)
        for chunk in self._file.headers():
            held = np.concatenate([held, chunk])
            keys = np.stack([held["fldr"], *(held[name] * (held["fldr"] == 0) for name in ("ep", "sx", "sy"))])
            *whole, held = np.split(held, np.flatnonzero(np.diff(keys).any(axis=0)) + 1)
            yield from whole
        yield held

    def _channels(self, cable: _Cable) -> Array:
        first = self._first
        start, step, unit = cable.x0, cable.dx or 1.0, first.dx or 1
        if first.dx is None and len(self._reference) > 1:
            start = first.x0
        if (start + step * (cable.slots.max() + 1) / 2) * (first.x0 + unit * (first.slots.max() + 1) / 2) < 0:
            start, step = -start, -step
        return round((start - first.x0) / unit) + int(np.sign(step * unit)) * cable.slots

    def parts(self) -> Iterator[Part]:
        _, nx, count, _ = self.sizes
        known = np.array([cable.y for cable in self._reference])
        for shot in self._shots():
            cables = sorted(_find_cables(shot, self._metre), key=lambda cable: cable.y)
            traces, rows = [np.empty(0, int)], [np.empty(0, int)]
            for index, cable in enumerate(cables):
                row = index if len(cables) == count else int(np.abs(known - cable.y).argmin())
                channels = self._channels(cable) - self._lowest
                inside = (channels >= 0) & (channels < nx)
                traces.append(cable.traces[inside])
                rows.append(row * nx + channels[inside])
            placement = Placement(np.concatenate(traces), np.concatenate(rows))
            yield Part(int(shot["start"][0]), int(shot["stop"][-1]), count * nx, {"p": placement})


def _find_cables(shot: Array, metre: float) -> list[_Cable]:
    traces = np.flatnonzero(has_code(shot, "p"))
    if not len(traces):
        return []
    own = shot[traces]
    offsets, receivers = own["offset"] * metre, _receivers(own, metre)
    has_geometry = receivers is not None or bool(np.ptp(offsets))
    if receivers is not None:
        steps = np.diff(receivers)
        short = steps[np.abs(steps) <= 1.5 * np.median(np.abs(steps))]
        turned = receivers * np.exp(-0.5j * np.angle(np.sum(short**2)))
        turned *= -1 if (np.sum(turned.real * offsets) or np.sum(turned.real)) < 0 else 1
        groups = _group_by_crossline(turned.real, turned.imag)
    else:
        turned = offsets if has_geometry else own["tracf"].astype(float)
        groups = _group_by_runs(turned)
    cables = []
    for group in groups:
        slots, x0, dx = _regular_grid(turned.real[group])
        if not has_geometry:
            slots, x0 = (slots if dx > 0 else slots.max() - slots), float(turned[group].min() / abs(dx))
        cables.append(_Cable(traces[group], slots, x0, dx if has_geometry else None, np.median(turned.imag[group])))
    return cables


def _receivers(own: Array, metre: float) -> Array | None:
    east, north = (with_scalar(own[f"g{axis}"] - own[f"s{axis}"], own["scalco"]) * metre for axis in "xy")
    receivers, offsets = east + 1j * north, np.abs(own["offset"]) * metre
    if not (np.ptp(own["gx"]) or np.ptp(own["gy"])) or not np.abs(np.diff(receivers)).any():
        return None
    if not np.ptp(offsets):
        return receivers if own["counit"].max() <= 1 else None
    steps = np.median(np.abs(np.diff(receivers))) / max(np.median(np.abs(np.diff(offsets))), 1e-9)
    agree = np.median(np.abs(np.abs(receivers) - offsets)) <= 0.02 * np.median(offsets) + 1
    return receivers if agree or 0.9 < steps < 1.1 else None


def _group_by_crossline(along: Array, across: Array) -> list[Array]:
    forward, sideways = np.abs(np.diff(along)), np.abs(np.diff(across))
    groups = np.split(
        np.arange(len(along)), np.flatnonzero(sideways > np.minimum(forward, 2 * np.median(forward)) + 1) + 1
    )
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


def _group_by_runs(along: Array) -> list[Array]:
    sorted_steps, steps = np.diff(np.sort(along)), np.diff(along)
    if len(along) == 1 or sorted_steps.min() > 0.6 * np.median(sorted_steps):
        return [np.arange(len(along))]
    edges = [0, *(np.flatnonzero(steps * np.median(steps) <= 0) + 1), len(along)]
    if min(np.diff(edges)) < 2:
        raise InputError(OTHER_FILE)
    return [np.arange(start, stop) for start, stop in pairwise(edges)]


def _regular_grid(along: Array) -> tuple[Array, float, float]:
    if len(along) == 1:
        return np.zeros(1, int), float(along[0]), 1.0
    order = np.argsort(along if along[-1] > along[0] else -along)
    steps = np.diff(along[order])
    unit = steps[np.abs(steps) <= 1.5 * np.quantile(np.abs(steps), 0.25, method="lower")].mean()
    slots = np.zeros(len(along), int)
    slots[order[1:]] = np.cumsum(np.round(steps / (unit or 1)))
    if len(np.unique(slots)) < len(slots) or slots.max() >= 20 * len(slots):
        raise InputError(OTHER_FILE)
    fitted = np.polyfit(slots, along, 1)[0]
    slack = 0.75 / slots.max() + 1e-3 * abs(fitted)
    dx = next((n for n in (round(fitted), round(fitted * 8) / 8) if n and abs(n - fitted) < slack), round(fitted, 3))
    return slots, round(float(np.mean(along - slots * dx)), 1), float(dx)
