"""Designature: one linear filter for all traces, from the source's signature (Robinson and Treitel)."""

from dataclasses import dataclass

import numpy as np

from deghost.estimation.bubble import Bubble, autocorrelation, find_bubble
from deghost.gather import Array, Axis, G, Panel, flat_depth
from deghost.messages import InputError, require_choice
from deghost.operators.convolution import Convolution
from deghost.physics.ghost import damped_inverse, delayed_ghost_term, ghost_delay, power, pressure_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.transforms import fft
from deghost.transforms.parallel import blocks
from deghost.transforms.tapers import hann_step

PHASES = ("keep", "zero")
EPS = 1e-5  # Of the signature's peak power. Under that, its phase is not known, and no shaping is worth the gain.
GHOST_EPS = 1e-4  # The damping of the source's ghost. The signature's finite length fills the notches.
ROLL_OFF = 0.9  # Of the Nyquist frequency. A response that ended abruptly there would ring.
PULSE_CYCLES = 1.2  # A signature's waves have about this period, in those of its amplitude spectrum's mean frequency.
FILTER_PERIODS = 32  # A zero-phase filter reaches at least so far each way, for the phase of a low cut.


@dataclass(frozen=True, eq=False)
class Designature:
    """`bubble_period` is in s, and None if the signature has no bubble."""

    convolution: Convolution
    dt: float
    bubble_period: float | None

    def __call__(self, record: G) -> G:
        return self.convolution.on(record)

    @property
    def filter(self) -> Panel:
        taps, lead = self.convolution.taps, self.convolution.lead
        return Panel(taps, (Axis(len(taps), self.dt, -lead * self.dt, "Time", "s"),))


def design_designature(
    signature: Panel,
    time: Axis,
    *,
    phase: str = "keep",
    target: Panel | None = None,
    source_depth: float | None = None,
    eps: float = EPS,
    water: Water = SEAWATER,
) -> Designature:
    """For records with the axis `time`. A `source_depth` says that the signature holds that ghost, which is left alone.

    It removes the bubble, and with `phase="zero"` also centres the pulse on the signature's time 0. With a `target`,
    it turns the signature into that wavelet.
    """
    require_choice("phase", phase, PHASES)
    if target and phase != "keep":
        raise InputError("a target has its own phase; leave phase= or target= out")
    for name, wavelet in (("signature", signature), ("target", target)):
        if wavelet:
            require_wavelet(name, wavelet, time)
    axis = signature.axes[0]
    count = int(axis.n * axis.d / time.d) + 1
    samples, start = signature.data.astype(float), axis.o
    if abs(axis.d / time.d - 1) > 1e-5:
        size = 2 * fft.fast_length(count)
        samples = np.fft.irfft(wavelet_spectrum(signature, np.fft.rfftfreq(size, time.d), time.d, start))[:count]
    if source_depth is not None:
        flat_depth(source_depth, "sigdepth")
        samples = _without_ghost(samples, float(ghost_delay(source_depth, water)) / time.d, water.r0)
    bubble = bubble_of(samples)
    taps, period = bubble.taps if bubble else np.ones(1), bubble and bubble.period * time.d
    if phase == "keep" and not target:
        return Designature(Convolution(taps), time.d, period)

    ends = [abs(own.o) + own.n * own.d for own in (axis, *(target.axes if target else ()))]
    reach = min(round(max(sum(ends) / time.d, FILTER_PERIODS * _period(samples))), time.n)
    size = 2 * fft.fast_length(4 * reach + len(taps))
    f, debubble = np.fft.rfftfreq(size, time.d), np.fft.rfft(taps, size)
    spectrum = np.fft.rfft(samples, size) * np.exp(-2j * np.pi * f * start)
    if target:
        response = wavelet_spectrum(target, f, time.d, 0.0) * damped_inverse(spectrum, eps * power(spectrum).max())
    else:
        pulse = spectrum * debubble
        response = debubble * pulse.conj() / np.sqrt(power(pulse) + eps * power(pulse).max())
        response *= hann_step(f, f[-1], ROLL_OFF * f[-1])
    lags = np.arange(-reach, reach + 1)
    taps = np.fft.irfft(response)[lags] * hann_step(np.abs(lags), reach, 0.7 * reach)
    return Designature(Convolution(taps, reach), time.d, period)


def designature(
    record: G,
    signature: Panel,
    *,
    phase: str = "keep",
    target: Panel | None = None,
    source_depth: float | None = None,
    eps: float = EPS,
    water: Water = SEAWATER,
) -> G:
    """The record under the filter of `design_designature`."""
    return design_designature(
        signature, record.axes[0], phase=phase, target=target, source_depth=source_depth, eps=eps, water=water
    )(record)


def bubble_of(signature: Array) -> Bubble | None:
    return find_bubble(autocorrelation(signature), _period(signature), len(signature))


def _period(signature: Array) -> float:
    """In samples."""
    amplitudes = np.abs(np.fft.rfft(signature, 2 * len(signature)))
    amplitudes = np.maximum(amplitudes - 0.05 * amplitudes.max(), 0)
    return PULSE_CYCLES / max(np.average(np.fft.rfftfreq(2 * len(signature)), weights=amplitudes), 1 / len(signature))


def require_wavelet(name: str, wavelet: Panel, time: Axis) -> None:
    axis = wavelet.axes[0]
    if wavelet.data.ndim != 1 or not axis.d > 0:
        raise InputError(f"the {name} is not one trace in time; window one out of it")
    if not np.isfinite(wavelet.data).all():
        raise InputError(f"the {name} has NaN or Inf at sample {np.isfinite(wavelet.data).argmin() + 1}; repair it")
    if not wavelet.data.any():
        raise InputError(f"the {name} is {'all zero' if axis.n else 'empty'}; give one with a pulse in it")
    if max(axis.n * axis.d, abs(axis.o)) > (time.n + 0.5) * time.d:
        raise InputError(
            f"the {name} runs from {axis.o:g} to {axis.o + axis.n * axis.d:g} s, which is longer than the record's "
            f"{time.n * time.d:g} s; shorten it, or correct its sample interval"
        )


def wavelet_spectrum(wavelet: Panel, f: Array, dt: float, origin: float) -> Array:
    """As if it were sampled at `dt`, with `origin` as time 0."""
    axis, spectrum = wavelet.axes[0], np.zeros(len(f), complex)
    for some in blocks(axis.n, 256):
        spectrum += np.exp(-2j * np.pi * np.outer(f, axis.values[some] - origin)) @ wavelet.data[some]
    if abs(axis.d / dt - 1) > 1e-5:
        nyquist = 0.5 / max(axis.d, dt)
        spectrum *= hann_step(f, nyquist, ROLL_OFF * nyquist) * axis.d / dt
    return spectrum


def _without_ghost(samples: Array, delay: float, r0: float) -> Array:
    """The signature of the same length that fits best under a ghost of `delay` samples."""
    size, lags = 2 * fft.fast_length(len(samples) + round(delay)), np.arange(len(samples))
    ghost = pressure_ghost(delayed_ghost_term(2 * np.pi * np.fft.rfftfreq(size), delay, r0)).astype(complex)
    normal = np.fft.irfft(power(ghost) + GHOST_EPS)[np.abs(lags - lags[:, None])]
    return np.linalg.solve(normal, np.fft.irfft(np.fft.rfft(samples, size) * ghost.conj())[: len(samples)])
