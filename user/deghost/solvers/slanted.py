"""Deghosting of a gently slanted or curved cable, on the engine's own tiles.

Along such a cable a plane wave changes slowly, so in a tile's spectrum it reaches only the few wavenumbers beside its
own. The likeliest waves then follow from band systems, whose cost is linear in the cable's length.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Gather
from deghost.physics.ghost import echo, power
from deghost.physics.waves import phasor
from deghost.solvers.banded import BandSystems
from deghost.solvers.wiener import MOST_DAMPING, TINY, flat_ghost
from deghost.transforms.local_waves import LocalWaves, Tiles
from deghost.transforms.tiling import SMOOTH, Tiling

SLANTED = SMOOTH._replace(overlaps=(0.5, 0.5), padding=(1.2, 1.1))
"""The padding lets a tile's depths return to where they began."""
DAMPING = 0.04
"""High, because a tile's taper smears the waves. Each further pass brings back some of what this holds back."""
WIDEST_REACH, LARGEST_MISFIT = 5, 0.004
"""In wavenumbers to each side; and the share of a wave's power that may lie further out."""
TOP_OF_BAND = 1.5
"""In cycles for each period of the waves."""
SEAM = 3
"""A spectrum is periodic and a band system is not, so it goes this many wavenumbers past each end."""
VERTICAL_STEPS = 512
OVER_NOISE, UNDER_PEAK = 6.0, 1e-4
"""Frequencies are solved for as far up as a window has signal."""


class Alias(NamedTuple):
    """From the frequency `first` on, by (shift, wavenumber, frequency, stretch): a unit wave on the cable."""

    first: int
    upgoing: Array
    recorded: Array


