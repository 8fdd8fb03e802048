"""Calibration of the motion sensors against the hydrophones."""

from typing import NamedTuple

import numpy as np

from deghost.gather import Array, G, Gather
from deghost.messages import note
from deghost.physics.ghost import echo, pressure_ghost, velocity_ghost
from deghost.physics.water import Water
from deghost.transforms import fft
from deghost.transforms.fk import plane_waves
from deghost.transforms.noise import NoiseSpectrum, estimate_noise
from deghost.transforms.tapers import fade_ends, hann, hann_step

SAMPLED_CHANNELS = 64
TOW_NOISE_HERTZ = (20.0, 28.0)
ENVELOPE_SECONDS = 0.1
CLEAR_POLARITY = 0.25
PLAUSIBLE_GAIN = (0.11, 4.0)
"""Grazing waves are weak on Vz, so a low ratio proves less than a high one."""
MODEL_ERROR = 0.01
GAIN_TOLERANCE = 1.04
ROUGH_GAIN_TOLERANCE = 1.5


def integrate(acceleration: G) -> G:
    plane = plane_waves(acceleration.grid)
    return acceleration.like(plane.from_fx(plane.to_fx(acceleration) / (1j * plane.omega)))


class Match(NamedTuple):
    polarity: float
    """From 1 for Vz that is positive down, to -1 for the opposite."""
    gain: float
    """RMS of rho c Vz over that of P; near 1 for a calibrated sensor."""


def match_vz(p: Gather, vz: Gather, water: Water) -> Match | None:
    """Energy passes the cable upward before it comes back down, so the flux P Vz opposes the envelope's slope."""
    step = max(p.data.size // p.nt // SAMPLED_CHANNELS, 1)
    pressure, scaled = (_over_tow_noise(g.data.reshape(-1, p.nt)[::step].astype(float), p.dt) for g in (p, vz))
    if not (pressure.any() and scaled.any()) or p.nt < 8:
        return None
    scaled *= water.impedance
    window = np.fft.rfft(hann(min(max(round(ENVELOPE_SECONDS / p.dt), 3), p.nt)), p.nt)
    flux, energy = (fft.irfft(fft.rfft(pressure * other) * window, p.nt) for other in (scaled, pressure))
    slope = np.gradient(energy, axis=-1)
    polarity = -np.sum(flux * slope) / (np.linalg.norm(flux) * np.linalg.norm(slope) + 1e-300)
    return Match(float(polarity), float(np.linalg.norm(scaled) / np.linalg.norm(pressure)))


def _over_tow_noise(traces: Array, dt: float) -> Array:
    nt = traces.shape[-1]
    ends = fade_ends(nt, min(ENVELOPE_SECONDS / dt, nt / 8))
    return fft.irfft(fft.rfft(traces * ends) * hann_step(fft.rfftfreq(nt, dt), *TOW_NOISE_HERTZ), nt)


def check_vz(p: Gather, vz: G, water: Water) -> G:
    """Warn if Vz does not look as it was stated to be, and hand it back."""
    match = match_vz(p, vz, water)
    if match and match.polarity < -CLEAR_POLARITY:
        note("Vz seems to have the opposite polarity; if so, switch vzup=")
    if match and not PLAUSIBLE_GAIN[0] < match.gain < PLAUSIBLE_GAIN[1]:
        note(f"rho c Vz is {match.gain:.2g} times as strong as P, not about equal; check sensor= and units", "gain")
    return vz


def noise_weights(p: Gather, p_noise: NoiseSpectrum, other: Gather, f: Array) -> Array:
    """By frequency, the gain that brings the noise of `other` down to that of P, and never above 1.

    Both also get an error in proportion to the signal, so that clean sensors count alike.
    """
    modelling = MODEL_ERROR * np.square(p.data[:: max(p.nx // SAMPLED_CHANNELS, 1)], dtype=float).mean() + 1e-60
    return np.sqrt(np.minimum((p_noise.at(f) + modelling) / (estimate_noise(other).at(f) + modelling), 1)).astype("f4")


def calibrate_vz(p: Gather, vz: Gather, depth: float | None, water: Water, vlmo: float | None) -> float:
    """The factor that makes Vz agree with P; exactly 1 or -1 unless its scale is clearly off.

    Where a flat ghost at `depth` fits, each sensor under the other's ghost is the same record (Koene, 2016,
    equation 4-3), which gives the factor to a per cent. Elsewhere only their equal strength can.
    """
    plane = plane_waves(p.grid, water, vlmo, decay=0.0)
    scale = p.peak
    # Near grazing, the impedance is too uncertain to compare by.
    steep = (plane.kz.real > 0.5 * plane.omega.real / water.vel) * hann_step(plane.f, *TOW_NOISE_HERTZ)
    pressure, scaled = plane.forward(p / scale) * steep, plane.forward(vz / scale) * steep * -plane.impedance
    match = match_vz(p, vz, water)
    # A median over time: early arrivals come from the side, and are weak on Vz.
    on_p, on_z = (np.square(plane.inverse(part.copy()), dtype=float).sum(axis=0) for part in (pressure, scaled))
    on_p, on_z = (np.add.reduceat(part, np.arange(0, p.nt, max(round(0.3 / p.dt), 1))) for part in (on_p, on_z))
    loud = on_p >= 3e-3 * on_p.max()
    factor = np.median(np.sqrt(on_p[loud] / (on_z[loud] + 1e-300)))
    factor, tolerance = float(np.copysign(factor, match.polarity if match else 1)), ROUGH_GAIN_TOLERANCE
    if depth is not None:
        reflected = echo(plane.kz, depth, water.r0)
        one, other = (
            part.astype(complex) for part in (pressure * velocity_ghost(reflected), scaled * pressure_ghost(reflected))
        )
        shared, sizes = np.vdot(other, one).real, np.linalg.norm(one) * np.linalg.norm(other)
        if abs(shared) > 0.97 * sizes > 0:
            factor, tolerance = float(np.sign(shared) * np.linalg.norm(one) / np.linalg.norm(other)), GAIN_TOLERANCE
    is_off = factor and not 1 / tolerance < abs(factor) < tolerance
    return factor if is_off else float(np.copysign(1, factor))
