"""The ghost term of a known rough sea by Rayleigh's method: downgoing plane waves that cancel each upgoing one on it.

What the sea's waves add to it changes slowly with frequency, so that is solved for at a few and interpolated.
"""

import numpy as np

from deghost.gather import Array
from deghost.physics.ghost import pressure_ghost
from deghost.physics.waves import propagator
from deghost.solvers.spatial_window import SpatialWindow, grouped
from deghost.transforms import fft
from deghost.transforms.linear import solve_in_own_precision
from deghost.transforms.parallel import thread_map
from deghost.transforms.tapers import hann_step

OVERSAMPLING = 1.1  # Points on the surface for each plane wave.
SCATTERED_NEPERS = 2.0
"""Downgoing waves past the cone are kept for the boundary condition, until they fade by this much to the cable."""
PHASE_STEP, FEWEST_STEPS = 0.085, 4
"""From one solved frequency to the next, the wavenumber times the sea's rms elevation grows by no more than this."""
BEYOND_CONE = 2  # Orders. The ends of a spatial window smear a grazing wave that far.


class Scattering:
    """A `SpatialWindow.flat_sea` for frequencies up to that of `highest`, whose imaginary part they share."""

    def __init__(self, cable: SpatialWindow, highest: complex) -> None:
        self._cable, self._depth, top = (
            cable,
            float(cable.depths.mean()),
            highest.real * 1.0001,
        )
        rms = np.sqrt(np.mean(np.square(cable.elevation(cable.x))))
        steps = max(int(np.ceil(top / cable.water.vel * rms / PHASE_STEP)), FEWEST_STEPS)
        self.omegas = np.linspace(0, top, steps + 1)
        """The solved ones. The frequencies of one call have to lie between two of them."""
        tops = np.append(self.omegas[1:], top)
        # The costliest go first, so that the threads end together.
        solved = thread_map(lambda i: self._solve(self.omegas[i] + 1j * highest.imag, tops[i]), range(steps, -1, -1))
        self._excess = solved[::-1]

    def _reach(self, omega: float) -> int:
        return int((omega / self._cable.water.vel + SCATTERED_NEPERS / self._depth) / self._cable.step) + BEYOND_CONE

    def _solve(self, omega: complex, top: float) -> Array:
        """As (downgoing, upgoing order) at the mean sea level: the ghost term less a flat sea's, over the wave's kz."""
        cable, reach, cone = self._cable, self._reach(top), cone_orders(self._cable, top)
        orders, count = np.arange(-reach, reach + 1), fft.fast_length(int(OVERSAMPLING * (2 * reach + 1)) + 8)
        # The sea fades towards the period's ends, where it has to meet itself.
        half = cable.period / 2
        x = (cable.x[0] + half + cable.period / count * np.arange(count)) % cable.period - half
        heights = (cable.elevation(x) * hann_step(half - np.abs(x), 0, cable.margin / 3)).astype(np.float32)
        kz = cable.kz(np.array([omega], np.complex64), orders[reach:]).T
        kz[np.abs(kz) < cable.step / 8] = cable.step / 8

        def on_surface(travelled: Array, own: Array) -> Array:
            """Each wave's spectrum is that of its vertical phase, shifted. Left and right share that."""
            spectra = fft.ifft(travelled, overwrite=True)
            twice = np.concatenate([spectra, spectra, spectra[:, : len(orders)]], axis=1)
            runs = np.lib.stride_tricks.sliding_window_view(twice, len(orders), axis=1)
            return runs[np.abs(own), (-reach - own) % count].T

        # The flat sea's part is taken out ahead of the solve. Over kz, what is left has a limit for grazing waves.
        falling, rising = propagator(kz, -heights), kz[: cone + 1]
        excess = (propagator(rising, heights) - falling[: cone + 1]) * (1 / rising)
        incident = on_surface(excess, np.arange(-cone, cone + 1))
        return solve_in_own_precision(on_surface(falling, orders), incident)

    def __call__(self, omega: Array, orders: Array, group: int) -> tuple[Array, Array]:
        cable, reach, r0 = self._cable, self._reach(omega[-1].real), self._cable.water.r0
        waves, down, own = self._interpolated(omega.real, reach, orders), np.arange(-reach, reach + 1), orders + reach
        kz = cable.kz(omega, down)
        leg = propagator(kz, self._depth)
        waves *= (-r0 * kz * leg)[:, None, own]
        if not cable.is_level:
            flat, up = cable.flat_sea(omega, orders, group)
            return flat + grouped(cable.at_cable(down, kz, cable.depths), group) @ waves, up
        means = cable.along_cable(down, group).sum(axis=0) * np.float32(1 / group)
        waves *= (means * leg)[..., None]
        waves[:, own, np.arange(len(own))] += (means * pressure_ghost(-r0 * leg * leg))[:, own]
        return cable.in_groups(waves, -reach, group), cable.upgoing(omega, orders)

    def _interpolated(self, omega: Array, reach: int, orders: Array) -> Array:
        """`_solve` at each frequency, for downgoing orders up to `reach`."""
        below = int(self.omegas.searchsorted(omega[-1])) - 1
        ends = np.empty((2, 2 * reach + 1, len(orders)), np.complex64)
        for end, solved in zip(ends, self._excess[below:], strict=False):
            rows = solved[len(solved) // 2 - reach :][: len(end)]
            rows.take(orders + solved.shape[1] // 2, axis=1, out=end, mode="wrap")
        shares = (omega - self.omegas[below]) / self.omegas[1]
        mixed = np.array([1 - shares, shares], np.float32).T @ ends.reshape(2, -1).view(np.float32)
        return mixed.view(np.complex64).reshape(len(omega), *ends.shape[1:])


def cone_orders(cable: SpatialWindow, omega: float) -> int:
    """The highest order of an upgoing wave."""
    return int(omega / cable.water.vel / cable.step) + BEYOND_CONE
