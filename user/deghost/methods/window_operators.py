"""What a stretch of cable records of each upgoing plane wave, under a flat or a known rough sea."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import fft

from deghost.gather import Array
from deghost.physics.ghost import echo
from deghost.physics.water import Water
from deghost.physics.waves import phasor, propagator, vertical_wavenumber
from deghost.transforms.tapers import fade_ends

SCATTERED_WAVENUMBERS = 0.15
"""How far past the cone, in rad/m, downgoing waves are kept to meet the boundary condition."""
POINTS_PER_WAVELENGTH = 5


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
        return phasor(-np.outer(x, kx)) * propagator(kz[:, None, :], below[:, None])

    def _kz(self, omega: Array, kx: Array) -> Array:
        return vertical_wavenumber(omega[:, None], self.water.vel, kx.astype(np.float32))

    def _upgoing(self, kx: Array, kz: Array, x: Array, z: Array) -> Array:
        return self._waves(kx, kz, x, self.depths.mean() - z)

    def elevation(self, x: Array) -> Array:
        assert self.sea_x is not None and self.sea is not None
        return np.interp(x, self.sea_x, self.sea)

    def flat_sea(self, omega: Array, kx: Array, sign: int = 1) -> tuple[Array, Array]:
        """`sign` is -1 for Vz."""
        kz = self._kz(omega, kx)
        up = self._upgoing(kx, kz, self.x, self.depths)
        return up * (1 + sign * echo(kz[:, None, :], self.depths.astype(np.float32)[:, None], self.water.r0)), up

    def plane_waves(self, omega: Array, kx: Array) -> tuple[Array, Array]:
        """Rayleigh's method: downgoing plane waves whose sum cancels each upgoing one on the surface."""
        step = 2 * np.pi / self.period
        reach = int((omega.real.max() / self.water.vel + SCATTERED_WAVENUMBERS) / step)
        orders = np.arange(-reach, reach + 1)
        count = fft.next_fast_len(int(1.5 * len(orders)) + 16)
        x = self.period * fft.fftfreq(count)
        # The sea fades towards the period's ends, where it has to meet itself.
        z = -self.elevation(x) * fft.ifftshift(fade_ends(count, count * self._margin / self.period / 3))
        kz, down_kz = self._kz(omega, kx), self._kz(omega, step * orders)
        up, down = (
            fft.ifft(field, axis=1, overwrite_x=True)[:, orders]
            for field in (self._upgoing(kx, kz, x, z), self._waves(step * orders, down_kz, x, z))
        )
        at_cable = self._upgoing(kx, kz, self.x, self.depths)
        scattered = self._waves(step * orders, down_kz, self.x, self.depths) @ np.linalg.solve(down, up)
        return at_cable - self.water.r0 * scattered, at_cable

    @property
    def _margin(self) -> float:
        return float(self.period - np.ptp(self.x)) / 2

    def integral(self, omega: Array, kx: Array, separation: float, fmax: float) -> tuple[Array, Array]:
        """Asgedom et al.'s (2017) equation 4, with Vz on the separation level as plane waves (equation 5).

        The direct and the scattered term of equation A-1 are applied to those waves one after the other.
        """
        level, surface, greens = self._integral_geometry(separation, fmax)
        to_cable, to_surface, surface_to_cable = greens
        kz, spacing = self._kz(omega, kx), level[1].real - level[0].real
        taper = fade_ends(len(level), self._margin / spacing)[:, None]
        # A sheet of line sources of strength kz / 2 radiates a unit plane wave.
        sheets = self._upgoing(kx, kz, level.real, level.imag) * taper * (kz[:, None, :] * np.float32(spacing / 2))
        total, up = [], []
        for k, sheet in zip(omega / self.water.vel, sheets, strict=True):
            up.append(to_cable(k) @ sheet)
            total.append(up[-1] + self.water.r0 * surface_to_cable(k) @ surface.strengths(k, to_surface(k) @ sheet))
        return np.array(total), np.array(up)

    @cached_property
    def _geometries(self) -> dict[tuple[float, float], Any]:
        return {}

    def _integral_geometry(self, separation: float, fmax: float) -> Any:
        from deghost.physics.boundary import Green, Surface

        if (separation, fmax) not in self._geometries:
            spacing = min(self.water.vel / fmax / POINTS_PER_WAVELENGTH, separation, 3.0)
            half = (self.period + self._margin) / 2
            x = np.arange(-half, half, spacing)
            level, cable = x + 1j * (self.depths.max() + separation), self.x + 1j * self.depths
            surface = Surface(x, self.elevation(x))
            greens = Green(cable, level), Green(surface.points, level), Green(cable, surface.points)
            self._geometries[separation, fmax] = level, surface, greens
        return self._geometries[separation, fmax]
