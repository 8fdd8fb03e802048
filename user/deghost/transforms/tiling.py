"""The one tiling of a gather: windows in time, spatial windows, their padding, and the way back.

A tile is tapered, padded, transformed, and afterwards cropped and tapered again. So whatever is done to its
spectrum, nothing travels further than one tile, and a loud early arrival cannot reach a weak late one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from deghost.gather import Array, Grid
from deghost.transforms import fft
from deghost.transforms.extension import end_filters, past_ends
from deghost.transforms.parallel import CACHED, THREADS, thread_map
from deghost.transforms.smoothing import Smoother
from deghost.transforms.windows import Windows, overlap_add

EXTENSION = (40, 80)  # The most channels and samples by which a record is continued past its ends.


class Shape(NamedTuple):
    """Larger tiles resolve notches and grazing waves better, and smaller ones follow the record's level better."""

    wavelengths: float
    periods: float
    overlaps: tuple[float, float]
    padding: tuple[float, float]
    focus: int
    """How sharply aliases are told apart. An inverse ghost has to decide; a scale on Vz is safer as a mean."""
    extension: tuple[int, int] = EXTENSION
    is_costly: bool = False
    """Each frequency is a solve, so a record that fits one window gets only short margins, and no padding."""


SMOOTH = Shape(26, 34, (0.4, 0.5), (1.05, 1.1), 4)  # The best on raw shots: longer tiles leak, shorter ones blur.
PLAIN = Shape(36, 38, (0.2, 0.25), (1.0, 1.04), 2, (28, 60))
"""Half the work, for filters that have no notches to resolve."""
DUAL = Shape(26, 34, (0.3, 0.35), (1.05, 1.1), 4)
"""Two thirds of the work, for two sensors, each of which fills the other's notches."""
GLANCE = Shape(26, 34, (0.1, 0.1), (1.0, 1.1), 4, (0, 40))
"""A quarter of the work, for spectra that are only measured, and then pooled with those of other shots."""
TILE_CHANNELS = (32, 256)  # Fewer resolve no angles, and more only cost time.
SMOOTHED_BINS = 5
"""Between the frequencies at which power is estimated: enough to average, and narrower than a notch's flanks."""
WHOLE_PADDING = (2.0, 1.1)
"""Errors travel along the cable at the water's speed, so only long padding keeps them off its other end."""
LARGEST_DECAY = 12.0  # In nepers; single precision could not undo more.


