"""A record's incoherent noise, tile by tile, estimated from the record itself."""

from typing import NamedTuple

import numpy as np

from deghost.estimation.band import highest_frequency, sample_traces
from deghost.gather import Array, Gather, Spread
from deghost.physics.ghost import power
from deghost.transforms import fft
from deghost.transforms.parallel import lazy
from deghost.transforms.tapers import hann, hann_step
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import Tiling

QUANTILE = 0.25  # Over wavenumber. Signal seldom fills more than the rest.
BIAS = 1.45  # The least of several low quantiles is this much under the mean.
ENOUGH_CHANNELS = 12  # On fewer, signal fills all wavenumbers, and less of the quantile is noise.
SENSOR_ERROR = 0.01
"""The share of the signal's power that counts as noise on each sensor, so that clean ones count alike."""
BLOCK_PERIODS = 8  # Short enough to fit ahead of a profile's first arrival.
AHEAD = (0.1, 0.01)
"""Shares of the loudest level under which a trace's start may be, and surely is, noise ahead of the arrivals."""
HIDDEN_NOISE = 0.03  # The share of the quietest signal that is taken as noise where there is no such start.


class NoiseSpectrum(NamedTuple):
    """Power by frequency in Hz, scaled so that white noise has its variance at every frequency."""

    f: Array
    power: Array

    def at(self, f: Array) -> Array:
        return np.interp(f, self.f, self.power).astype(np.float32)

    def scaled(self, gain: float) -> "NoiseSpectrum":
        """The noise of the record times `gain`."""
        return NoiseSpectrum(self.f, self.power * np.float64(gain) ** 2)


class Noise(NamedTuple):
    """As a spectrum, and as f-k power by (window, spatial window, 1, coarse frequency)."""

    ambient: NoiseSpectrum
    by_tile: Array


def _coarse_frequencies(tiling: Tiling) -> Array:
    return np.interp(tiling.smoother.f.nodes, np.arange(len(tiling.f)), tiling.f)


def known_noise(spectrum: NoiseSpectrum, tiling: Tiling) -> Noise:
    return Noise(spectrum, tiling.noise_gain()[..., None, None] * spectrum.at(_coarse_frequencies(tiling)))


def estimate_noise(tiles: Tiles) -> Noise:
    """In a tile, signal fills few wavenumbers and noise fills them all, so a low quantile is noise.

    Scattered waves fill them too, but fade with time: the noise is that of each spatial window's quietest tile.
    """
    tiling, gain = tiles.tiling, tiles.noise_gain[..., None]
    by_cell = np.sort(tiles.smooth_power.swapaxes(-1, -2))
    own = by_cell[..., int(QUANTILE * by_cell.shape[-1])] * min(tiling.grid.nx / ENOUGH_CHANNELS, 1) ** 2
    steady = BIAS * np.where(gain >= 0.5 * gain.max(axis=0), own / (gain + 1e-9), np.inf).min(axis=0)
    return Noise(
        NoiseSpectrum(_coarse_frequencies(tiling), np.sort(steady, axis=0)[len(steady) // 2]),
        (steady * gain)[:, :, None],
    )


class Sensor:
    """A design record's tiles, and what is measured on them when it is first asked for."""

    def __init__(self, tiles: Tiles, noise: Noise | None = None) -> None:
        self.tiles = tiles
        if noise:
            self.noise = noise

    @lazy
    def noise(self) -> Noise:
        return estimate_noise(self.tiles)

    @lazy
    def fmax(self) -> float:
        """Where the signal ends, in Hz."""
        return highest_frequency(self.tiles.record, self.noise.ambient.at)


def middle_sensor(tiling: Tiling, spread: Spread) -> Sensor:
    """One cable stands for all."""
    return Sensor(Tiles(tiling, spread.cables()[len(spread.data) // 2]))


def relative_weights(p: Sensor, motion: Sensor, f: Array) -> Array:
    """By frequency, the gain that brings a motion sensor's noise down to that of P, and never above 1."""
    error = SENSOR_ERROR * np.square(sample_traces(p.tiles.record)).mean() + 1e-60
    on_p, on_motion = (sensor.noise.ambient.at(f) + error for sensor in (p, motion))
    return np.sqrt(np.minimum(on_p / on_motion, 1), dtype=np.float32)


def noise_by_trace(record: Gather, period: float) -> NoiseSpectrum:
    """With no wavenumbers to tell them apart, only what comes ahead of the arrivals is sure to be noise."""
    size = min(max(round(BLOCK_PERIODS * period / record.dt), 2), record.nt)
    blocks, taper = record.data[:, : record.nt // size * size].reshape(record.nx, -1, size), hann(size)
    spectra = power(fft.rfft(blocks * taper)) / (taper @ taper)
    levels = np.where((blocks != 0).mean(axis=-1) > 0.9, spectra.mean(axis=-1), np.inf)
    observed = np.flatnonzero(np.isfinite(levels).any(axis=1))
    if not len(observed):
        return NoiseSpectrum(np.zeros(1), np.zeros(1))
    levels, loudest = levels[observed], spectra[observed].mean(axis=-1)
    ahead = np.where(np.arange(levels.shape[1]) <= loudest.argmax(axis=1)[:, None], levels, np.inf).min(axis=1)
    is_noise = hann_step(np.minimum(ahead / loudest.max(axis=1), 1), *AHEAD) * (ahead < 4 * levels.min(axis=1))
    quietest = np.median(spectra[observed, levels.argmin(axis=1)], axis=0) / np.log(2)
    return NoiseSpectrum(fft.rfftfreq(size, record.dt), quietest * max(np.median(is_noise), HIDDEN_NOISE))
