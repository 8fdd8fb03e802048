"""Deghosting by sparsity in local plane waves, which fills the notches and can find the surface as well.

It minimizes Koene's (2016) equation 2-1 over the whole gather. Steps towards the data alternate with shrinking
the weak local plane waves, under a falling threshold. A blind run also moves the surface, after each step, to
where the up- and downgoing fields cancel.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from deghost.gather import Array, Depth, Gather
from deghost.methods.wiener import Response, Sensor, signal_to_noise, weighted_sum
from deghost.physics.ghost import echo, power, pressure_ghost
from deghost.physics.water import Water
from deghost.physics.waves import vertical_wavenumber
from deghost.transforms.fk import plane_waves
from deghost.transforms.noise import NoiseSpectrum, highest_frequency
from deghost.transforms.patches import Patches
from deghost.transforms.screen import TYPICAL_COSINE, Screen
from deghost.transforms.tapers import close_loop, hann_step

PATCH_METRES = 200.0
PATCH_SECONDS = 0.05
THRESHOLDS = (0.2, 0.004)
"""First and last, as shares of the largest term from that time on."""
NOISE_THRESHOLD = 2.5
MOMENTUM = 0.7
PADDING_PATCHES = 3
STEPS = 12
RELIEF_SMOOTHING = 5.0
LARGEST_MOVE = 1.0
DOUBT = 1.0
"""How far off, in m, a blind run first takes the surface to be."""
SETTLING_STEPS = 2
LEVEL_WITHIN = 0.22
"""If half of the relief lies within this many m, its small wiggles are more likely error than waves."""
RESIDUAL_DAMPING = 0.05
CABLE_BEND_METRES = 80.0


class Sparse(NamedTuple):
    """The sparse upgoing field, what it leaves of P, and the surface's height above each channel."""

    up: Gather
    residual: Gather
    heights: Array
    r0: float


