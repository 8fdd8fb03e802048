"""A source's signature, from the records' autocorrelations or from their direct wave."""

from typing import NamedTuple

import numpy as np

from deghost.conditioning.direct_path import HEAD_PERIODS, NEAR_CHANNELS, find_direct
from deghost.estimation.bubble import GAP, Bubble
from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.transforms import fft
from deghost.transforms.alignment import aligned
from deghost.transforms.peaks import peak_position
from deghost.transforms.smoothing import block_powers
from deghost.transforms.tapers import hann_step

LENGTH_PERIODS, LEAD_PERIODS = 32, 2  # Of a signature, and of a direct wave ahead of its peak.
SMOOTHING = (0.15, 0.12)
"""The pulse's spectrum is smoothed over this share of each frequency, up to this many cycles a period."""
QUIETEST = 1e-6  # Of its peak power. No record shows less.
APART_PERIODS = 8  # The direct wave has to be alone for so long, or its bubble is not in it.
REFLECTED = 6e-3  # What the channels do not share is a reflection, from this share of the wave's own peak power on.


def minimum_phase(log_power: Array) -> Array:
    """The spectrum with that power, by Kolmogorov's factorization. It runs to the Nyquist frequency."""
    cepstrum = np.fft.irfft(log_power / 2)
    cepstrum[1 : len(log_power) - 1] *= 2
    cepstrum[len(log_power) :] = 0
    return np.exp(np.fft.rfft(cepstrum))


def minimum_phase_signature(lags: Array, bubble: Bubble | None, period: float) -> Array:
    """From an autocorrelation without ghosts. Other ripple than the `bubble`'s is geology. `period` is in samples."""
    count = min(round(LENGTH_PERIODS * period), len(lags))
    size = 2 * fft.fast_length(max(2 * count, len(bubble.taps) if bubble else 0))
    f, debubble = np.fft.rfftfreq(size), np.fft.rfft(bubble.taps, size) if bubble else np.ones(1)
    spectrum = 2 * np.fft.rfft(lags[:count] * hann_step(np.arange(count), count, 0), size).real - lags[0]
    spectrum = np.maximum(spectrum * power(debubble), 0)
    levels = np.log(spectrum + QUIETEST * spectrum.max())
    widths = np.minimum(SMOOTHING[0] * f, SMOOTHING[1] / period) + f[1] / 10
    smooth = [
        np.average(levels, weights=np.exp(-0.5 * np.square((f - at) / own))) for at, own in zip(f, widths, strict=True)
    ]
    signature = np.fft.irfft(minimum_phase(np.array(smooth)) / debubble)[:count]
    return signature * hann_step(np.arange(count), count, 0.8 * count)


class DirectSignature(NamedTuple):
    """`samples` peak at 1, `lead` samples in. By the stated offsets, that peak left the source at `delay` s."""

    samples: Array
    delay: float


def direct_signature(p: Gather, period: float, vel: float, lead: int) -> DirectSignature | None:
    """Up to the seabed's reflection. None if there is no direct wave, or that follows it too soon."""
    path = find_direct(p, period, vel)
    if path is None:
        return None
    near, samples = np.argsort(path.onsets, kind="stable")[:NEAR_CHANNELS], round(period / p.dt)
    count = min(LENGTH_PERIODS * samples, p.nt - int(path.onsets[near].max()))
    traces = aligned(p.data[near], path.onsets[near] - lead, count + lead) / path.amplitudes[near, None]
    wave = np.median(traces, axis=0)
    unshared = block_powers((traces - wave).astype(np.float32), samples)
    is_reflected = np.sort(unshared, axis=0)[-2] > REFLECTED * block_powers(wave[None], samples).max()
    is_reflected[: lead // samples + round(2 * HEAD_PERIODS)] = False
    count = int(is_reflected.argmax() - 1) * samples if is_reflected.any() else len(wave)
    if count < lead + APART_PERIODS * samples:
        return None
    # The source and its image are a dipole, whose field is the signature's times i w + vel / range.
    distance = max(float(p.distance[near[0]]), vel * period)
    size = 2 * fft.fast_length(2 * count)
    dipole = 2j * np.pi * np.fft.rfftfreq(size, p.dt) + vel / distance
    wave = np.fft.irfft(np.fft.rfft(wave[:count] * hann_step(np.arange(count), count, count - samples), size) / dipole)
    peak = float(peak_position(np.abs(wave[: lead + 2 * samples])))
    wave = aligned(wave[None, :count].astype(np.float32), np.array([peak - lead]), count - samples)[0]
    delay = p.t0 + (path.onsets[near[0]] - lead + peak) * p.dt - p.distance[near[0]] / vel
    return DirectSignature(wave / np.abs(wave[lead]), float(delay))


def peak_to_bubble(signature: Array, bubble: Bubble) -> float:
    """From peak to peak, that of the first pulse over that of all that follows."""
    gap = int(np.abs(signature).argmax()) + round(GAP * bubble.period)
    return float(np.ptp(signature[:gap]) / np.ptp(signature[gap:])) if gap < len(signature) - 1 else np.inf
