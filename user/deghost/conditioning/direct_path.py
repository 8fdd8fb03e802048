"""The direct wave's path: a first arrival at the water's speed, with one wavelet, that fades faster than 1/r.

It fades about as 1/r², because the source's image nearly cancels it.
"""

from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.physics.waves import phasor
from deghost.transforms import fft
from deghost.transforms.alignment import aligned, cut
from deghost.transforms.smoothing import running_mean
from deghost.transforms.tapers import fade_ends

NEAR_CHANNELS, FITTED_CHANNELS = 10, 20
"""The direct wave is sought on so many, where it still comes first, and its wavelet is stacked from so many."""
LEAD_PERIODS, HEAD_PERIODS = 1.0, 1.5
"""From the onset: the room ahead of it, and the part that no reflection should overlap."""
ONSET_OVER_BACKGROUND = 12  # In power. The median of ten noise traces never rises that far.
SLOWNESS_ERRORS = (-0.06, 0.16)
"""A wrong spacing can make the path slower or faster than water, but a faster one may be a refraction's."""
LARGEST_SAG = 0.07
"""The squared sine of the angle between the path and the cable. A path that is more bent may be a reflection's."""
ZOOMS = (1.0, 0.15, 0.02)  # Each round of the search for the path looks this much closer.
TRIAL_ERRORS, SAGS = np.linspace(-0.16, 0.16, 21), np.linspace(-0.2, 0.2, 7)
"""What is tried around the best path so far, times the zoom."""
LEAST_MATCH = 0.985  # The correlation between channels. A reflection under the direct wave lowers it.
TRACKED_CHANNELS, TRACKING_ROUNDS, ALONE = 96, 3, 0.96
"""It is followed over so many channels, each round a little further, where it correlates so well."""
DECAY_POWERS = (1.0, 4.0)
"""Of the distance. A reflection fades no faster than the first, and nothing in water as fast as the second."""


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
        if onset := first_onset(p.data[channel][None], samples):
            on_p, on_vy = (own.data[channel, onset : onset + round(HEAD_PERIODS * samples)] for own in (p, vy))
            offsets.append(abs(on_p @ on_vy) / (on_p @ on_p + 1e-30) * vel * p.t[onset])
    return float(sorted(offsets)[len(offsets) // 2]) if offsets else 0.0


def _follow(p: Gather, lags: Array, period: float, crossline: float) -> DirectPath | None:
    """The first arrival, if the near channels have it about `lags` samples after the nearest."""
    # Far to the side, neighbours are too equally far from the source to tell this wave from a reflection.
    step = max(min(round(abs(crossline / p.dx) / NEAR_CHANNELS), p.nx // FITTED_CHANNELS), 1)
    near = np.argsort(lags, kind="stable")[::step][:NEAR_CHANNELS]
    traces = p.data[near]
    onset = first_onset(cut(traces, np.round(lags[near]).astype(int), p.nt), period)
    if onset is None:
        return None
    first = max(onset + p.t0 / p.dt, period)
    spreading = 1 + lags / first
    bend = first / 2 * (1 / spreading - 1)

    lead, size = round(LEAD_PERIODS * period), round((LEAD_PERIODS + HEAD_PERIODS) * period)

    def path(error: float, sag: float, channels: Array | slice) -> Array:
        return onset + (1 + error) * lags[channels] + sag * bend[channels]

    def heads_along(onsets: Array) -> Array:
        return aligned(traces, onsets - lead, size) * fade_ends(size, period / 2)

    # A source that is under a wavelength to the side is nearer than the image of any seabed.
    error, sag, largest_sag = 0.0, 0.0, max(LARGEST_SAG, (period / first) ** 2)
    for zoom in ZOOMS:
        errors, sags = error + zoom * TRIAL_ERRORS, np.maximum(sag + zoom * SAGS * (not crossline), 0)
        shifts = np.outer(sags - sag, bend[near]), np.outer(lags[near], errors - error)
        row, column = divmod(_stack_power(heads_along(path(error, sag, near)), *shifts).argmax(), len(errors))
        error, sag = errors[column], sags[row]
        # Closer looks move the path by less than this.
        leeway = 0.04 * zoom if zoom > ZOOMS[-1] else 0.0
        if sag - leeway > largest_sag or not SLOWNESS_ERRORS[0] - leeway < error < SLOWNESS_ERRORS[1] + leeway:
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
    if not DECAY_POWERS[0] < decay < DECAY_POWERS[1]:
        return None
    return _tracked(p.data, DirectPath(onsets, spreading**-decay, period, step), spreading)


def _tracked(traces: Array, path: DirectPath, spreading: Array) -> DirectPath:
    """Real water bends the path and the decay, so both are followed along the cable while the wave stands alone."""
    lead, size = round(LEAD_PERIODS * path.period), round((LEAD_PERIODS + HEAD_PERIODS) * path.period)
    chosen = np.argsort(spreading, kind="stable")[:: path.step][:TRACKED_CHANNELS]
    for _ in range(TRACKING_ROUNDS):
        heads = aligned(traces[chosen], path.onsets[chosen] - lead, size) * fade_ends(size, path.period / 2)
        heads = running_mean(heads / path.amplitudes[chosen, None], NEAR_CHANNELS // 2, 0)
        wavelet = heads[:NEAR_CHANNELS].mean(axis=0)
        shapes = np.stack([wavelet, -np.gradient(wavelet)])
        sizes, shifts = factors = np.linalg.lstsq(shapes.T, heads.T)[0]
        is_alone = (np.vecdot(_unit(heads), _unit(factors.T @ shapes)) > ALONE) & (np.abs(shifts) < sizes * lead / 6)
        count = int(np.logical_and.accumulate(is_alone).sum())
        if count <= NEAR_CHANNELS:
            break
        later = _continued(spreading, chosen[:count], shifts[:count] / sizes[:count])
        louder = _continued(np.log(spreading), chosen[:count], np.log(sizes[:count]))
        path = path._replace(onsets=path.onsets + later, amplitudes=path.amplitudes * np.exp(louder))
    return path


def _continued(x: Array, known: Array, values: Array) -> Array:
    """Between the `known` places, which ascend, and on past the last with the slope of their outer half."""
    slope = np.polyfit(x[known][len(known) // 2 :], values[len(known) // 2 :], 1)[0]
    return np.interp(x, x[known], values) + slope * np.maximum(x - x[known[-1]], 0)


def first_onset(traces: Array, period: float) -> int | None:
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
