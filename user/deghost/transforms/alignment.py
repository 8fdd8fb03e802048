"""Pieces of traces, each from its own time on."""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from deghost.gather import Array
from deghost.physics.waves import phasor
from deghost.transforms import fft
from deghost.transforms.tapers import fade_ends


def cut(traces: Array, starts: Array, size: int) -> Array:
    """`size` samples of each trace from its own start on, with zeros outside the record."""
    nt = traces.shape[1]
    if size > nt:
        return cut(np.pad(traces, ((0, 0), (0, size - nt))), starts, size)
    inside = np.minimum(np.maximum(starts, 0), nt - size)
    pieces = runs(traces, size)[np.arange(len(traces)), inside]
    sticks_out = np.flatnonzero(inside != starts)
    if len(sticks_out):
        padded = np.zeros((len(sticks_out), 3 * size), traces.dtype)
        padded[:, size:-size] = pieces[sticks_out]
        pieces[sticks_out] = cut(padded, np.clip(starts - inside, -size, size)[sticks_out] + size, size)
    return pieces


def runs(traces: Array, size: int) -> Array:
    """A view as (trace, start, sample). numpy's own takes longer to make than to use."""
    return as_strided(traces, (len(traces), traces.shape[1] - size + 1, size), (*traces.strides, traces.strides[1]))


def delayed(traces: Array, samples: Array) -> Array:
    size = traces.shape[-1]
    phases = np.outer(samples.astype(np.float32), (-2 * np.pi * fft.rfftfreq(size)).astype(np.float32))
    return fft.irfft(fft.rfft(traces) * phasor(phases), size)


def aligned(traces: Array, starts: Array, size: int) -> Array:
    """`cut` for starts between samples."""
    whole, room = np.floor(starts).astype(int), fft.fast_length(size + 16)
    return delayed(cut(traces, whole - 8, room) * fade_ends(room, 6), whole - starts)[:, 8 : 8 + size]
