"""The direct wave, which is not upgoing: found as a first arrival at the water's speed, and fitted.

It has one wavelet on all channels, and fades about as 1/r², because the source's image nearly cancels it. The fit
has hardly any other freedom, so a reflection that overlaps it stays in the record.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from deghost.gather import Array, Gather
from deghost.operators.conditioning import Step
from deghost.physics.ghost import power
from deghost.physics.waves import phasor
from deghost.transforms import fft
from deghost.transforms.smoothing import running_mean
from deghost.transforms.tapers import fade_ends, hann_step

NEAR_CHANNELS, FITTED_CHANNELS = 10, 20
"""The direct wave is sought on so many, where it still comes first, and its wavelet is stacked from so many."""
LEAD_PERIODS, HEAD_PERIODS, WAVELET_PERIODS = 1.0, 1.5, 40.0
"""From the onset: the room ahead of it, the part that no reflection should overlap, and all of it with its bubble."""
ONSET_OVER_BACKGROUND = 12  # In power. The median of ten noise traces never rises that far.
SLOWNESS_ERRORS = (-0.04, 0.16)
"""A wrong spacing can make the path slower or faster than water, but a faster one may be a refraction's."""
LARGEST_SAG = 0.07
"""The squared sine of the angle between the path and the cable. A path that is more bent may be a reflection's."""
ZOOMS = (1.0, 0.15, 0.02)  # Each round of the search for the path looks this much closer.
TRIAL_ERRORS, SAGS = np.linspace(-0.16, 0.16, 21), np.linspace(-0.2, 0.2, 7)
"""What is tried around the best path so far, times the zoom."""
LEAST_MATCH = 0.985  # The correlation between channels. A reflection under the direct wave lowers it.
DECAY_POWERS = (1.0, 4.0)
"""Of the distance. A reflection fades no faster than the first, and nothing in water as fast as the second."""
AGREEMENT = (0.2, 0.4)
"""The shares of the fitted channels that must agree on a part of the wavelet, for it to count at all and in full."""
STIFFNESS = 3.0  # How much other energy beside the direct wave holds a channel to the common path and law.
DELAY_NODES = (1 + np.cos(np.pi * (np.arange(6) + 0.5) / 6)) / 2  # Chebyshev's, within one sample.
WAVELET_ERROR = 0.03  # The share of its power by which a channel's own wavelet differs, so that no one channel decides.


class DirectPath(NamedTuple):
    """By channel, the onset in samples and the amplitude. `period` is the waves', in samples."""

    onsets: Array
    amplitudes: Array
    period: float
    step: int
    """Between the near channels that are used."""


def find_direct(p: Gather, period: float, vel: float, crossline: float = 0.0) -> DirectPath | None:
    """The stated offsets only propose a path, so they may be wrong or absent. `period` is in s."""
    if p.nx < NEAR_CHANNELS // 2:
        return None
    along = abs(p.dx) * np.arange(p.nx)
    distances = [np.hypot(p.x, crossline)] if crossline or p.x.min() < 0 < p.x.max() else []
    for distance in [*distances, along, along[::-1]]:
        path = _follow(p, (distance - distance.min()) / (vel * p.dt), period / p.dt, crossline)
        # Beside the source the path is bent as a reflection's is, and only its time tells them apart.
        late = p.t0 + p.dt * path.onsets.min() - distances[0].min() / vel if path and crossline else 0.0
        if path and abs(late) < HEAD_PERIODS * period:
            return path
    return None


