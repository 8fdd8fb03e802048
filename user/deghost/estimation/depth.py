"""The cable's depth from the notches in the pressure alone, with no knowledge of the wavelet."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev
from scipy import ndimage

from deghost.estimation.band import highest_frequency, mean_spectrum
from deghost.estimation.delay_scan import DelayScan
from deghost.estimation.noise import NoiseSpectrum
from deghost.gather import Array, Gather
from deghost.physics.ghost import delayed_echo, power, pressure_ghost
from deghost.physics.water import Water
from deghost.transforms.slant_panels import Windowing, slants_for
from deghost.transforms.tapers import fade_ends

DEPTH_RANGE = (0.06, 1.3)
"""In wavelengths."""
LOWEST_CYCLES = 0.38
"""Frequencies here are in cycles for each period of the waves."""
CLIFF = (0.25, 15.0)
"""A spectrum that falls for good within this many cycles by this many dB has met a recording filter."""
NOTCH_FLOOR = 0.01
LEAST_VALLEY_DB = 3.5
LEAST_MATCH, COMB_MATCH = 0.2, 0.4
"""A bubble and a shallow water layer also put combs into the spectrum, so a deep ghost needs the better match."""
CLEAR_MATCH = 0.55
HINT_WIDTH = 0.5


class Found(NamedTuple):
    """Depths by channel, and how well the notches match them, from 0 to 1."""

    depths: Array
    confidence: float


def usable_band(p: Gather, noise: NoiseSpectrum, period: float) -> float:
    """The highest frequency at which a notch could show."""
    (f, heard), step = mean_spectrum(p, np.median), period / (p.nt * p.dt)
    level = 10 * np.log10(ndimage.uniform_filter1d(heard, int(0.06 / step) | 1) + 1e-9 * heard.max() + 1e-300)
    beyond, reach = np.maximum.accumulate(level[::-1])[::-1], max(int(CLIFF[0] / step), 1)
    cliffs = np.flatnonzero(beyond[:-reach] - beyond[reach:] > CLIFF[1])
    limit = min(highest_frequency(p, noise.at, loss=1e-6), 0.9 / (2 * p.dt))
    return float(np.floor(min([limit, *f[cliffs[:1] + reach // 2]]) * p.dt * 128 + 1e-6) / (128 * p.dt))


def find_depths(p: Gather, noise: NoiseSpectrum, period: float, hint: float | None, water: Water) -> Found | None:
    """None if the spectra have no valley where any depth would put a notch."""
    f, heard = mean_spectrum(p, np.median)
    fmin, fmax = LOWEST_CYCLES / period, usable_band(p, noise, period)
    band = (f > fmin) & (f < fmax)
    if fmax < 3 * fmin or band.sum() < 8 or not heard.any():
        return None
    shallowest, deepest = (share * period * water.vel for share in DEPTH_RANGE)
    # A plain slant stack follows an event through its aliases, and keeps its whole band.
    slants = slants_for(p.grid, water, None, Windowing(None, damping=3.0, aliases=True), fmax)
    scan = DelayScan(p, slants, max(deepest, 1.5 * (hint or 0)), None, water, neighbours=1)
    chosen, weights = scan.witnesses
    if not len(weights):
        return None
    trend = Chebyshev.fit(f[band], np.log(heard[band] + 1e-12 * heard.max()), 2)
    flattening = np.exp((trend(f[band]).max() - trend(np.clip(slants.f, fmin, fmax))) / 2)
    spectra = scan.spectra(chosen, slants.forward(p, flattening.astype(np.float32)))
    inside = scan.omega > 2 * np.pi * fmin
    omega, strength = scan.omega[inside], power(spectra[:, inside])
    levels = np.log(strength + NOTCH_FLOOR * strength.mean(axis=1, keepdims=True) + 1e-30)

    # Strong, steep arrivals are the best witnesses: wide angles bring guided waves and the groups' own response.
    emphasis = slants.cosine[chosen[1]] ** 2 * (scan.energy[chosen] / scan.energy.max()) ** 0.4
    match = scan.by_depth(_match(levels, omega, scan.delays), shallowest, emphasis)
    valleys = scan.by_depth(_valley(levels + trend(omega / (2 * np.pi)), omega, scan.delays), shallowest, emphasis)
    leaning = 1.0 if hint is None else 0.5 + 0.5 * np.exp(-0.5 * np.square(np.log(match.depths / hint) / HINT_WIDTH))

    by_stretch = np.where(valleys.scores > LEAST_VALLEY_DB, match.scores, 0)
    depths, matches = match.best(_near_peak(by_stretch * leaning, match.scores)), by_stretch.max(axis=1)
    clear = (matches > CLEAR_MATCH) & (np.abs(depths / ndimage.median_filter(depths, 3, mode="nearest") - 1) < 0.15)
    if clear.mean() >= 0.6:
        return Found(scan.along_cable(depths, clear), float(matches[clear].mean()))
    overall = np.where(valleys.overall > LEAST_VALLEY_DB, match.overall, 0)
    overall *= overall > np.where(match.depths > period * water.vel / 2, COMB_MATCH, LEAST_MATCH)
    if not overall.any():
        return None
    return Found(np.full(p.nx, match.best(_near_peak(overall * leaning, match.overall))), float(overall.max()))


def _near_peak(choosing: Array, scores: Array) -> Array:
    """`scores` around the peak of `choosing`, so that what chose a peak does not also shift it."""
    near = np.abs(np.arange(scores.shape[-1]) - choosing.argmax(axis=-1)[..., None]) <= 3
    return np.where(near, scores, -1)


def _match(levels: Array, omega: Array, delays: Array) -> Array:
    """The correlation of log spectra with each delay's log ghost, once a parabola is taken out of both."""
    taper = np.sqrt(fade_ends(len(omega), len(omega) / 8))
    smooth = np.linalg.qr(chebyshev.chebvander(np.linspace(-1, 1, len(omega)), 2) * taper[:, None])[0]

    def ripple(values: Array) -> Array:
        values = values * taper
        values = values - values @ smooth @ smooth.T
        return values / np.sqrt(np.square(values).sum(axis=1, keepdims=True) + 0.05 * len(omega))

    ghosts = power(pressure_ghost(delayed_echo(omega, delays[:, None], 1.0)))
    return ripple(levels) @ ripple(np.log(ghosts + 2 * NOTCH_FLOOR)).T


def _valley(levels: Array, omega: Array, delays: Array) -> Array:
    """How far, in dB, each delay's first notch in the band lies under its flanks. A wavelet alone is arched."""
    spacing = 2 * np.pi / delays
    notch = spacing * np.ceil(omega[0] / spacing + 0.25)
    flank = np.minimum(spacing / 4, omega[-1] - notch)

    def at(frequencies: Array) -> Array:
        return levels[:, np.searchsorted(omega, frequencies).clip(0, len(omega) - 1)]

    return 10 / np.log(10) * ((at(notch - flank) + at(notch + flank)) / 2 - at(notch)) * (flank > spacing / 12)
