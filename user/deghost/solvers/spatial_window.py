"""What a spatial window records of each upgoing plane wave, under a flat or a known rough sea."""

from dataclasses import dataclass

import numpy as np

from deghost.gather import Array
from deghost.physics.ghost import ghost_term, sensor_ghost
from deghost.physics.water import Water
from deghost.physics.waves import phasor, propagator, vertical_wavenumber
from deghost.transforms import fft
from deghost.transforms.parallel import lazy
from deghost.transforms.tapers import fade_ends

POINTS_PER_WAVELENGTH = 6  # Of the boundary integral. Fewer alias its Green's function.


@dataclass(eq=False, repr=False)
class SpatialWindow:
    """Channels `dx` apart at `depths`, in the middle of a Fourier series whose period is `size` channels.

    Waves go by their order in that series, and have no phase at the first channel. Arrays are (frequency, channel,
    wave). The sea's `sea_x` is from the spatial window's middle.
    """

    dx: float
    depths: Array
    size: int
    water: Water
    sea_x: Array | None = None
    sea: Array | None = None

    @property
    def x(self) -> Array:
        return self.dx * (np.arange(len(self.depths)) - (len(self.depths) - 1) / 2)

    @property
    def period(self) -> float:
        return self.size * abs(self.dx)

    @property
    def margin(self) -> float:
        return (self.size + 1 - len(self.depths)) * abs(self.dx) / 2

    @property
    def step(self) -> float:
        """In kx, from one order to the next."""
        return 2 * np.pi / self.period

    @lazy
    def is_level(self) -> bool:
        return not np.ptp(self.depths)

    def elevation(self, x: Array) -> Array:
        assert self.sea_x is not None and self.sea is not None
        return np.interp(x, self.sea_x, self.sea)

    def kz(self, omega: Array, orders: Array) -> Array:
        """As (frequency, wave)."""
        return vertical_wavenumber(omega[:, None], self.water.vel, (self.step * orders).astype(np.float32))

    @lazy
    def _series(self) -> Array:
        """As (order, channel). Further orders repeat these."""
        turns = np.outer(fft.fftfreq(self.size).astype("f4"), np.arange(len(self.depths), dtype="f4"))
        return phasor(turns * np.float32(-2 * np.pi * np.sign(self.dx)))

    def along_cable(self, orders: Array, channels: int | None = None) -> Array:
        """As (channel, wave), on the first `channels`."""
        return self._series[:, :channels].take(orders % self.size, axis=0).T

    def at_cable(self, orders: Array, kz: Array, distances: Array) -> Array:
        """Plane waves that have come `distances` m along their way to each channel."""
        return self.along_cable(orders) * propagator(kz[:, None], distances.astype(np.float32)[:, None])

    def upgoing(self, omega: Array, orders: Array) -> Array:
        """Each has unit size at the cable's mean depth. On a level cable, one frequency stands for all."""
        if self.is_level:
            return self.along_cable(orders)[None]
        kz = self.kz(omega, orders)
        # Waves past the cone stand only for the smear of those within it, and must not grow down a steep cable.
        kz.imag = kz.imag.clip(-1 / np.ptp(self.depths), 0)
        return self.at_cable(orders, kz, self.depths.mean() - self.depths)

    def flat_sea(self, omega: Array, orders: Array, group: int, component: str = "p") -> tuple[Array, Array]:
        """The total field, as means over `group` channels, and the upgoing one on each channel."""
        up = self.upgoing(omega, orders)
        reflected = ghost_term(self.kz(omega, orders)[:, None], self.depths.astype(np.float32)[:, None], self.water.r0)
        return grouped(up * sensor_ghost(reflected, component), group), up

    def in_groups(self, waves: Array, first: int, group: int) -> Array:
        """From (frequency, order from `first` on, wave) to the means over `group` channels of a level cable.

        The first group's means must be in `waves` already.
        """
        size = self.size // group
        folded = np.zeros((len(waves), size, waves.shape[-1]), np.complex64)
        if self.dx < 0:
            waves, first = waves[:, ::-1], 1 - first - waves.shape[1]
        for start in range(-(first % size), waves.shape[1], size):
            part = waves[:, max(start, 0) : start + size]
            folded[:, max(-start, 0) :][:, : part.shape[1]] += part
        return fft.fft(folded, axis=1, overwrite=True)[:, : len(self.depths) // group]

    def integral(self, omega: Array, orders: Array, group: int, separation: float) -> tuple[Array, Array]:
        """Asgedom et al.'s (2017) equation 4, with Vz on the separation level as plane waves (equation 5).

        The direct and the scattered term of equation A-1 are applied to those waves one after the other.
        """
        from deghost.physics.boundary import Green, Surface

        spacing = min(2 * np.pi * self.water.vel / omega.real.max() / POINTS_PER_WAVELENGTH, separation)
        x = np.arange(-(self.period + self.margin) / 2, (self.period + self.margin) / 2, spacing)
        below = self.depths.max() + separation
        level, cable = x + 1j * below, self.x + 1j * self.depths
        surface = Surface(x, self.elevation(x))
        to_cable, to_surface, surface_to_cable = (
            Green(cable, level),
            Green(surface.points, level),
            Green(cable, surface.points),
        )
        kz = self.kz(omega, orders)
        along = phasor(-self.step * np.outer(x - self.x[0], orders))
        along *= fade_ends(len(level), self.margin / spacing)[:, None]
        # A sheet of line sources of strength kz / 2 radiates a unit plane wave.
        strengths = propagator(kz, float(self.depths.mean() - below)) * kz * np.float32(spacing / 2)
        total, up = [], []
        for k, strength in zip(omega / self.water.vel, strengths, strict=True):
            sheet = along * strength
            up.append(to_cable(k) @ sheet)
            total.append(up[-1] + self.water.r0 * surface_to_cable(k) @ surface.strengths(k, to_surface(k) @ sheet))
        return grouped(np.array(total), group), np.array(up)


def grouped(values: Array, group: int) -> Array:
    """Means over `group` channels along axis 1. Those that fill no group are left out."""
    if group == 1:
        return values
    return values[:, : values.shape[1] // group * group].reshape(len(values), -1, group, values.shape[2]).mean(axis=2)
