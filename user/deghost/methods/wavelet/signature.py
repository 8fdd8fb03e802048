"""The source's signature from a line of shots, in memory that does not grow with them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from deghost.conditioning.design import condition
from deghost.estimation.band import dominant_period
from deghost.estimation.bubble import Bubble, find_bubble, gained_autocorrelation
from deghost.estimation.signature import (
    APART_PERIODS,
    LEAD_PERIODS,
    DirectSignature,
    direct_signature,
    minimum_phase_signature,
    peak_to_bubble,
)
from deghost.gather import Array, Axis, Depth, Gather, Panel
from deghost.messages import InputError, collect_notes
from deghost.methods.automatic import auto_deghost
from deghost.methods.wavelet.designature import bubble_of
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.tapers import hann_step

LONGEST_LEAD = 512  # Samples ahead of a direct wave's peak, so that shots of any period can be stacked.


class Signature(NamedTuple):
    """The `wavelet` peaks at 1, and its time 0 is the shot's. The other two are None if it has no bubble."""

    wavelet: Panel
    bubble_period: float | None
    peak_to_bubble: float | None

    @property
    def summary(self) -> str:
        if self.bubble_period is None:
            return "found no bubble"
        return f"bubble period {1e3 * self.bubble_period:.3g} ms, peak-to-bubble ratio {self.peak_to_bubble:.2g}"


class Autocorrelations(NamedTuple):
    """Of one shot. The bubble shows best as it was recorded, and the pulse's spectrum only without the ghosts."""

    recorded: Array
    deghosted: Array
    dt: float
    period: float


class DirectWave(NamedTuple):
    signature: DirectSignature | None
    dt: float
    period: float


def autocorrelations(p: Gather, deghosted: Gather) -> Autocorrelations:
    period = dominant_period(p)
    return Autocorrelations(gained_autocorrelation(p, period), gained_autocorrelation(deghosted, period), p.dt, period)


def direct_wave(p: Gather, water: Water = SEAWATER) -> DirectWave:
    design = condition(p, water)
    found = direct_signature(design.p, design.period, water.vel, round(LEAD_PERIODS * design.period / p.dt))
    return DirectWave(found, p.dt, design.period)


def estimate_signature(
    shots: Iterable[Gather],
    *,
    direct: bool = False,
    depth: Depth | None = None,
    source_depth: float | None = None,
    water: Water = SEAWATER,
) -> Signature:
    """Without the ghosts: the minimum-phase wavelet of the gained autocorrelation, or else the `direct` wave's."""
    if direct:
        return from_direct_waves(direct_wave(p, water) for p in shots)

    def of_shot(p: Gather) -> Autocorrelations:
        with collect_notes():
            bare = auto_deghost(p, side="both", depth=depth, source_depth=source_depth, water=water)
        return autocorrelations(p, bare.field)

    return from_autocorrelations(map(of_shot, shots))


def _added(total: Array, more: Array) -> Array:
    """Along the last axis, which may differ in length."""
    longer, shorter = (total, more) if total.shape[-1] >= more.shape[-1] else (more.astype(float), total)
    longer[..., : shorter.shape[-1]] += shorter
    return longer


def from_autocorrelations(shots: Iterable[Autocorrelations]) -> Signature:
    total, log_periods, dt = np.zeros((2, 1)), 0.0, 1.0
    for shot in shots:
        total, dt = _added(total, np.stack(shot[:2])), shot.dt
        log_periods += np.log(shot.period / dt) * shot.recorded[0]
    if not total[:, 0].all():
        raise InputError("the input is silent, so it shows no signature; give live shots")
    (recorded, deghosted), period = total / total[:, :1], float(np.exp(log_periods / total[0, 0]))
    bubble = find_bubble(recorded, period)
    return _signature(minimum_phase_signature(deghosted, bubble, period), dt, 0.0, bubble)


def from_direct_waves(shots: Iterable[DirectWave]) -> Signature:
    """Each sample is the mean of the shots whose water is deep enough to show it."""
    total, delays, dt, period = np.zeros((2, 1)), 0.0, 1.0, 1.0
    for found, own_dt, own_period in shots:
        if found:
            dt, period, delays = own_dt, own_period, delays + found.delay
            both = np.stack([found.samples, np.ones(len(found.samples))])
            total = _added(
                total, np.pad(both, ((0, 0), (LEAD_PERIODS * LONGEST_LEAD - round(LEAD_PERIODS * period / dt), 0)))
            )
    if not total.any():
        raise InputError(
            f"no shot has a clear direct wave {APART_PERIODS} periods ahead of the seabed; leave from=direct out"
        )
    peak, lead = LEAD_PERIODS * LONGEST_LEAD, round(LEAD_PERIODS * period / dt)
    samples, delay = (total[0] / total[1].clip(1))[peak - lead :], delays / total[1, peak]
    samples *= hann_step(np.arange(len(samples)), len(samples), 0.8 * len(samples))
    if abs(delay) > LEAD_PERIODS * period:
        # The offsets or the recording's delay are off, so time starts with the pulse.
        delay = dt * (lead - int(np.argmax(np.abs(samples) > 0.05)))
    return _signature(samples, dt, delay - lead * dt, bubble_of(samples))


def _signature(samples: Array, dt: float, start: float, bubble: Bubble | None) -> Signature:
    wavelet = Panel(samples / np.abs(samples).max(), (Axis(len(samples), dt, start, "Time", "s"),))
    return Signature(wavelet, bubble and bubble.period * dt, bubble and peak_to_bubble(samples, bubble))
