"""The strongest plane wave of each small tile, as a spectrum along its own slowness, in which a ghost shows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from deghost.estimation.noise import NoiseSpectrum
from deghost.gather import Array
from deghost.messages import InputError
from deghost.physics.ghost import power
from deghost.transforms import fft
from deghost.transforms.peaks import peak_position
from deghost.transforms.smoothing import boxcar
from deghost.transforms.tapers import fade_ends, hann, hann_step
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import Tiling
from deghost.transforms.windows import Windows

WINDOW_WAVELENGTHS, WINDOW_CHANNELS = 5, (10, 64)  # Short enough to follow a slanted cable.
LOWEST_CYCLES, HIGHEST_SHARE = 0.35, 0.94
"""The band: from cycles for each period of the waves, to a share of the Nyquist frequency."""
LARGEST_SINE = 0.9  # Flatter waves have their notches past the band.
OVER_NOISE = (3.0, 30.0)  # In power: where a frequency starts to count, and counts in full.
UNDER_PEAK = (1e-6, 1e-5)  # A window's taper leaks about this much.
CLEAREST, LOUDNESS = 1e6, 0.4  # A wave counts by this power of its S/N, up to that S/N.
SMOOTHED = 9  # Frequencies. Wider than a notch.
ENOUGH_WINDOWS = 10  # With more, some may be left out: two sensors show a ghost in far fewer.

Times = tuple[float | None, float | None]
WHOLE_TRACE: Times = (None, None)
BY_WAVE = ("levels", "weights", "cosine", "clarity", "window", "spatial_window")


class LocalSpectra(NamedTuple):
    """One row for each wave. `levels` is log power at `f`, and `weights` says how far that is clear of the noise."""

    f: Array
    levels: Array
    weights: Array
    cosine: Array
    clarity: Array
    """Grows with a wave's coherence, and slowly with its signal-to-noise ratio."""
    window: Array
    spatial_window: Array
    spatial: Windows
    windows: int
    sensors: tuple[Array, ...] = ()
    """If there is a Vz: the power on P, that on Vz, P times the conjugate of Vz, and any power on Vy."""
    shots: int = 1

    @property
    def emphasis(self) -> Array:
        """Steep, clear waves show a ghost best: wide angles bring guided waves and the groups' own response."""
        return self.cosine**8 * self.clarity

    def best(self, count: int) -> "LocalSpectra":
        """About so many waves, and as many from each spatial window."""
        order = np.lexsort((-self.emphasis * self.weights.sum(axis=1), self.spatial_window))
        ranks = np.arange(len(order)) - np.searchsorted(self.spatial_window[order], self.spatial_window[order])
        kept = np.sort(order[ranks <= count // len(self.spatial)])
        by_wave: dict[str, Any] = {name: getattr(self, name)[kept] for name in BY_WAVE}
        return self._replace(**by_wave, sensors=tuple(own[kept] for own in self.sensors))

    @staticmethod
    def joined(several: Sequence["LocalSpectra"], like: "LocalSpectra") -> "LocalSpectra":
        """The waves of `several` shots, on the frequencies and the spatial windows of `like`."""
        parts = [own._on(like) for own in several]
        sensors = tuple(map(np.concatenate, zip(*(part.sensors for part in parts), strict=True)))
        by_wave: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in BY_WAVE}
        return like._replace(**by_wave, sensors=sensors, shots=len(parts))

    def _on(self, like: "LocalSpectra") -> "LocalSpectra":
        if np.array_equal(self.f, like.f) and len(self.spatial) == len(like.spatial):
            return self
        shares = np.array([np.interp(like.f, self.f, unit) for unit in np.eye(len(self.f))], np.float32)
        nearest = np.abs(self.spatial.centres[:, None] - like.spatial.centres).argmin(axis=1)
        weights = self.weights @ shares * ((like.f >= self.f[0]) & (like.f <= self.f[-1]))
        sensors = tuple(own @ shares for own in self.sensors)
        return self._replace(
            levels=self.levels @ shares, weights=weights, spatial_window=nearest[self.spatial_window], sensors=sensors
        )


def searched(tiles: Tiles, times: Times) -> Tiles:
    """Of the record between the two `times` in s."""
    record, (start, end) = tiles.record, times
    if times == WHOLE_TRACE:
        return tiles
    inside = np.flatnonzero(
        (record.t >= (-np.inf if start is None else start)) & (record.t <= (np.inf if end is None else end))
    )
    if len(inside) < 2 * SMOOTHED:
        raise InputError(
            f"tmin= and tmax= leave {len(inside)} samples; widen them within {record.t[0]:g} to {record.t[-1]:g} s"
        )
    taper = np.zeros(record.nt, np.float32)
    taper[inside] = fade_ends(len(inside), SMOOTHED)
    return Tiles(tiles.tiling, record * taper)


def local_spectra(
    p: Tiles, motion: Sequence[Tiles], noise: NoiseSpectrum, period: float, vel: float, is_refined: bool = False
) -> LocalSpectra:
    """`motion` is nothing, Vz, or Vz and Vy. If a known ghost `is_refined`, fewer windows do."""
    tiling, grid = p.tiling, p.tiling.grid
    channels = int(np.clip(WINDOW_WAVELENGTHS * period * vel / abs(grid.dx), *WINDOW_CHANNELS))
    spatial = Windows(grid.nx, channels, 0.2 if is_refined and grid.nx > ENOUGH_WINDOWS * channels else 0.5)
    band = _band(tiling, period)
    f, taper, nk = tiling.f[band], np.sqrt(hann(spatial.size)), fft.fast_length(int(1.25 * spatial.size))
    half = int(1.5 * nk * abs(grid.dx) / (period * vel)) + 2 if grid.nx > 1 else 0
    sines = LARGEST_SINE * np.arange(-half, half + 1) / max(half, 1)
    # Each line wraps around, so it follows a wave through its aliases.
    cells = np.round(sines[:, None] * f * grid.dx * nk / vel).astype(int) % nk * len(f) + np.arange(len(f))
    noise_power = noise.at(f) * np.float32(tiling.times.shares.sum(axis=1).mean() * (taper @ taper)) + np.float32(1e-32)
    wide = boxcar(len(f), 2 * SMOOTHED)

    def spectra(tiles: Tiles, window: int) -> Array:
        padded: Array = np.zeros((len(spatial), nk, len(f)), np.complex64)
        np.multiply(spatial.split(tiles.fx[window, :, band], 0), taper[:, None], out=padded[:, : spatial.size])
        return fft.fft(padded, axis=1, overwrite=True).reshape(len(spatial), -1)

    def strongest(window: int) -> tuple[Array, ...]:
        on_p = spectra(p, window)
        observed = power(on_p)
        mean = observed.reshape(len(observed), nk, len(f)).mean(axis=1)
        strength = (observed.take(cells, axis=1) @ (1 / (mean @ wide + noise_power))[..., None])[..., 0] / max(
            len(f), 1
        )
        lines = strength.argmax(axis=1)
        chosen = np.arange(len(spatial))[:, None], cells[lines]
        found = peak_position(strength), strength.max(axis=1), observed[chosen]
        return (*found, on_p[chosen], *(spectra(sensor, window)[chosen] for sensor in motion))

    windows = np.arange(0, len(tiling.times), 1 + (len(tiling.times) > ENOUGH_WINDOWS) * (bool(motion) + is_refined))
    lines, strength, observed, *sensors = map(np.stack, zip(*map(strongest, windows.tolist()), strict=True))
    observed = observed.reshape(lines.size, len(f))
    # Incoherent energy has no one angle, and a wave on the outermost line may be slower still.
    sine = np.interp(lines.ravel(), np.arange(len(sines)), sines).astype(np.float32)
    coherence = np.maximum(strength.ravel() - 1, 0.1) * np.where(np.abs(sine) < 0.999 * LARGEST_SINE, 1, 1e-3)
    found, kept = _from_power(f, observed, noise_power, np.sqrt(1 - sine**2), coherence, spatial)
    found = found._replace(window=windows[found.window], windows=len(tiling.times))
    if not motion:
        return found
    on_p, on_vz, *on_vy = (values.reshape(observed.shape)[kept] for values in sensors)
    return found._replace(sensors=(power(on_p), power(on_vz), on_p * on_vz.conj(), *map(power, on_vy)))


def trace_spectra(p: Tiles, noise: NoiseSpectrum, period: float) -> LocalSpectra:
    """For vertical waves: each window of each trace."""
    tiling, band = p.tiling, _band(p.tiling, period)
    f, observed = tiling.f[band], power(p.fx[..., band]).reshape(len(p.fx) * tiling.grid.nx, -1)
    noise_power = noise.at(f) * tiling.times.shares.sum(axis=1).mean() + np.float32(1e-32)
    return _from_power(
        f, observed, noise_power, np.ones(len(observed), np.float32), np.ones(len(observed)), tiling.spatial
    )[0]


def _from_power(
    f: Array, observed: Array, noise_power: Array, cosine: Array, coherence: Array, spatial: Windows
) -> tuple[LocalSpectra, Array]:
    """From a row for each tile. With them come the numbers of the rows that hold any signal."""
    level = observed @ boxcar(len(f), SMOOTHED)
    weights, clarity = _clear_of_noise(level, noise_power)
    kept = np.flatnonzero(weights.any(axis=1))
    # The floor keeps one chance dip from outweighing the rest.
    levels = np.log(observed[kept] @ boxcar(len(f), 3) + 0.02 * level[kept] + np.float32(1e-35))
    clarity, (window, spatial_window) = coherence[kept] * clarity[kept] ** LOUDNESS, np.divmod(kept, len(spatial))
    windows = len(observed) // len(spatial)
    return LocalSpectra(f, levels, weights[kept], cosine[kept], clarity, window, spatial_window, spatial, windows), kept


def _band(tiling: Tiling, period: float) -> slice:
    return slice(*np.searchsorted(tiling.f, (LOWEST_CYCLES / period, HIGHEST_SHARE / (2 * tiling.grid.dt))))


def _clear_of_noise(level: Array, noise_power: Array) -> tuple[Array, Array]:
    """A notch is no reason to drop a frequency, so the highest level from there on up decides."""

    def from_here_on(values: Array) -> Array:
        return np.maximum.accumulate(values[:, ::-1], axis=1)[:, ::-1] + np.float32(1e-36)

    ratio, top = np.log(from_here_on(level / noise_power)), from_here_on(level)
    weights = hann_step(ratio, *np.log(OVER_NOISE).tolist())
    weights *= hann_step(np.log(top / top[:, :1]), *np.log(UNDER_PEAK).tolist())
    weights *= top[:, :1] > 1e-9 * top.max(initial=0)
    return weights, np.exp(np.minimum((weights * ratio).sum(axis=1) / (weights.sum(axis=1) + 1e-9), np.log(CLEAREST)))
