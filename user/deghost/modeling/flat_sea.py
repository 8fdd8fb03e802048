"""Exact 3D wavefields under a flat sea, from image sources."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from deghost.gather import Array, Axis, Depth, Gather, flat_depth
from deghost.messages import InputError
from deghost.modeling.events import Event, PlaneWave
from deghost.modeling.wavelets import BROADBAND, Wavelet
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import phasor

TAIL_SECONDS = 1.0
"""How long a wavelet may ring before or after its arrival."""


class Wavefield(NamedTuple):
    """Total pressure, particle velocity (Vz positive down), and the true upgoing pressure."""

    p: Gather
    vx: Gather
    vy: Gather
    vz: Gather
    up: Gather


class Synthesis:
    """From spectra to gathers whose wavelet peaks at 1, with room for arrivals before and after the record."""

    def __init__(self, time: Axis, channels: Axis, wavelet: Wavelet, damping: float = 0.0) -> None:
        self._time, self._channels, self._damping = time, channels, damping
        self._size = fft.next_fast_len(time.n + int(2 * TAIL_SECONDS / time.d), real=True)
        f = fft.rfftfreq(self._size, time.d)
        spectrum = wavelet(f)
        count = np.flatnonzero(np.abs(spectrum) > 1e-4 * np.abs(spectrum).max())[-1] + 1
        self.omega = 2 * np.pi * f[:count] - 1j * damping
        self.spectrum = wavelet(self.omega / (2 * np.pi)) / np.abs(fft.irfft(spectrum, self._size)).max()

    def is_recorded(self, arrival: Array) -> Array:
        return np.abs(arrival - self._time.n * self._time.d / 2) < self._time.n * self._time.d / 2 + TAIL_SECONDS

    def gather(self, spectra: Array) -> Gather:
        time, channels = self._time, self._channels
        traces = fft.irfft(spectra, self._size)[:, : time.n] * np.exp(self._damping * time.values)
        return Gather(traces, dt=time.d, dx=channels.d, x0=channels.o)


def model_flat_sea(
    events: Sequence[Event],
    time: Axis,
    channels: Axis,
    *,
    depth: Depth,
    y: float = 0.0,
    wavelet: Wavelet = BROADBAND,
    water: Water = SEAWATER,
) -> Wavefield:
    """One cable at crossline offset `y`. Time starts at the shot."""
    flat_depth(depth)
    synthesis = Synthesis(time, channels, wavelet)
    omega, spectrum = synthesis.omega.real, synthesis.spectrum.astype(np.complex64)
    near = near_field(omega, water).astype(np.complex64)
    receivers = np.stack(np.broadcast_arrays(channels.values, y, depth), axis=-1).astype(float)
    spectra = np.zeros((5, channels.n, len(omega)), np.complex64)
    for event in events:
        if not isinstance(event, PlaneWave) and event.z <= np.max(depth):
            raise InputError(f"a source at z={event.z:g} m is not under the cable; move it, or the seabed, deeper")
        for mirror, gain in ((1, 1.0), (-1, -water.r0)):
            arrival, size, direction, curvature = rays(event, receivers, mirror, water)
            size = (gain * size * synthesis.is_recorded(arrival)).astype(np.float32)
            p = phasor(-np.outer(arrival, omega) % (2 * np.pi)) * spectrum * size[:, None]
            along_ray = p * (1 + curvature.astype(np.float32)[:, None] * near) / np.float32(water.impedance)
            spectra[0] += p
            spectra[1:4] += direction.T.astype(np.float32)[..., None] * along_ray
            if mirror > 0:
                spectra[4] += p
    return Wavefield(*map(synthesis.gather, spectra))


def near_field(omega: Array, water: Water) -> Array:
    """What a unit of a front's curvature adds to the particle velocity, as a share of the far field's."""
    return np.divide(water.vel, 1j * omega, out=np.zeros(len(omega), complex), where=omega > 0)


def rays(event: Event, receivers: Array, mirror: int, water: Water) -> tuple[Array, Array, Array, Array]:
    """Arrival time, amplitude, direction and the front's curvature at each receiver; the ghost's if `mirror` is -1."""
    flip, ones = np.array([1, 1, mirror]), np.ones(len(receivers))
    if isinstance(event, PlaneWave):
        angle, azimuth = np.radians((event.angle, event.azimuth))
        direction = np.array([np.sin(angle) * np.cos(azimuth), np.sin(angle) * np.sin(azimuth), -np.cos(angle)])
        middle = receivers.mean(axis=0) * (1, 0, 1)
        arrival = event.time + (receivers * flip - middle) @ direction / water.vel
        return arrival, event.amplitude * ones, np.outer(ones, direction * flip), 0 * ones
    path = receivers - np.array(event[:3]) * flip
    distance = np.linalg.norm(path, axis=1)
    return event.delay + distance / water.vel, event.amplitude / distance, path / distance[:, None], 1 / distance
