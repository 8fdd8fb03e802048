"""Tau-p transforms of the tiling's spatial windows, and windows along each slanted trace."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from deghost.gather import Array, Axis, Gather, Grid, Panel
from deghost.physics.water import Water
from deghost.physics.waves import incidence_cosine
from deghost.transforms import fft
from deghost.transforms.parallel import once_per_geometry
from deghost.transforms.plane_waves import PlaneWaves, band_centre
from deghost.transforms.smoothing import times_matrix
from deghost.transforms.tapers import fade_ends, hann
from deghost.transforms.taup import FEWEST_CHANNELS, SlantStack, centred, slowness_axis
from deghost.transforms.tiling import Tiling
from deghost.transforms.windows import Windows

WINDOW_WAVELENGTHS, WINDOW_PERIODS = 34, 22  # Of the shortest waves.
WINDOW_DELAYS = 6  # A shorter window would cut most waves off from their ghosts.
OVERSAMPLING = 1.25  # In time, so that a gain by sample does not alias.
BAND_EDGE = 0.1  # The share of the sampled wavenumbers over which the transform fades. A sharp edge would ring.
CONTEXT = 3  # A cell is filtered within a piece this many times as long, which holds the filter's tails.
FEWEST_SAMPLES = 4  # From one window to the next.
FEW_FREQUENCIES = 48  # Up to this many, a matrix product is faster than a whole FFT.


@dataclass(frozen=True)
class Windowing:
    """Window sizes in m and s (0 is the whole gather, None adapts), and the tau-p transform's settings."""

    metres: float | None = 450.0
    seconds: float | None = None
    pmax: float = 1 / 1400
    damping: float = 0.03
    fmax: float | None = None
    aliases: bool = False


WINDOWING = Windowing(metres=None)


