"""What a stretch of cable records of each upgoing plane wave, under a flat or a known rough sea."""

from dataclasses import dataclass

import numpy as np

from deghost.gather import Array
from deghost.physics.ghost import echo, sensor_ghost
from deghost.physics.water import Water
from deghost.physics.waves import phasor, propagator, vertical_wavenumber
from deghost.transforms import fft
from deghost.transforms.linear import solve_in_single_precision
from deghost.transforms.tapers import fade_ends

OVERSAMPLING = 1.2
SCATTERED_NEPERS = 3.0
"""Downgoing waves past the cone are kept for the boundary condition, until they fade by this much to the cable."""
POINTS_PER_WAVELENGTH = 6


@dataclass(frozen=True)
class Stretch:
    """Channels at `x` (from the stretch's middle) and `depths`, within one `period` of a Fourier series.

    Each operator takes frequencies and wavenumbers, and returns the total and the upgoing pressure as
    (frequency, channel, wave).
    """

    x: Array
    depths: Array
    period: float
    water: Water
    sea_x: Array | None = None
    sea: Array | None = None

    def _waves(self, kx: Array, kz: Array, x: Array, below: Array) -> Array:
        """Plane waves that have come `below` m along their way."""
        below = np.asarray(below[:1] if np.ptp(below) == 0 else below, np.float32)
        # Waves to the left and to the right share their vertical phase.
        _, distinct, copies = np.unique(np.abs(kx), return_index=True, return_inverse=True)
        return phasor(-np.outer(x, kx)) * propagator(kz[:, None, distinct], below[:, None]).take(copies, axis=-1)

    def kz(self, omega: Array, kx: Array) -> Array:
        return vertical_wavenumber(omega[:, None], self.water.vel, kx.astype(np.float32))

    def _upgoing(self, kx: Array, kz: Array, x: Array, z: Array) -> Array:
        return self._waves(kx, kz, x, self.depths.mean() - z)

    def elevation(self, x: Array) -> Array:
        assert self.sea_x is not None and self.sea is not None
        return np.interp(x, self.sea_x, self.sea)

    def flat_sea(self, omega: Array, kx: Array, component: str = "p") -> tuple[Array, Array]:
        kz = self.kz(omega, kx)
        up = self._upgoing(kx, kz, self.x, self.depths)
        reflected = echo(kz[:, None, :], self.depths.astype(np.float32)[:, None], self.water.r0)
        return up * sensor_ghost(reflected, component), up

    def plane_waves(self, omega: Array, kx: Array) -> tuple[Array, Array]:
        """Rayleigh's method: downgoing plane waves whose sum cancels each upgoing one on the surface."""
        step = 2 * np.pi / self.period
        reach = int((omega.real.max() / self.water.vel + SCATTERED_NEPERS / self.depths.mean()) / step)
        orders = np.arange(-reach, reach + 1)
        count = fft.fast_length(int(OVERSAMPLING * len(orders)) + 8)
        x = self.period * fft.fftfreq(count)
        # The sea fades towards the period's ends, where it has to meet itself.
        z = -self.elevation(x) * fft.ifftshift(fade_ends(count, count * self.margin / self.period / 3))
        kz, down_kz = self.kz(omega, kx), self.kz(omega, step * orders)
        up, down = (
            fft.ifft(field, axis=1, overwrite=True)[:, orders]
            for field in (self._upgoing(kx, kz, x, z), self._waves(step * orders, down_kz, x, z))
        )
        at_cable = self._upgoing(kx, kz, self.x, self.depths)
        scattered = self._waves(step * orders, down_kz, self.x, self.depths) @ solve_in_single_precision(down, up)
        return at_cable - self.water.r0 * scattered, at_cable

    @property
    def margin(self) -> float:
        return float(self.period - np.ptp(self.x)) / 2

    def integral(self, omega: Array, kx: Array, separation: float) -> tuple[Array, Array]:
        """Asgedom et al.'s (2017) equation 4, with Vz on the separation level as plane waves (equation 5).

        The direct and the scattered term of equation A-1 are applied to those waves one after the other.
        """
        from deghost.physics.boundary import Green, Surface

        spacing = min(2 * np.pi * self.water.vel / omega.real.max() / POINTS_PER_WAVELENGTH, separation)
        x = np.arange(-(self.period + self.margin) / 2, (self.period + self.margin) / 2, spacing)
        level, cable = x + 1j * (self.depths.max() + separation), self.x + 1j * self.depths
        surface = Surface(x, self.elevation(x))
        to_cable, to_surface, surface_to_cable = (
            Green(cable, level),
            Green(surface.points, level),
            Green(cable, surface.points),
        )
        kz = self.kz(omega, kx)
        taper = fade_ends(len(level), self.margin / spacing)[:, None]
        # A sheet of line sources of strength kz / 2 radiates a unit plane wave.
        sheets = self._upgoing(kx, kz, level.real, level.imag) * taper * (kz[:, None, :] * np.float32(spacing / 2))
        total, up = [], []
        for k, sheet in zip(omega / self.water.vel, sheets, strict=True):
            up.append(to_cable(k) @ sheet)
            total.append(up[-1] + self.water.r0 * surface_to_cable(k) @ surface.strengths(k, to_surface(k) @ sheet))
        return np.array(total), np.array(up)
