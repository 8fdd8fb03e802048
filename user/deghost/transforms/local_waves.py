"""Local plane waves: tau-p transforms of overlapping stretches of cable, and windows along each slanted trace."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from deghost.gather import Array, Axis, Gather, Panel
from deghost.physics.water import Water
from deghost.physics.waves import incidence_cosine
from deghost.transforms.fk import PADDING_SECONDS, PlaneWaves, once_per_geometry
from deghost.transforms.noise import NoiseSpectrum, highest_frequency
from deghost.transforms.tapers import hann
from deghost.transforms.taup import SlantStack, slowness_axis
from deghost.transforms.windows import Windows

FEWEST_CHANNELS = 12
OVERSAMPLING = 1.25
CONTEXT = 3
WINDOW_DELAYS = 6
SHORTEST_WINDOW = 0.2


@dataclass(frozen=True)
class Windowing:
    """Window sizes in m and s (0 is the whole gather, None adapts), and the tau-p transform's settings."""

    metres: float = 450.0
    seconds: float | None = None
    pmax: float = 1 / 1400
    damping: float = 0.03
    fmax: float | None = None
    aliases: bool = False


WINDOWING = Windowing()


class LocalWaves:
    """Panels are (stretch, slowness, intercept time), sampled just finely enough for the signal's band."""

    def __init__(self, plane: PlaneWaves, windowing: Windowing, fmax: float) -> None:
        grid = plane.grid
        size = max(round(windowing.metres / abs(grid.dx)), FEWEST_CHANNELS) if windowing.metres else grid.nx
        self.stretches = Windows(grid.nx, size)
        aperture = (self.stretches.size - 1) * abs(grid.dx)
        padding = max(PADDING_SECONDS, windowing.pmax * aperture)
        self.plane = PlaneWaves(grid, plane.water, plane.vlmo, decay=0.0, padding=padding)
        self.f = self.plane.f[self.plane.f <= max(fmax, self.plane.f[1])]
        self.px = slowness_axis(windowing.pmax, aperture, self.f[-1])
        self.cosine = incidence_cosine(plane.water.vel, self.px.values).astype(np.float32)
        samples = min(fft.next_fast_len(int(2 * OVERSAMPLING * len(self.f)), real=True), self.plane.nfft)
        self.tau = Axis(samples, grid.dt * self.plane.nfft / samples, 0.0, "Intercept time", "s")
        x = grid.dx * (np.arange(self.stretches.size) - self.stretches.centres[0])
        self._stack = SlantStack(self.plane, len(self.f), x, self.px.values, windowing.damping, windowing.aliases)

    def forward(self, gather: Gather, weights: Array | float = 1.0) -> Array:
        """`weights` filters the gather by frequency."""
        spectra = self.plane.to_fx(gather)[:, : len(self.f)] * weights
        pieces = self.stretches.split(spectra, axis=0, tapered=True)
        return self.to_time(self._stack.forward(np.ascontiguousarray(pieces.T)).T)

    def inverse(self, panels: Array) -> Array:
        pieces = self._stack.inverse(np.ascontiguousarray(self.to_frequency(panels).T)).T
        return self.plane.from_fx(self.stretches.merge(pieces, axis=0, tapered=True))

    def to_time(self, spectra: Array) -> Array:
        return fft.irfft(spectra, self.tau.n)

    def to_frequency(self, panels: Array) -> Array:
        return fft.rfft(panels)[..., : len(self.f)]

    def stretch_axis(self, gather: Gather) -> Axis:
        centres = gather.x0 + gather.dx * self.stretches.centres
        return Axis(
            len(centres), np.ptp(centres) * np.sign(gather.dx) / max(len(centres) - 1, 1), centres[0], "Offset", "m"
        )

    def panel(self, values: Array, gather: Gather) -> Panel:
        return Panel(values, (self.tau._replace(o=gather.t0), self.px, self.stretch_axis(gather)))


_shared = once_per_geometry(LocalWaves)


def local_waves(p: Gather, noise: NoiseSpectrum, windowing: Windowing, water: Water, vlmo: float | None) -> LocalWaves:
    return _shared(PlaneWaves(p.grid, water, vlmo), windowing, windowing.fmax or highest_frequency(p, noise))


class Cells:
    """Time windows on the panels of `waves`. A cell is indexed (stretch, slowness, window)."""

    def __init__(self, waves: LocalWaves, seconds: float) -> None:
        self.waves = waves
        size = fft.next_fast_len(max(round(seconds / waves.tau.d), 4), real=True) if seconds else waves.tau.n
        self.windows = Windows(waves.tau.n, size)
        self.f = self._frequencies(self.windows.size)
        self.omega = (2 * np.pi * self.f).astype(np.float32)

    @classmethod
    def for_delay(cls, waves: LocalWaves, delay: float, seconds: float | None) -> Self:
        """Unless `seconds` is given, windows are several ghost delays long."""
        return cls(waves, max(SHORTEST_WINDOW, WINDOW_DELAYS * delay) if seconds is None else seconds)

    def _frequencies(self, size: int) -> Array:
        f = fft.rfftfreq(size, self.waves.tau.d)
        return f[f <= max(self.waves.f[-1], f[1])]

    def tapered(self, panels: Array) -> Array:
        pieces = self.windows.split(panels)
        if len(self.windows) > 1:
            pieces *= np.sqrt(hann(self.windows.size))
        return pieces

    def spectra(self, panels: Array) -> Array:
        return fft.rfft(self.tapered(panels))[..., : len(self.f)]

    def filter(self, combine: Callable[..., Array], *panels: Array, fmax: float = np.inf) -> Array:
        """Each cell's own filter: combine(f, *spectra) gets cells with their surroundings, up to `fmax` Hz."""
        size = self.windows.size * (CONTEXT if len(self.windows) > 1 else 1)
        f = self._frequencies(size)
        f = f[f <= fmax].astype(np.float32)
        spectra = [fft.rfft(self.windows.split_with_context(panel, size))[..., : len(f)].copy() for panel in panels]
        return self.windows.merge_without_context(fft.irfft(combine(f, *spectra), size))

    def axes(self, gather: Gather) -> tuple[Axis, ...]:
        centres = gather.t0 + self.waves.tau.d * self.windows.centres
        tau = self.waves.tau._replace(n=len(centres), d=np.ptp(centres) / max(len(centres) - 1, 1), o=centres[0])
        return tau, self.waves.px, self.waves.stretch_axis(gather)