class TaupPanels:
    """Panels are (spatial window, slowness, intercept time), sampled just finely enough for waves up to `fmax` Hz.

    The transform only shifts each trace, by no more than the spatial window's moveout, so it needs no windows in time.
    """

    def __init__(self, grid: Grid, water: Water, vlmo: float | None, windowing: Windowing, fmax: float) -> None:
        metres = WINDOW_WAVELENGTHS * water.vel / fmax if windowing.metres is None else windowing.metres
        channels = max(round(metres / abs(grid.dx) + 1e-6), FEWEST_CHANNELS) if metres else 0
        self.spatial = Windows(grid.nx, channels)
        aperture = (self.spatial.size - 1) * abs(grid.dx)
        padding = 1 + min(windowing.pmax * aperture / (grid.nt * grid.dt), 4)
        self.tiling = tiling = Tiling(grid, channels, 0, (1, padding), fmax, extend_cable=False)
        self.f, self.px = tiling.f, slowness_axis(windowing.pmax, aperture, tiling.f[-1])
        self.cosine = incidence_cosine(water.vel, self.px.values).astype(np.float32)
        samples = min(fft.fast_length(int(2 * OVERSAMPLING * len(self.f))), tiling.nfft)
        self.tau = Axis(samples, grid.dt * tiling.nfft / samples, 0.0, "Intercept time", "s")
        x = centred(self.spatial.size, grid.dx)
        band = None if windowing.aliases else band_centre(self.f, grid, water, vlmo)
        self._stack = SlantStack(self.f, x, self.px.values, windowing.damping, band, BAND_EDGE, reused=True)
        # The tiling continues a trace ahead of its start; this puts the start back at the panel's.
        self._lead = np.exp(2j * np.pi * self.f * tiling.margins[1] * grid.dt).astype(np.complex64)

    def forward(self, gather: Gather, weights: Array | float = 1.0, design: Gather | None = None) -> Array:
        """`weights` filters the gather by frequency."""
        return self.traces(self.spectra(gather, design), weights)

    def spectra(self, gather: Gather, design: Gather | None = None) -> Array:
        """As (spatial window, slowness, frequency). The traces are extended with the filters of `design`, if given."""
        filters = self.tiling.trace_filters((design or gather).data)
        pieces = self.spatial.split(self.tiling.to_fx(gather.data, filters)[0], axis=0, tapered=True)
        return self._stack.forward(pieces.T).T

    def traces(self, spectra: Array, weights: Array | float = 1.0) -> Array:
        padded: Array = np.zeros((*spectra.shape[:-1], self.tau.n // 2 + 1), np.complex64)
        np.multiply(spectra, self._lead * weights, out=padded[..., : len(self.f)])
        return fft.irfft(padded, self.tau.n)

    def inverse(self, panels: Array) -> Array:
        pieces = self._stack.inverse(fft.rfft(panels)[..., : len(self.f)].T).T
        return self.tiling.from_fx(lambda _: self.spatial.merge(pieces, axis=0, tapered=True) * self._lead.conj())

    def panel(self, values: Array, gather: Gather) -> Panel:
        return Panel(values, (self.tau._replace(o=gather.t0), self.px, self.spatial.axis(gather.axes[1])))


_shared_panels = once_per_geometry(TaupPanels)


def taup_panels(plane: PlaneWaves, windowing: Windowing, fmax: float) -> TaupPanels:
    """Up to `fmax` Hz, unless the windowing has its own."""
    return _shared_panels(plane.tiling.grid, plane.water, plane.vlmo, windowing, windowing.fmax or fmax)


class Cells:
    """Time windows on the panels of `taup`. A cell is indexed (spatial window, slowness, window)."""

    def __init__(self, taup: TaupPanels, seconds: float) -> None:
        self.taup = taup
        size = max(round(seconds / taup.tau.d), 4) if seconds else taup.tau.n
        self.windows = Windows(taup.tau.n, size)
        self.size = fft.fast_length(self.windows.size)
        self.f = self._frequencies(self.size, taup.tau.d)
        self.omega = (2 * np.pi * self.f).astype(np.float32)

    @classmethod
    def for_delay(cls, taup: TaupPanels, delay: float, seconds: float | None) -> Self:
        """Unless `seconds` is given, windows are several ghost delays long."""
        return cls(taup, max(WINDOW_PERIODS / taup.f[-1], WINDOW_DELAYS * delay) if seconds is None else seconds)

    def _frequencies(self, size: int, step: float) -> Array:
        f = fft.rfftfreq(size, step)
        return f[f <= max(self.taup.f[-1], f[1])]

    @property
    def _taper(self) -> Array:
        size = self.windows.size
        return np.sqrt(hann(size)) if len(self.windows) > 1 else np.ones(size, np.float32)

    def tapered(self, panels: Array) -> Array:
        return self.windows.split(panels).__imul__(self._taper)

    def spectra(self, panels: Array) -> Array:
        return _tapered_spectra(self.windows.split(panels), self._taper, self.size, len(self.f))

    def filter(self, combine: Callable[..., Array], *panels: Array, fmax: float = np.inf) -> Array:
        """Each cell's own filter: combine(f, *spectra) gets cells with their surroundings, up to `fmax` Hz."""
        tau = self.taup.tau
        # A low band needs fewer samples.
        samples = min(fft.fast_length(int(min(2 * OVERSAMPLING * fmax * tau.d, 1) * tau.n)), tau.n)
        if samples == tau.n or samples < FEWEST_SAMPLES * len(self.windows):
            return self._filter(combine, panels, self.windows, fmax)
        coarse = [fft.irfft(fft.rfft(panel), samples) for panel in panels]
        filtered = self._filter(combine, coarse, Windows.halves(samples, len(self.windows)), fmax)
        return fft.irfft(fft.rfft(filtered), tau.n)

    def _filter(self, combine: Callable[..., Array], panels: Sequence[Array], windows: Windows, fmax: float) -> Array:
        size = fft.fast_length(CONTEXT * fft.fast_length(windows.size)) if len(windows) > 1 else windows.size
        f = self._frequencies(size, self.taup.tau.d * self.taup.tau.n / windows.length)
        f, lead = f[f <= fmax].astype(np.float32), (size - windows.size) // 2
        taper, own = fade_ends(size, lead), slice(lead, lead + windows.size)
        spectra = (_tapered_spectra(windows.split_with_context(panel, size), taper, size, len(f)) for panel in panels)
        result = np.ascontiguousarray(combine(f, *spectra), np.complex64)
        if len(f) > FEW_FREQUENCIES:
            return windows.merge(fft.irfft(result, size)[..., own])
        inverse = fft.irfft(np.eye(2 * len(f), dtype=np.float32).view(np.complex64), size)[:, own].copy()
        return windows.merge(times_matrix(result.view(np.float32), inverse))

    def axes(self, gather: Gather) -> tuple[Axis, ...]:
        tau = self.windows.axis(self.taup.tau._replace(o=gather.t0))
        return tau, self.taup.px, self.taup.spatial.axis(gather.axes[1])


def _tapered_spectra(pieces: Array, taper: Array, size: int, count: int) -> Array:
    """The lowest `count` frequencies, of transforms of length `size`."""
    if count > FEW_FREQUENCIES:
        return fft.rfft(pieces * taper, size)[..., :count].copy()
    # The transform's matrix, with real and imaginary parts side by side.
    matrix = fft.rfft(np.diag(taper), size)[:, :count].copy().view(np.float32)
    return times_matrix(pieces.astype(np.float32, copy=False), matrix).view(np.complex64)
