"""The frequency-wavenumber domain of one cable: padding, FFTs and the operators that live there."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, wraps
from threading import RLock
from typing import ParamSpec, TypeVar

import numpy as np

from deghost.gather import Array, G, Gather, Grid
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import require_propagating, vertical_wavenumber
from deghost.transforms import fft
from deghost.transforms.extension import extend_ends

P = ParamSpec("P")
T = TypeVar("T")

DECAY = 2.5
"""Nepers by which the complex frequency fades a record from start to end."""
LARGEST_DECAY = 12.0
ALIASED_OBLIQUITY = 2.5
EXTENSION_CHANNELS = 40
PADDING_SECONDS = 0.2
PADDING_METRES = 3000.0


def once_per_geometry(build: Callable[P, T]) -> Callable[P, T]:
    """Keep the latest few operators. Threads wait for one that is being built, and do not build it again."""
    cached, lock = lru_cache(maxsize=6)(build), RLock()

    @wraps(build)
    def shared(*args: P.args, **kwargs: P.kwargs) -> T:
        with lock:
            return cached(*args, **kwargs)  # type: ignore[arg-type]

    return shared


def alias_frequency(dx: float, water: Water) -> float:
    """The frequency in Hz from which a horizontal wave is aliased."""
    return water.vel / (2 * abs(dx))


def decay_for(damping: float, record: Gather) -> float:
    """The decay of an imaginary frequency of `damping` per second, as far as single precision can undo it."""
    return min(damping * record.nt * record.dt, LARGEST_DECAY)


@dataclass(frozen=True)
class PlaneWaves:
    """Spectra are (wavenumber, frequency). A wave that arrives later at larger x has a positive kx.

    The frequency is complex, w - i a (Koene, 2016, equation 1-8): that moves the poles of 1/kz and of the
    inverse ghost off the axis and fades what wraps around in time. `decay` is a times the record's length.
    `vlmo` is None to choose the anti-alias moveout from the offsets, and 0 for none.
    """

    grid: Grid
    water: Water = SEAWATER
    vlmo: float | None = None
    py: float = 0.0
    decay: float = DECAY
    padding: float = PADDING_SECONDS

    def __post_init__(self) -> None:
        require_propagating("py=", self.py, self.water.vel)

    @cached_property
    def nfft(self) -> int:
        nt, dt = self.grid.nt, self.grid.dt
        return int(fft.fast_length(nt + min(round(self.padding / dt), 4 * nt)))

    @cached_property
    def nk(self) -> int:
        """Errors travel along the cable at the water's speed, so only long padding keeps them off its other end."""
        nx, dx = self.grid.nx, abs(self.grid.dx)
        if nx == 1:
            return 1
        padding = min(min(PADDING_METRES, self.water.vel * self.grid.nt * self.grid.dt) / dx, 4 * nx)
        return int(fft.fast_length(nx + max(int(padding), 2 * EXTENSION_CHANNELS)))

    @cached_property
    def f(self) -> Array:
        return fft.rfftfreq(self.nfft, self.grid.dt)

    @property
    def highest_k(self) -> float:
        return float(2 * np.pi * self.f[-1] / self.water.vel)

    @property
    def damping(self) -> float:
        """The imaginary part of the frequency, in 1/s."""
        return self.decay / (self.grid.nt * self.grid.dt)

    @cached_property
    def omega(self) -> Array:
        return (2 * np.pi * self.f - 1j * max(self.damping, 1e-6)).astype(np.complex64)

    @cached_property
    def band_centre(self) -> Array:
        """By frequency, the middle of the wavenumbers that the channels are taken to sample.

        This is Day et al.'s (2013) equation 10 without moving any data. The band shifts no further than it must
        to hold the slowest forward wave, so unaliased backward waves stay right. The automatic moveout also
        stops before vertical waves would leave the band.
        """
        omega, nyquist = 2 * np.pi * self.f, np.pi / abs(self.grid.dx)
        needed = np.maximum(omega / self.water.vel - 0.9 * nyquist, 0)
        if self.nk == 1 or self.vlmo == 0:
            return np.zeros_like(omega)
        if self.vlmo is None:
            return self.grid.side * np.minimum(needed, 0.85 * nyquist)
        return (self.grid.side or 1) * np.sign(self.vlmo) * np.minimum(needed, omega / abs(self.vlmo))

    @cached_property
    def kx(self) -> Array:
        return self.unaliased(-2 * np.pi * fft.fftfreq(self.nk, self.grid.dx))

    def unaliased(self, wavenumbers: Array) -> Array:
        """As (wavenumber, frequency), the alias of each that lies in the sampled band."""
        period, sampled = 2 * np.pi / abs(self.grid.dx), wavenumbers[:, None]
        return (sampled + period * np.round((self.band_centre - sampled) / period)).astype(np.float32)

    @cached_property
    def kz(self) -> Array:
        return vertical_wavenumber(self.omega, self.water.vel, self.kx, self.omega * self.py)

    @cached_property
    def impedance(self) -> Array:
        """F = rho w / kz, the ratio of pressure to Vz in a downgoing wave.

        Where a steeper wave may have aliased onto a grazing one, the pole would blow it up, so F is capped.
        """
        impedance = self.water.rho * self.omega / self.kz
        ambiguous = 2 * np.pi / abs(self.grid.dx) - np.abs(self.kx) < self.omega.real / self.water.vel
        excess = np.abs(impedance) / (ALIASED_OBLIQUITY * self.water.impedance)
        return impedance / np.where(ambiguous, np.maximum(excess, 1), np.float32(1))

    @cached_property
    def _fade(self) -> Array:
        return np.exp(-self.damping * self.grid.dt * np.arange(self.grid.nt), dtype=np.float32)

    @cached_property
    def noise_gain(self) -> float:
        """The f-k power of white noise with unit variance."""
        return self.grid.nx * float(np.square(self._fade).sum())

    def to_fx(self, gather: Gather) -> Array:
        """The faded record as (..., channel, frequency)."""
        padded = np.zeros((*gather.data.shape[:-1], self.nfft), np.float32)
        np.multiply(gather.data, self._fade, out=padded[..., : gather.nt])
        # Tow noise that starts with a step would click at every frequency.
        extend_ends(np.moveaxis(padded, -1, 0), gather.nt, (self.nfft - gather.nt) // 2)
        return fft.rfft(padded)

    def from_fx(self, spectra: Array) -> Array:
        """Undo `to_fx`. Frequencies missing at the high end count as zero."""
        return fft.irfft(spectra, self.nfft)[..., : self.grid.nt] * (1 / self._fade)

    def fx_to_fk(self, spectra: Array, extend: bool = True) -> Array:
        nx = self.grid.nx
        padded = np.zeros((*spectra.shape[:-2], self.nk, spectra.shape[-1]), np.complex64)
        padded[..., :nx, :] = spectra
        extend_ends(padded.swapaxes(-2, 0), nx, EXTENSION_CHANNELS * extend)
        return fft.fft(padded, axis=-2, overwrite=True)

    def fk_to_fx(self, spectrum: Array) -> Array:
        """Back to the cable's channels. `spectrum` is overwritten."""
        return fft.ifft(spectrum, axis=-2, overwrite=True)[..., : self.grid.nx, :]

    def forward(self, gather: Gather) -> Array:
        return self.fx_to_fk(self.to_fx(gather))

    def inverse(self, spectrum: Array) -> Array:
        """Samples on the grid. `spectrum` is overwritten."""
        return self.from_fx(self.fk_to_fx(spectrum))

    def filter(self, gather: G, response: Array) -> G:
        spectrum = self.forward(gather)
        spectrum *= response
        return gather.like(self.inverse(spectrum))

    def block(self, hertz: float, metres: float) -> tuple[int, int]:
        """The (wavenumbers, frequencies) that span `hertz`, and one cycle over `metres`."""
        return max(round(self.nk * abs(self.grid.dx) / metres), 1), max(round(hertz / self.f[1]), 1)


plane_waves = once_per_geometry(PlaneWaves)
