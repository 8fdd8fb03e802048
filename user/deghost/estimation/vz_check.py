"""A quick check of Vz against the hydrophones, which needs no depth."""

from typing import NamedTuple

import numpy as np

from deghost.estimation.band import dominant_period, sample_traces
from deghost.gather import Array, G, Gather
from deghost.messages import note
from deghost.physics.ghost import power
from deghost.physics.water import Water
from deghost.transforms import fft
from deghost.transforms.tapers import fade_ends, hann, hann_step

TOW_NOISE_CYCLES = (0.65, 0.9)  # For each period of the waves: the band over which tow noise ends.
ENVELOPE_PERIODS = 3  # Longer than a pulse with its ghost.
WINDOW_PERIODS, IN_PHASE = 16, 4.0  # Of a cross-spectrum, and how far its real part outweighs the rest if in phase.
SILENCE = 0.01  # Of the loudest window's amplitude. Quieter ones count for less: a model's tails have any phase.
OFF_AXIS, FEWEST_WINDOWS = 0.12, 6
"""The share of the power that is coherent at a geophone's phase. Raw towed shots stay well under it."""
UNMATCHED = "no scalar and ghost match Vz to P; if this is a receiver gather of the seabed, give seabed=y"
CLEAR_POLARITY = 0.25  # A correlation that noise does not reach.
PLAUSIBLE_GAIN = (0.11, 4.0)  # Grazing waves are weak on Vz, so a low ratio proves less than a high one.
SEABED_GAIN = (0.03, 2.0)  # A hard seabed hardly moves.


class Match(NamedTuple):
    polarity: float
    """From 1 for Vz that is positive down, to -1 for the opposite."""
    gain: float
    """RMS of rho c Vz over that of P; near 1 for a calibrated sensor."""


def match_vz(p: Gather, vz: Gather, period: float) -> Match | None:
    """Energy passes the cable upward before it comes back down, so the flux P Vz opposes the envelope's slope.

    `vz` is in pressure units.
    """
    reach, size = ENVELOPE_PERIODS * period / p.dt, fft.fast_length(p.nt)
    ends, band = fade_ends(p.nt, min(reach, p.nt / 8)), over_tow_noise(fft.rfftfreq(size, p.dt), period)
    pressure, scaled = (fft.irfft(fft.rfft(sample_traces(record) * ends, size) * band, size) for record in (p, vz))
    if not (pressure.any() and scaled.any()) or p.nt < 8:
        return None
    window = np.fft.rfft(hann(min(max(round(reach), 3), p.nt)), size)
    flux, energy = (fft.irfft(fft.rfft(pressure * other) * window, size) for other in (scaled, pressure))
    slope = np.gradient(energy, axis=-1)
    polarity = -np.sum(flux * slope) / (np.linalg.norm(flux) * np.linalg.norm(slope) + 1e-300)
    return Match(float(polarity), float(np.linalg.norm(scaled) / np.linalg.norm(pressure)))


def _cross_spectrum(p: Gather, vz: Gather, period: float) -> tuple[Array, Array, float]:
    """Frequencies in cycles a period, the cross-spectrum there as shares of the power, and the RMS of Vz over P's."""
    size = min(round(WINDOW_PERIODS * period / p.dt), p.nt)
    cycles = fft.rfftfreq(size, p.dt) * period
    band = (cycles > 0.3) & (cycles < 2)
    windows = (sample_traces(own, 8)[:, : p.nt // size * size].reshape(-1, size) * hann(size) for own in (p, vz))
    spectra = np.array([fft.rfft(own)[:, band] for own in windows])
    levels = np.linalg.norm(spectra, axis=2, keepdims=True) + 1e-150
    on_p, on_vz = spectra / (levels + SILENCE * levels.max(axis=1, keepdims=True))
    whole = np.sqrt(power(on_p).sum(axis=0) * power(on_vz).sum(axis=0)).sum() + 1e-300
    return cycles[band], (on_p * on_vz.conj()).sum(axis=0) / whole, float(np.median(levels[1] / levels[0]))


def _off_axis(cross: Array) -> float:
    return float(np.minimum(np.abs(cross.real), np.abs(cross.imag)).sum())


def is_unmatched(p: Gather, vz: Gather, period: float) -> bool:
    """Whether the two are coherent at a phase that no scalar and no ghost gives, as through a geophone.

    A record of a few events has any phase between them, so it takes a long one to tell.
    """
    return (
        p.nt * p.dt > FEWEST_WINDOWS * WINDOW_PERIODS * period
        and _off_axis(_cross_spectrum(p, vz, period)[1]) > OFF_AXIS
    )


def is_acceleration(p: Gather, vz: Gather, period: float) -> bool:
    """Under a ghost, P and a velocity are a quarter cycle apart at every frequency, and P and its derivative in phase.

    Without a ghost a velocity is in phase too, but then also about as strong as P. `vz` is in pressure units.
    """
    cycles, cross, gain = _cross_spectrum(p, vz, period)
    is_plain, cross = _off_axis(cross) < OFF_AXIS, cross[cycles > TOW_NOISE_CYCLES[0]]
    is_in_phase = np.square(cross.real).sum() > IN_PHASE * np.square(cross.imag).sum()
    changes_sign = np.abs(cross.real.sum()) < 0.8 * np.abs(cross.real).sum()
    return bool(len(cross) >= 4 and is_plain and is_in_phase and (changes_sign or gain * period > 1))


def over_tow_noise(f: Array, period: float) -> Array:
    return hann_step(f * period, *TOW_NOISE_CYCLES)


def check_calibrated(p: Gather, vz: G, water: Water) -> G:
    """As `check_vz`. On the seabed the loudest wave comes down, so it is in phase on both, and no louder on Vz."""
    on_p, on_vz = (np.diff(sample_traces(own)) for own in (p, vz * water.impedance))
    sizes = np.linalg.norm(on_p), np.linalg.norm(on_vz)
    if all(sizes) and not (np.vdot(on_p, on_vz) > 0 and SEABED_GAIN[0] < sizes[1] / sizes[0] < SEABED_GAIN[1]):
        note("warning: Vz has the wrong scale or polarity for P; calibrate it with sfpzcal, or use sfautodeghost")
    return vz


def check_vz(p: Gather, vz: G, water: Water) -> G:
    """Warn if Vz does not look as it was stated to be, and hand it back."""
    scaled, period = vz * water.impedance, dominant_period(p)
    if is_unmatched(p, scaled, period):
        note(f"{UNMATCHED}, after sfpzcal")
        return vz
    if is_acceleration(p, scaled, period):
        note("Vz is in phase with P, as an acceleration is; if it is one, give sensor=acceleration")
        return vz
    match = match_vz(p, scaled, period)
    if match and match.polarity < -CLEAR_POLARITY:
        note("Vz seems to have the opposite polarity; if so, switch vzup=")
    if match and not PLAUSIBLE_GAIN[0] < match.gain < PLAUSIBLE_GAIN[1]:
        note(f"rho c Vz is {match.gain:.2g} times as strong as P, not about equal; check sensor= and units", "gain")
    return vz