def crossline_offset(p: Gather, vy: Gather, period: float, vel: float) -> float:
    """How far to the side the first arrival comes from: its range, times the sine that rho c Vy over P gives."""
    offsets, samples = [], period / p.dt
    for channel in np.argsort(p.distance, kind="stable")[: NEAR_CHANNELS // 2]:
        if onset := _onset(p.data[channel][None], samples):
            on_p, on_vy = (own.data[channel, onset : onset + round(HEAD_PERIODS * samples)] for own in (p, vy))
            offsets.append(abs(on_p @ on_vy) / (on_p @ on_p + 1e-30) * vel * p.t[onset])
    return float(sorted(offsets)[len(offsets) // 2]) if offsets else 0.0


def _follow(p: Gather, lags: Array, period: float, crossline: float) -> DirectPath | None:
    """The first arrival, if the near channels have it about `lags` samples after the nearest."""
    # Far to the side, neighbours are too equally far from the source to tell this wave from a reflection.
    step = max(min(round(abs(crossline / p.dx) / NEAR_CHANNELS), p.nx // FITTED_CHANNELS), 1)
    near = np.argsort(lags, kind="stable")[::step][:NEAR_CHANNELS]
    traces = p.data[near]
    onset = _onset(_cut(traces, np.round(lags[near]).astype(int), p.nt), period)
    if onset is None:
        return None
    first = max(onset + p.t0 / p.dt, period)
    spreading = 1 + lags / first
    bend = first / 2 * (1 / spreading - 1)

    lead, size = round(LEAD_PERIODS * period), round((LEAD_PERIODS + HEAD_PERIODS) * period)

    def path(error: float, sag: float, channels: Array | slice) -> Array:
        return onset + (1 + error) * lags[channels] + sag * bend[channels]

    def heads_along(onsets: Array) -> Array:
        return _aligned(traces, onsets - lead, size) * fade_ends(size, period / 2)

    error, sag = 0.0, 0.0
    for zoom in ZOOMS:
        errors, sags = error + zoom * TRIAL_ERRORS, np.maximum(sag + zoom * SAGS * (not crossline), 0)
        shifts = np.outer(sags - sag, bend[near]), np.outer(lags[near], errors - error)
        row, column = divmod(_stack_power(heads_along(path(error, sag, near)), *shifts).argmax(), len(errors))
        error, sag = errors[column], sags[row]
        # Closer looks move the path by less than this.
        leeway = 0.04 * zoom if zoom > ZOOMS[-1] else 0.0
        if sag - leeway > LARGEST_SAG or not SLOWNESS_ERRORS[0] - leeway < error < SLOWNESS_ERRORS[1] + leeway:
            return None

    onsets, heads = path(error, sag, slice(None)), heads_along(path(error, sag, near))
    units = _unit(heads)
    wavelet = _unit(units.sum(axis=0))
    matches = units @ wavelet
    alike = matches > LEAST_MATCH
    if alike.mean() < 0.6 or np.ptp(spreading[near][alike]) < 0.05:
        return None
    distances, levels = np.log(spreading[near][alike]), np.log(heads[alike] @ wavelet)
    distances -= distances.mean()
    decay = -(distances @ levels) / (distances @ distances)
    return DirectPath(onsets, spreading**-decay, period, step) if DECAY_POWERS[0] < decay < DECAY_POWERS[1] else None


def _onset(traces: Array, period: float) -> int | None:
    """The first sample at which most of the traces rise far above all that came before."""
    energy = np.sort(running_mean(np.square(traces, dtype=float), round(period / 4), -1), axis=0)[len(traces) // 2]
    wait = max(round(period / 2), 1)
    background = (np.cumsum(energy) / np.arange(1, len(energy) + 1))[:-wait]
    risen = np.flatnonzero(energy[wait:] > ONSET_OVER_BACKGROUND * background + 1e-5 * energy.max())
    if not len(risen):
        return None
    # A faint precursor may have come first; the onset is where the pulse gains its strength.
    pulse = energy[risen[0] + wait :][: round(1.5 * period) + 1]
    return int(risen[0] + wait + np.argmax(pulse > 0.03 * pulse.max()))


def _stack_power(traces: Array, rows: Array, columns: Array) -> Array:
    """How well the traces add up once each is advanced by the samples in a row, and by those in a column."""
    size = 2 * traces.shape[1]
    spectra = fft.rfft(_unit(traces), size).T[: size // 3, None]
    omega = np.arange(size // 3, dtype=np.float32)[:, None, None] * np.float32(2 * np.pi / size)
    by_row, by_column = (phasor(omega * shifts.astype(np.float32)) for shifts in (rows, columns))
    return power((spectra * by_row) @ by_column).sum(axis=0)


def _unit(traces: Array) -> Array:
    return traces / (np.sqrt(np.vecdot(traces, traces))[..., None] + np.float32(1e-30))


def _cut(traces: Array, starts: Array, size: int) -> Array:
    """`size` samples of each trace from its own start on, with zeros outside the record."""
    nt = traces.shape[1]
    if size > nt:
        return _cut(np.pad(traces, ((0, 0), (0, size - nt))), starts, size)
    inside = np.minimum(np.maximum(starts, 0), nt - size)
    pieces = _runs(traces, size)[np.arange(len(traces)), inside]
    sticks_out = np.flatnonzero(inside != starts)
    if len(sticks_out):
        padded = np.zeros((len(sticks_out), 3 * size), traces.dtype)
        padded[:, size:-size] = pieces[sticks_out]
        pieces[sticks_out] = _cut(padded, np.clip(starts - inside, -size, size)[sticks_out] + size, size)
    return pieces


def _runs(traces: Array, size: int) -> Array:
    """A view as (trace, start, sample). numpy's own takes longer to make than to use."""
    return as_strided(traces, (len(traces), traces.shape[1] - size + 1, size), (*traces.strides, traces.strides[1]))


def _delayed(traces: Array, samples: Array) -> Array:
    size = traces.shape[-1]
    phases = np.outer(samples.astype(np.float32), (-2 * np.pi * fft.rfftfreq(size)).astype(np.float32))
    return fft.irfft(fft.rfft(traces) * phasor(phases), size)


def _aligned(traces: Array, starts: Array, size: int) -> Array:
    """`_cut` for starts between samples."""
    whole, room = np.floor(starts).astype(int), fft.fast_length(size + 16)
    return _delayed(_cut(traces, whole - 8, room) * fade_ends(room, 6), whole - starts)[:, 8 : 8 + size]


def subtract_direct(traces: Array, path: DirectPath) -> Step:
    """In place, on any sensor of the cable that `path` was found on. The step does the same to other records."""
    nt = traces.shape[1]
    lead, size = round(LEAD_PERIODS * path.period), fft.fast_length(round(WAVELET_PERIODS * path.period))
    starts, amplitudes = path.onsets - lead, path.amplitudes.astype(np.float32)[:, None]
    near = np.argsort(starts, kind="stable")[:: path.step][:FITTED_CHANNELS]
    is_recorded = (starts[near, None] + np.arange(size) < nt) & traces[near].any(axis=1, keepdims=True)
    weights = _stack_weights(_aligned(traces[near], starts[near], size), amplitudes[near] * is_recorded, path.period)
    weights *= hann_step(np.arange(size), -1, lead / 2) * hann_step(np.arange(size), size, size / 2)
    head = round((LEAD_PERIODS + 2 * HEAD_PERIODS) * path.period)
    size = min(fft.fast_length(max(int(np.flatnonzero(weights.any(axis=0)).max(initial=0)) + 1, head) + 8), size)
    whole, length = np.floor(starts).astype(int), min(size, nt)
    firsts = whole.clip(0, nt - length)

    def stacked(traces: Array) -> tuple[Array, Array]:
        """The wavelet, and what it leaves of each channel's first pulse."""
        wavelet = (weights[:, :size] * _aligned(traces[near], starts[near], size)).sum(axis=0)
        return wavelet, _aligned(traces, starts, head) - amplitudes * wavelet[:head]

    # A real cable departs a little from the path and the law. That is followed where the direct wave stands alone.
    wavelet, missed = own = stacked(traces)
    shapes = np.stack([wavelet, np.gradient(wavelet)])
    shapes /= np.linalg.norm(shapes[:, :head], axis=1, keepdims=True) + np.float32(1e-30)
    along, energy = missed @ shapes[:, :head].T, np.square(amplitudes * np.linalg.norm(wavelet[:head]))
    other = np.square(missed).sum(axis=1, keepdims=True) - 0.75 * np.square(along).sum(axis=1, keepdims=True)
    shares = energy / (energy + STIFFNESS * np.abs(other) + np.float32(1e-36))

    def subtract(traces: Array, fit: tuple[Array, Array] | None = None) -> None:
        wavelet, missed = fit or stacked(traces)
        factors = np.hstack([amplitudes, shares * (missed @ shapes[:, :head].T)])
        waves = _cut(_delayed_sums(np.vstack([wavelet, shapes]), factors, starts - whole), firsts - whole, length)
        _runs(traces, length)[np.arange(len(traces)), firsts] -= waves

    subtract(traces, own)
    return subtract


def _delayed_sums(shapes: Array, factors: Array, fractions: Array) -> Array:
    """`factors @ shapes`, each row delayed by its fraction of a sample. A few delays give all others as polynomials."""
    shares = (np.vander(fractions, len(DELAY_NODES)) @ np.linalg.inv(np.vander(DELAY_NODES))).astype(np.float32)
    delayed = _delayed(shapes[:, None], DELAY_NODES).reshape(-1, shapes.shape[1])
    return (factors[..., None] * shares[:, None]).reshape(len(factors), -1) @ delayed


def _stack_weights(traces: Array, amplitudes: Array, period: float) -> Array:
    """For the least-squares wavelet, in which each sample counts by how little else arrives with it."""

    def level(values: Array) -> Array:
        return running_mean(running_mean(np.square(values, dtype=float), round(period / 2), -1), round(period), -1)

    def weigh(others: Array) -> tuple[Array, Array]:
        weights = amplitudes / (others + 1e-40)
        certainty = (weights * amplitudes).sum(axis=0) + 1e-30
        return weights / certainty, certainty

    weights, certainty = weigh(level(traces))
    wavelet = (weights * traces).sum(axis=0)
    agreement = level(wavelet * np.sqrt(certainty)) / len(traces)
    weights = weigh(level(traces - amplitudes * wavelet) + WAVELET_ERROR * level(amplitudes * wavelet))[0]
    is_head = hann_step(np.arange(len(wavelet)) / period - LEAD_PERIODS, HEAD_PERIODS, HEAD_PERIODS / 2)
    return (weights * np.maximum(hann_step(agreement, *AGREEMENT), is_head)).astype(np.float32)
