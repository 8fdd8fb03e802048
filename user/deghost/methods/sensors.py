"""Calibration of the motion sensors against the hydrophones."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from deghost.gather import Array, G, Gather
from deghost.messages import note
from deghost.physics.water import Water
from deghost.transforms.fk import plane_waves
from deghost.transforms.tapers import hann, hann_step

SAMPLED_CHANNELS = 64
TOW_NOISE_HERTZ = (20.0, 28.0)
ENVELOPE_SECONDS = 0.1
CLEAR_POLARITY = 0.25
PLAUSIBLE_GAIN = 5.0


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
    window = fft.rfft(hann(min(max(round(ENVELOPE_SECONDS / p.dt), 3), p.nt)), p.nt)
    flux, energy = (fft.irfft(fft.rfft(pressure * other) * window, p.nt) for other in (scaled, pressure))
    slope = np.gradient(energy, axis=-1)
    polarity = -np.sum(flux * slope) / (np.linalg.norm(flux) * np.linalg.norm(slope) + 1e-300)
    return Match(float(polarity), float(np.linalg.norm(scaled) / np.linalg.norm(pressure)))


def _over_tow_noise(traces: Array, dt: float) -> Array:
    nt = traces.shape[-1]
    ends = hann_step(np.minimum(np.arange(nt), np.arange(nt)[::-1]), 0, min(ENVELOPE_SECONDS / dt, nt / 8))
    return fft.irfft(fft.rfft(traces * ends) * hann_step(fft.rfftfreq(nt, dt), *TOW_NOISE_HERTZ), nt)


def check_vz(p: Gather, vz: G, water: Water) -> G:
    """Warn if Vz does not look as it was stated to be, and hand it back."""
    match = match_vz(p, vz, water)
    if match and match.polarity < -CLEAR_POLARITY:
        note("Vz seems to have the opposite polarity; if so, switch vzup=")
    if match and not 1 / PLAUSIBLE_GAIN < match.gain < PLAUSIBLE_GAIN:
        note(
            f"rho c Vz is about {match.gain:.1g} times as strong as P, where near 1 is expected; check sensor= and the units"
        )
    return vz