class _Frame:
    """The gather on a periodic grid that patches tile, at unit scale and no finer in time than its band needs."""

    def __init__(self, p: Gather, noise: NoiseSpectrum, water: Water, vlmo: float | None) -> None:
        self.p, self.plane = p, plane_waves(p.grid, water, vlmo, decay=0.0)
        self.f = self.plane.f[self.plane.f <= max(highest_frequency(p, noise), self.plane.f[2])][:-1]
        shape = (
            2 * int(np.clip(PATCH_METRES / abs(p.dx) / 2, 8, 32)),
            2 * max(round(1.1 * PATCH_SECONDS * self.f[-1]), 4),
        )
        self.patches = Patches(shape)
        self.nx, self.nt = (
            shape[0] * (-(-p.nx // shape[0]) + PADDING_PATCHES),
            shape[1] * -(-int(2.1 * len(self.f)) // shape[1]),
        )
        self.scale = p.peak
        self.data = self.spectra(p)
        # Resampling changes the samples' size, and puts the same noise into fewer of them.
        variance = noise.at(fft.rfftfreq(shape[1], 1 / (self.nt * self.f[1]))) * self.plane.nfft / self.nt
        self.noise_level = self.patches.noise_level(variance) / self.scale

    def spectra(self, gather: Gather) -> Array:
        return np.pad(self.plane.to_fx(gather)[:, : len(self.f)] / self.scale, ((0, self.nx - self.p.nx), (0, 0)))

    def gather(self, spectra: Array) -> Gather:
        return self.p.like(self.plane.from_fx(spectra[: self.p.nx]) * self.scale)

    def envelope(self) -> Array:
        """By patch, the largest term at that time or later."""
        return self.patches.envelope(fft.irfft(self.data, self.nt))

    def shrink(self, spectra: Array, threshold: Array) -> Array:
        limit = np.maximum(threshold[:, None], NOISE_THRESHOLD * self.noise_level)
        return fft.rfft(self.patches.shrink(fft.irfft(spectra, self.nt), limit))[:, : len(self.f)]


def sparse_upgoing(
    p: Gather, noise: NoiseSpectrum, depth: Depth, water: Water, vlmo: float | None, blind: bool = False
) -> Sparse:
    """`depth` should vary gently. If `blind`, it and the reflectivity are only a start."""
    frame, mean, r0 = _Frame(p, noise, water, vlmo), float(np.mean(depth)), water.r0
    wavenumber = (2 * np.pi * frame.f / water.vel).astype(np.float32)
    kx = frame.plane.unaliased(-2 * np.pi * fft.fftfreq(frame.nx, p.dx))[:, : len(frame.f)]
    kz = vertical_wavenumber(wavenumber, 1.0, kx).astype(np.complex64)
    gain = power(pressure_ghost(echo(kz, mean, r0)))
    relief = close_loop(np.broadcast_to(depth, p.nx) - mean, frame.nx) if np.ptp(depth) else np.zeros(frame.nx)
    screen, envelope = Screen(kz, wavenumber, mean, relief), frame.envelope()
    on_cable = (np.arange(frame.nx) < p.nx)[:, None]

    def mirror(up: Array) -> Array:
        return fft.ifft(screen.reflect(fft.fft(up, axis=0)), axis=0, overwrite_x=True)

    def unexplained(up: Array) -> Array:
        return (frame.data - up + r0 * mirror(up)) * on_cable

    up = ahead = np.zeros_like(frame.data)
    for step, threshold in enumerate(np.geomspace(*THRESHOLDS, STEPS)):
        # The level sea's inverse speeds the steps up, as far as the true surface is near to it.
        doubt = np.quantile(np.abs(relief), 0.9) + blind * DOUBT * (1 - step / STEPS) ** 2
        bound = np.minimum(gain + 0.03 + 3 * np.square(2 * kz.real * float(doubt)), 3.5)
        weighted = fft.fft(unexplained(ahead), axis=0) / bound
        stepped = ahead + fft.ifft(weighted - r0 * screen.reflect(weighted, adjoint=True), axis=0)
        up, previous = frame.shrink(stepped, threshold * envelope), up
        ahead = up + MOMENTUM * (up - previous)
        if blind and step < STEPS - SETTLING_STEPS:
            mirrored = mirror(up)
            if step >= STEPS // 2:
                r0 = _reflectivity(frame.data[: p.nx], up[: p.nx], mirrored[: p.nx])
            down = np.where(on_cable, frame.data - up, -r0 * mirrored)
            band = hann_step(wavenumber, wavenumber[-1] * (0.7 + step / 4), wavenumber[-1] * (0.3 + step / 4))
            move = _surface_update(screen, up * band, down * band, wavenumber, p)
            relief = close_loop(np.clip(relief[: p.nx] + move, -0.8 * mean, mean), frame.nx)
            relief = _levelled(relief) if step >= STEPS // 3 else relief
            screen = Screen(kz, wavenumber, mean, relief)
    return Sparse(frame.gather(up), frame.gather(unexplained(up)), mean + relief[: p.nx], r0)


def _levelled(relief: Array) -> Array:
    low, middle, high = np.quantile(relief, (0.25, 0.5, 0.75))
    if high - low > LEVEL_WITHIN:
        return relief
    return middle + (relief - middle) * hann_step(np.abs(relief - middle), 2 * LEVEL_WITHIN, 4 * LEVEL_WITHIN)


def _surface_update(screen: Screen, up: Array, down: Array, wavenumber: Array, p: Gather) -> Array:
    """A Gauss-Newton step in m towards zero pressure on the surface."""
    incident = screen.at_surface(fft.fft(up, axis=0))[: p.nx]
    reflected = screen.at_surface(fft.fft(down, axis=0), backward=True)[: p.nx]
    cross = -incident * reflected.conj()
    two_way = 2 * TYPICAL_COSINE * wavenumber
    slope, curvature = (
        ndimage.gaussian_filter1d(values, RELIEF_SMOOTHING / abs(p.dx), mode="nearest")
        for values in (cross.imag @ two_way, np.abs(cross) @ two_way**2)
    )
    return np.clip(slope / (curvature + 0.01 * curvature.mean() + 1e-30), -LARGEST_MOVE, LARGEST_MOVE)


def _reflectivity(data: Array, up: Array, mirrored: Array) -> float:
    """Shrinking weakens a wave and its ghost alike, so their ratio is fitted, and not the ghost alone."""
    fields = (up, mirrored)
    normal = np.array([[np.vdot(a, b).real for b in fields] for a in fields], float)
    primary, ghost = np.linalg.lstsq(normal, [np.vdot(a, data).real for a in fields])[0]
    return float(np.clip(-ghost / primary, 0.5, 1)) if primary > 0 else 1.0


def completed(found: Sparse, noise: NoiseSpectrum, water: Water, vlmo: float | None) -> Gather:
    """The sparse field plus the upgoing part of what it left, which holds the weak events."""
    heights, residual = found.heights, found.residual
    depth, water = float(heights.mean()), replace(water, r0=found.r0)
    plane = plane_waves(residual.grid, water, vlmo, decay=0.0)
    sensor = Sensor(plane.forward(residual), Response(plane, pressure_ghost(echo(plane.kz, depth, water.r0))), noise)
    doubt = RESIDUAL_DAMPING + np.square(2 * float(heights.std()) * plane.kz.real)
    weights = 1 / (1 / signal_to_noise([sensor])[0] + doubt)
    return found.up + residual.like(plane.inverse(weighted_sum([sensor], [weights], prior=1.0)))


def wave_height(heights: Array, dx: float) -> float:
    """The significant height of what varies faster than a cable could bend."""
    return float(4 * np.std(heights - ndimage.gaussian_filter1d(heights, CABLE_BEND_METRES / abs(dx), mode="nearest")))


def denoise(field: Gather, noise: NoiseSpectrum, water: Water) -> Gather:
    """Shrink the local plane waves that are no stronger than `noise`."""
    frame = _Frame(field, noise, water, None)
    return frame.gather(frame.shrink(frame.data, np.zeros(1, np.float32)))