@dataclass(frozen=True)
class Tiling:
    """Tiles of about `channels` by `samples`, where 0 is all of them, padded by the factors `padding`.

    Frequencies over `fmax` Hz are dropped. With a `decay`, the record fades by that many nepers from start to end
    while it is transformed, which makes the frequency complex. That suits only a single window in time.
    """

    grid: Grid
    channels: int
    samples: int
    padding: tuple[float, float]
    fmax: float = np.inf
    decay: float = 0.0
    extend_cable: bool = True
    overlaps: tuple[float, float] = (0.5, 0.5)
    extension: tuple[int, int] = EXTENSION

    @classmethod
    def local(cls, grid: Grid, period: float, vel: float, shape: Shape = SMOOTH) -> Self:
        """For waves of `period` s."""
        channels = np.clip(shape.wavelengths * period * vel / abs(grid.dx), *TILE_CHANNELS)
        sizes = round(channels + 1e-6), round(shape.periods * period / grid.dt + 1e-6)
        tiling = cls(grid, *sizes, shape.padding, overlaps=shape.overlaps, extension=shape.extension)
        if shape.is_costly and len(tiling.times) == 1:
            return replace(tiling, padding=(shape.padding[0], 1.0), extension=(EXTENSION[0], grid.nt // 25))
        return tiling

    @classmethod
    def by_trace(cls, grid: Grid, period: float) -> Self:
        """Each channel is a spatial window of its own."""
        samples = round(SMOOTH.periods * period / grid.dt + 1e-6)
        return cls(grid, 1, samples, SMOOTH.padding, extend_cable=False, overlaps=(1e-9, SMOOTH.overlaps[1]))

    @classmethod
    def whole(cls, grid: Grid, decay: float = 0.0) -> Self:
        """One tile, as in the papers."""
        return cls(grid, 0, 0, WHOLE_PADDING, decay=min(decay, LARGEST_DECAY))

    @cached_property
    def margins(self) -> tuple[int, int]:
        """A record that simply stops would diffract, so it is continued by this many channels and samples."""
        sizes = (self.channels or 4 * self.grid.nx, self.samples or 4 * self.grid.nt)
        across, along = (min(size // 4, most) for size, most in zip(sizes, self.extension, strict=True))
        return across * (self.extend_cable and self.grid.nx > 1), along

    @cached_property
    def spatial(self) -> Windows:
        return Windows(self.grid.nx + 2 * self.margins[0], self.channels, self.overlaps[0])

    @cached_property
    def times(self) -> Windows:
        return Windows(self.grid.nt + 2 * self.margins[1], self.samples, self.overlaps[1])

    @cached_property
    def nk(self) -> int:
        return fft.fast_length(round(self.padding[0] * self.spatial.size)) if self.grid.nx > 1 else 1

    @cached_property
    def nfft(self) -> int:
        return fft.fast_length(round(self.padding[1] * self.times.size))

    @cached_property
    def f(self) -> Array:
        f = fft.rfftfreq(self.nfft, self.grid.dt)
        return f[: max(np.count_nonzero(f <= self.fmax * (1 + 1e-6)), 2)]

    @property
    def damping(self) -> float:
        """The imaginary part of the frequency, in 1/s."""
        return self.decay / (self.grid.nt * self.grid.dt)

    @cached_property
    def smoother(self) -> Smoother:
        steps = (1 if self.channels else self.nk / 64, SMOOTHED_BINS if self.samples else self.nfft / 128)
        return Smoother((self.nk, len(self.f)), steps)

    @cached_property
    def _fade(self) -> Array:
        return np.exp(-self.damping * self.grid.dt * np.arange(self.grid.nt), dtype=np.float32)

    @cached_property
    def _padded_tapers(self) -> Array:
        return np.pad(self.times.tapers, ((0, 0), (0, self.nfft - self.times.size)))

    def _faded(self, data: Array) -> Array:
        return data * self._fade if self.decay else data

    def trace_filters(self, data: Array) -> Array:
        """The prediction filters for both ends of each trace."""
        return end_filters(self._faded(data), -1)

    def in_time(self, data: Array, filters: Array) -> list[Array]:
        """The margin ahead of each trace, the trace, and the margin behind it."""
        data = self._faded(data)
        before, after = past_ends(data, filters, self.margins[1], -1)
        return [before, data, after]

    def window_fx(self, parts: list[Array], window: int, out: Array) -> None:
        """One window of the `parts` that `in_time` gave, as (..., channel, frequency)."""
        span, taper, first = self.times.spans[window], self.times.tapers[window], 0
        padded = np.empty((*out.shape[:-1], self.nfft), np.float32)
        padded[..., len(taper) :] = 0
        for part in parts:
            start, stop = max(span.start, first), min(span.stop, first + part.shape[-1])
            if start < stop:
                own = slice(start - span.start, stop - span.start)
                np.multiply(part[..., start - first : stop - first], taper[own], out=padded[..., own])
            first += part.shape[-1]
        if len(self.f) > self.nfft // 2:
            fft.rfft(padded, out=out)
        else:
            out[...] = fft.rfft(padded)[..., : len(self.f)]

    def parts_to_fx(self, parts: list[Array]) -> Array:
        if parts[1].size <= CACHED:
            pieces = self.times.split(np.concatenate(parts, axis=-1), tapered=True)
            return np.ascontiguousarray(np.moveaxis(fft.rfft(pieces, self.nfft), -2, 0)[..., : len(self.f)])
        spectra = np.empty((len(self.times), *parts[1].shape[:-1], len(self.f)), np.complex64)
        for window, out in enumerate(spectra):
            self.window_fx(parts, window, out)
        return spectra

    def to_fx(self, data: Array, filters: Array | None = None) -> Array:
        """From (..., channel, time) to (window, ..., channel, frequency). It is linear if `trace_filters` are given."""
        return self.parts_to_fx(self.in_time(data, self.trace_filters(data) if filters is None else filters))

    def from_fx(self, spectra_of: Callable[[int], Array], windows: Sequence[int] | None = None) -> Array:
        """Undo `to_fx`, given the spectra of `windows`, or of all. Frequencies left off the end count as zero."""

        def piece(window: int) -> Array:
            samples = fft.irfft(spectra_of(window), self.nfft)
            samples *= self._padded_tapers[window]
            return samples

        windows, data, filled = windows or range(len(self.times)), np.zeros(0, np.float32), 0
        pieces = thread_map(piece, windows) if THREADS.get() > 1 else map(piece, windows)
        for window, tapered in zip(windows, pieces, strict=True):
            data = data if data.size else np.empty((*tapered.shape[:-1], self.grid.nt), np.float32)
            start = self.times.spans[window].start - self.margins[1]
            filled = overlap_add(data, filled, tapered[..., : self.times.size], start)
        data[..., filled:] = 0
        return data / self._fade if self.decay else data

    def to_fk(self, spectra: Array) -> Array:
        """From (..., channel, frequency) to (..., spatial window, wavenumber, frequency)."""
        before, after = past_ends(spectra, end_filters(spectra, -2), self.margins[0], -2)
        return self.cut(np.concatenate([before, spectra, after], axis=-2))

    def cut(self, spectra: Array, out: Array | None = None) -> Array:
        """`to_fk` for a cable that has its margins."""
        if self.nk == 1:
            return np.positive(spectra[..., None, :], out=out)
        size, shape = self.spatial.size, (*spectra.shape[:-2], len(self.spatial), self.nk, spectra.shape[-1])
        tiles: Array = np.empty(shape, np.complex64) if out is None else out
        parts = np.ascontiguousarray(spectra, np.complex64).view(np.float32)
        tiles[..., size:, :] = 0
        for index, (span, taper) in enumerate(zip(self.spatial.spans, self.spatial.tapers, strict=True)):
            np.multiply(parts[..., span, :], taper[:, None], out=tiles[..., index, :size, :].view(np.float32))
        return fft.fft(tiles, axis=-2, overwrite=True)

    def from_fk(self, tiles: Array) -> Array:
        """Undo `to_fk` or `cut`. `tiles` are overwritten."""
        if self.nk == 1:
            return tiles[..., 0, :]
        parts = np.ascontiguousarray(fft.ifft(tiles, axis=-2, overwrite=True), np.complex64).view(np.float32)
        joined, filled = np.empty((*parts.shape[:-3], self.grid.nx, parts.shape[-1]), np.float32), 0
        for index, (span, taper) in enumerate(zip(self.spatial.spans, self.spatial.tapers, strict=True)):
            tapered = parts[..., index, : len(taper), :].__imul__(taper[:, None])
            filled = overlap_add(joined.mT, filled, tapered.mT, span.start - self.margins[0])
        return joined.view(np.complex64)

    def subtract_filtered(
        self, traces: Array, mask: Callable[[Array, slice], Array], responses: dict[int, tuple[Array, Array]]
    ) -> None:
        """From `traces`, what is left of them under the `mask` and some tiles' responses. The margins count as 0.

        `responses` has for some windows the numbers of the spatial windows, and a response for each.
        """
        changes = []
        for window, (chosen, response) in sorted(responses.items()):  # Threads fill it in any order.
            rows = self.spatial.starts[chosen, None] + np.arange(self.spatial.size) - self.margins[0]
            start = self.times.spans[window].start - self.margins[1]
            samples = slice(max(start, 0), start + self.times.size)
            across = self.spatial.tapers[chosen] * ((rows >= 0) & (rows < self.grid.nx))
            rows, tapers = rows.clip(0, self.grid.nx - 1), self.times.tapers[window, samples.start - start :]
            tapers = across[..., None] * tapers[: traces[0, samples].size]
            spectra = fft.fft(fft.rfft(traces[rows, samples] * mask(rows, samples) * tapers, self.nfft), self.nk, 1)
            filtered = fft.irfft(fft.ifft(spectra.__imul__(response), 1, overwrite=True)[:, : rows.shape[1]], self.nfft)
            changes.append((rows, samples, filtered[..., : tapers.shape[-1]] * tapers, across > 0))
        for rows, samples, filtered, inside in changes:
            # Spatial windows overlap only their neighbours.
            for own in (np.s_[::2], np.s_[1::2]):
                traces[rows[own][inside[own]], samples] -= filtered[own][inside[own]]

    def by_spatial_window(self, values: Array) -> Array:
        """One value for each channel as (spatial window, padded channel); those at the ends go on."""
        places = self.spatial.starts[:, None] + np.arange(self.nk) - self.margins[0]
        # A tile is periodic, so the far half of its padding lies ahead of it.
        places -= self.nk * (np.arange(self.nk) >= (self.nk + self.spatial.size) / 2)
        return values[places.clip(0, self.grid.nx - 1)]

    def under_tapers(self, values: Array) -> tuple[Array, Array]:
        """One value for each channel as (spatial window, channel), and the weights of each spatial window's mean."""
        shares = self.spatial.shares
        return self.by_spatial_window(values)[:, : self.spatial.size], shares / shares.sum(axis=1, keepdims=True)

    def tile_sums(self, values: Array, step: int = 1) -> Array:
        """As (window, spatial window), the sums under the squared tapers of `values` for every `step` samples."""
        in_time, across = (
            own.weights[:, margin : own.length - margin]
            for own, margin in ((self.times, self.margins[1]), (self.spatial, self.margins[0]))
        )
        return (
            np.add.reduceat(in_time * np.square(self._fade), np.arange(0, self.grid.nt, step), axis=1)
            @ (across @ values).T
        )

    def noise_gain(self, live: Array | None = None) -> Array:
        """By tile, the f-k power of white noise with unit variance on the `live` samples."""
        return (
            self.tile_sums(np.ones((self.grid.nx, 1), np.float32), self.grid.nt)
            if live is None
            else self.tile_sums(live)
        )