def slant_reach(tiling: Tiling, depths: Array, wavelength: float) -> int | None:
    """How many wavenumbers to each side a vertical wave spreads to. None if the cable is too uneven for a band."""
    inside, shares = tiling.under_tapers(depths)
    waves = phasor(2 * np.pi * TOP_OF_BAND / wavelength * (inside - inside.mean(axis=1, keepdims=True)))
    for reach in range(1, min(WIDEST_REACH, (tiling.nk - 1) // 4) + 1):
        series, fit = _series(tiling, reach)
        missed = power(waves - (series @ (fit @ waves[..., None]))[..., 0])
        if (shares * missed).sum(axis=1).max() < LARGEST_MISFIT:
            return reach
    return None


def _series(tiling: Tiling, reach: int) -> tuple[Array, Array]:
    """A short Fourier series along a stretch, and by stretch what fits it under the taper."""
    shifts, weights = np.arange(-reach, reach + 1), tiling.stretches.shares + 1e-3
    series = np.exp(2j * np.pi * np.outer(np.arange(tiling.stretches.size), shifts) / tiling.nk)
    weighted = series.conj().T * weights[:, None]
    ridge = 1e-4 * weights.sum(axis=1)[:, None, None] * np.diag(shifts**2)
    return series, np.linalg.solve(weighted @ series + ridge, weighted).astype(np.complex64)


class Slanted:
    """Arrays here are (wavenumber, frequency, stretch), with the wavenumbers in order and continued past the ends."""

    def __init__(
        self,
        waves: LocalWaves,
        noise: Array,
        depths: Array,
        reach: int,
        error: float,
        component: str,
        source: float | None,
    ) -> None:
        self._waves, self._reach, nk = waves, reach, waves.tiling.nk
        self._order = (np.arange(-SEAM - 2 * reach, nk + SEAM + 2 * reach) - nk // 2) % nk
        self._rows = len(self._order) - 2 * reach
        self._back = (np.arange(nk) + nk // 2) % nk + SEAM
        self._aliases, gains = self._operators(depths, component, source)
        self._counts = [self._band(window, noise[window]) for window in range(len(noise))]
        edges = np.cumsum([0, *self._counts]) * len(waves.tiling.stretches)
        self._columns = [slice(*pair) for pair in pairwise(edges)]
        self._shares: list[list[Array]] = []
        self._signals: list[Array] = []
        bands = np.zeros((self._rows, 2 * reach + 1, edges[-1]), np.complex64)
        for window in range(len(noise)):
            self._add_covariance(window, noise[window], gains, error, self._of_window(bands, window))
        self._systems = BandSystems(bands)

    def _operators(self, depths: Array, component: str, source: float | None) -> tuple[list[Alias], Array]:
        """With them comes the mean squared ghost, by (stretch, alias, wavenumber, frequency)."""
        plane, tiling, order = self._waves.plane, self._waves.tiling, self._order
        inside, shares = tiling.under_tapers(depths)
        means = (shares * inside).sum(axis=1).astype(np.float32)
        # A wave's change along a stretch depends only on its vertical wavenumber, so it is looked up.
        step = plane.highest_k / (VERTICAL_STEPS - 2)
        rising = phasor((inside - means[:, None])[..., None] * (step * np.arange(VERTICAL_STEPS)))
        fit = _series(tiling, self._reach)[1]
        up_table, down_table = (
            (fit @ wave).transpose(1, 0, 2).reshape(fit.shape[1], -1) for wave in (rising, rising.conj())
        )
        mean_table = (shares[:, None].astype(np.float32) @ np.square(rising.conj())).ravel()
        sign, starts = 1 if component == "p" else -1, VERTICAL_STEPS * np.arange(len(means))
        aliases, gains = [], np.ones((len(means), *plane.kx.shape), np.float32)
        for alias, first in enumerate(self._waves.alias_starts):
            kz = plane.resolved_kz[alias, order, first:, None]
            places = starts + np.round(kz.real / step).astype(int)
            reflected = sign * echo(kz, means, plane.water.r0)
            upgoing, recorded = up_table.take(places, axis=1), down_table.take(places, axis=1)
            recorded *= reflected
            recorded += upgoing
            gain = 1 + power(reflected) + 2 * (reflected * mean_table.take(places)).real
            if source is not None:
                ghost = flat_ghost(plane, source)
                recorded *= ghost.response[alias, order, first:, None]
                gain *= ghost.gain[alias, order, first:, None]
            gains[:, alias, :, first:] = np.moveaxis(gain[self._back + 2 * self._reach], 2, 0)
            aliases.append(Alias(first, upgoing, recorded))
        return aliases, gains

    def _band(self, window: int, noise: Array) -> int:
        strongest, nodes = self._waves.guide.smooth_power[window].max(axis=1), self._waves.tiling.smoother.f.nodes
        is_heard = strongest > OVER_NOISE * noise[:, 0] + UNDER_PEAK * strongest.max(axis=1, keepdims=True)
        return round(nodes[min(np.flatnonzero(is_heard.any(axis=0)).max(initial=0) + 1, len(nodes) - 1)]) + 1

    def _of_window(self, values: Array, window: int) -> Array:
        return values[..., self._columns[window]].reshape(*values.shape[:-1], self._counts[window], -1)

    def _in_order(self, tiles: Array, window: int, trim: int = 0) -> Array:
        return np.stack(list(tiles[..., : self._counts[window]]), axis=-1)[self._order[trim : len(self._order) - trim]]

    def _parts(self, window: int) -> Iterator[tuple[slice, Array, Array]]:
        """Each alias that this window's band holds: its frequencies, and its two operators on them."""
        for first, upgoing, recorded in self._aliases:
            if (count := self._counts[window] - first) > 0:
                yield slice(first, first + count), upgoing[:, :, :count], recorded[:, :, :count]

    def _add_covariance(self, window: int, noise: Array, gains: Array, error: float, bands: Array) -> None:
        waves, smoother, reach, rows = self._waves, self._waves.tiling.smoother, self._reach, self._rows
        count, noise = self._counts[window], noise + TINY
        heard = np.maximum(waves.guide.smooth_power[window] - noise, 0.02 * noise)
        gain = smoother.coarsen(waves.mean(gains[..., :count], window))
        signal, noise = heard[..., : gain.shape[-1]] / (gain + np.float32(1e-6)), noise[..., : gain.shape[-1]]
        spare = np.minimum(noise, MOST_DAMPING * signal) + DAMPING * signal + error * signal.mean(axis=1, keepdims=True)
        # Each system is scaled to itself, which keeps its products within single precision.
        scale = 1 / spare.max(axis=(1, 2), keepdims=True)
        signal, spare = (self._in_order(smoother.refine(part * scale, count), window) for part in (signal, spare))
        bands[:, 0] = spare[reach:-reach]
        all_shares = waves.alias_shares(window)
        waves.forget(window)
        self._signals.append(signal)
        self._shares.append([])
        for alias, (band, _, recorded) in enumerate(self._parts(window)):
            self._shares[-1].append(self._in_order(all_shares[:, alias], window)[:, band])
            variance = (self._shares[-1][-1] * signal[:, band]).astype(np.complex64)
            for shift in range(2 * reach + 1):
                own = slice(2 * reach - shift, 2 * reach - shift + rows)
                weighted = recorded[shift, own].conj() * variance[own]
                for apart, other in enumerate(recorded[shift:, own]):
                    bands[:, apart, band] += other * weighted

    def _carry(self, spectra: Array, window: int, is_inverse: bool) -> Array:
        """From rows to waves by one operator's adjoint, and back to tiles by the other operator."""
        span, inner = 2 * self._reach, self._rows - 2 * self._reach
        waves, nk = np.s_[span : span + inner], self._waves.tiling.nk
        result = np.zeros((inner + span, *spectra.shape[1:]), np.complex64)
        conjugates = spectra.conj()
        for (band, upgoing, recorded), shares in zip(self._parts(window), self._shares[window], strict=True):
            first, second = (recorded, upgoing) if is_inverse else (upgoing, recorded)
            amplitudes = first[0, waves] * conjugates[:inner, band]
            for shift in range(1, span + 1):
                amplitudes += first[shift, waves] * conjugates[shift : shift + inner, band]
            amplitudes *= shares[waves] * self._signals[window][waves, band] if is_inverse else shares[waves]
            np.conjugate(amplitudes, out=amplitudes)
            for shift in range(span + 1):
                result[shift : shift + inner, band] += second[shift, waves] * amplitudes
        tiles = np.zeros((spectra.shape[2], nk, len(self._waves.plane.f)), np.complex64)
        tiles[..., : spectra.shape[1]] = np.moveaxis(result[self._back + self._reach], 2, 0)
        return tiles

    def upgoing(self, tiles: Tiles) -> Gather:
        values = np.empty((self._rows, self._columns[-1].stop), np.complex64)
        for window, own in enumerate(map(tiles.by_window(), range(len(self._counts)))):
            self._of_window(values, window)[:] = self._in_order(own, window, self._reach)
        values, fade = self._systems.solve(values), self._waves.plane.above_zero
        return self._waves.synthesize(
            lambda window: self._carry(self._of_window(values, window), window, True).__imul__(fade)
        )

    def corrected(self, up: Gather) -> Gather:
        """`up`, plus the upgoing part of what it leaves of the record."""
        waves = self._waves
        tiles = Tiles(waves.tiling, up).by_window()
        ghosted = waves.synthesize(
            lambda window: self._carry(self._in_order(tiles(window), window, self._reach), window, False)
        )
        return up + self.upgoing(Tiles(waves.tiling, waves.guide.record - ghosted, predict=False))
