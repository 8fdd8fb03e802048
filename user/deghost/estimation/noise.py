"""A record's incoherent noise, tile by tile, estimated from the record itself."""

from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.physics.water import Water
from deghost.transforms import fft
from deghost.transforms.local_waves import Tiles
from deghost.transforms.plane_waves import alias_frequency
from deghost.transforms.smoothing import quantile
from deghost.transforms.tapers import hann, hann_step
from deghost.transforms.tiling import Tiling

QUANTILE = 0.25
BIAS = 1.45
"""The least of several low quantiles is this much under the mean."""
OWN_SHARE = 0.01
"""Of a tile's own low quantile, where that may be diffractions or aliases as well as noise."""
ENOUGH_CHANNELS = 12
BLOCK_PERIODS = 8
AHEAD = (0.1, 0.01)
"""Shares of the loudest level under which a trace's start may be, and surely is, noise ahead of the arrivals."""
HIDDEN_NOISE = 0.03
"""The share of the quietest signal that is taken as noise where there is no such start."""


class NoiseSpectrum(NamedTuple):
    """Power by frequency in Hz, scaled so that white noise has its variance at every frequency."""

    f: Array
    power: Array

    def at(self, f: Array) -> Array:
        return np.interp(f, self.f, self.power).astype(np.float32)

    def scaled(self, gain: float) -> "NoiseSpectrum":
        """The noise of the record times `gain`."""
        return NoiseSpectrum(self.f, self.power * gain**2)


class Noise(NamedTuple):
    """The steady part, and all of it as f-k power by (window, stretch, 1, coarse frequency)."""

    ambient: NoiseSpectrum
    by_tile: Array


def _coarse_frequencies(tiling: Tiling) -> Array:
    return np.interp(tiling.smoother.f.nodes, np.arange(len(tiling.f)), tiling.f)


def known_noise(spectrum: NoiseSpectrum, tiling: Tiling) -> Noise:
    return Noise(spectrum, tiling.noise_gain()[..., None, None] * spectrum.at(_coarse_frequencies(tiling)))


def estimate_noise(tiles: Tiles, water: Water, live: Array | None = None) -> Noise:
    """In a tile, signal fills few wavenumbers and noise fills them all, so a low quantile is noise.

    Scattered waves fill them too, but fade with time: the steady noise is that of each stretch's quietest tile.
    """
    tiling, f = tiles.tiling, _coarse_frequencies(tiles.tiling)
    by_cell = np.sort(tiles.smooth_power.swapaxes(-1, -2))
    own = by_cell[..., int(QUANTILE * by_cell.shape[-1])] * min(tiling.grid.nx / ENOUGH_CHANNELS, 1) ** 2
    gain = tiling.noise_gain(live)[..., None]
    # A mute is not quiet noise.
    is_filled = gain >= 0.5 * gain.max(axis=0)
    steady = BIAS * np.where(is_filled, own / (gain + 1e-9), np.inf).min(axis=0)
    # Where most wavenumbers lie outside the water's cone, the quantile is noise alone, and follows bursts of swell.
    share = hann_step(f / alias_frequency(tiling.grid.dx, water), 0.6, 0.3)
    by_tile = np.maximum(steady * gain, share * own) + OWN_SHARE * own
    return Noise(NoiseSpectrum(f, quantile(steady)), by_tile[:, :, None])


def noise_by_trace(record: Gather, period: float) -> NoiseSpectrum:
    """With no wavenumbers to tell them apart, only what comes ahead of the arrivals is sure to be noise."""
    size = min(max(round(BLOCK_PERIODS * period / record.dt), 2), record.nt)
    blocks, taper = record.data[:, : record.nt // size * size].reshape(record.nx, -1, size), hann(size)
    spectra = power(fft.rfft(blocks * taper)) / (taper @ taper)
    levels = np.where((blocks != 0).mean(axis=-1) > 0.9, spectra.mean(axis=-1), np.inf)
    heard = np.flatnonzero(np.isfinite(levels).any(axis=1))
    if not len(heard):
        return NoiseSpectrum(np.zeros(1), np.zeros(1))
    levels, loudest = levels[heard], spectra[heard].mean(axis=-1)
    ahead = np.where(np.arange(levels.shape[1]) <= loudest.argmax(axis=1)[:, None], levels, np.inf).min(axis=1)
    is_noise = hann_step(np.minimum(ahead / loudest.max(axis=1), 1), *AHEAD) * (ahead < 4 * levels.min(axis=1))
    quietest = np.median(spectra[heard, levels.argmin(axis=1)], axis=0) / np.log(2)
    return NoiseSpectrum(fft.rfftfreq(size, record.dt), quietest * max(np.median(is_noise), HIDDEN_NOISE))
