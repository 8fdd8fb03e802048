"""The echo of a known rough sea by Rayleigh's method: downgoing plane waves that cancel each upgoing one on it.

What the waves add to a flat sea's echo changes slowly with frequency, so it is solved for at a few and interpolated.
"""

import numpy as np

from deghost.gather import Array
from deghost.physics.ghost import pressure_ghost
from deghost.physics.waves import propagator
from deghost.solvers.stretch_operators import Stretch, grouped
from deghost.transforms import fft
from deghost.transforms.linear import solve_in_own_precision
from deghost.transforms.parallel import thread_map
from deghost.transforms.tapers import hann_step

OVERSAMPLING = 1.1
SCATTERED_NEPERS = 2.0
"""Downgoing waves past the cone are kept for the boundary condition, until they fade by this much to the cable."""
PHASE_STEP, FEWEST_STEPS = 0.085, 4
"""From one solved frequency to the next, the wavenumber times the sea's rms elevation grows by no more than this."""
BEYOND_CONE = 2
"""Orders. The ends of a stretch smear a grazing wave that far."""


class Scattering:
    """For frequencies up to that of `highest`, whose imaginary part they share. It is called as `Stretch.flat_sea`."""

    def __init__(self, stretch: Stretch, highest: complex) -> None:
        self._stretch, self._depth, top = stretch, float(stretch.depths.mean()), highest.real * 1.0001
        rms = np.sqrt(np.mean(np.square(stretch.elevation(stretch.x))))
        steps = max(int(np.ceil(top / stretch.water.vel * rms / PHASE_STEP)), FEWEST_STEPS)
        self.omegas = np.linspace(0, top, steps + 1)
        """The solved ones. The frequencies of one call have to lie between two of them."""
        tops = np.append(self.omegas[1:], top)
        # The costliest go first, so that the threads end together.
        solved = thread_map(lambda i: self._solve(self.omegas[i] + 1j * highest.imag, tops[i]), range(steps, -1, -1))
        self._excess = solved[::-1]

    def _reach(self, omega: float) -> int:
        return (
            int((omega / self._stretch.water.vel + SCATTERED_NEPERS / self._depth) / self._stretch.step) + BEYOND_CONE
        )

    def _solve(self, omega: complex, top: float) -> Array:
        """As (downgoing order, upgoing order) at the mean sea level: the echo less a flat sea's, over the wave's kz."""
        stretch, reach, cone = self._stretch, self._reach(top), cone_orders(self._stretch, top)
        orders, count = np.arange(-reach, reach + 1), fft.fast_length(int(OVERSAMPLING * (2 * reach + 1)) + 8)
        # The sea fades towards the period's ends, where it has to meet itself.
        half = stretch.period / 2
        x = (stretch.x[0] + half + stretch.period / count * np.arange(count)) % stretch.period - half
        heights = (stretch.elevation(x) * hann_step(half - np.abs(x), 0, stretch.margin / 3)).astype(np.float32)
        kz = stretch.kz(np.array([omega], np.complex64), orders[reach:]).T
        kz[np.abs(kz) < stretch.step / 8] = stretch.step / 8

        def on_surface(travelled: Array, own: Array) -> Array:
            """Each wave's spectrum is that of its vertical phase, shifted. Left and right share that."""
            spectra = fft.ifft(travelled, overwrite=True)
            twice = np.concatenate([spectra, spectra, spectra[:, : len(orders)]], axis=1)
            runs = np.lib.stride_tricks.sliding_window_view(twice, len(orders), axis=1)
            return runs[np.abs(own), (-reach - own) % count].T

        # The flat sea's echo is taken out ahead of the solve. Over kz, what is left has a limit for grazing waves.
        falling, rising = propagator(kz, -heights), kz[: cone + 1]
        excess = (propagator(rising, heights) - falling[: cone + 1]) * (1 / rising)
        incident = on_surface(excess, np.arange(-cone, cone + 1))
        return solve_in_own_precision(on_surface(falling, orders), incident)

    def __call__(self, omega: Array, orders: Array, group: int) -> tuple[Array, Array]:
        stretch, reach, r0 = self._stretch, self._reach(omega[-1].real), self._stretch.water.r0
        waves, down, own = self._interpolated(omega.real, reach, orders), np.arange(-reach, reach + 1), orders + reach
        kz = stretch.kz(omega, down)
        leg = propagator(kz, self._depth)
        waves *= (-r0 * kz * leg)[:, None, own]
        if not stretch.is_level:
            flat, up = stretch.flat_sea(omega, orders, group)
            return flat + grouped(stretch.at_cable(down, kz, stretch.depths), group) @ waves, up
        means = stretch.along_cable(down, group).sum(axis=0) * np.float32(1 / group)
        waves *= (means * leg)[..., None]
        waves[:, own, np.arange(len(own))] += (means * pressure_ghost(-r0 * leg * leg))[:, own]
        return stretch.in_groups(waves, -reach, group), stretch.upgoing(omega, orders)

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


def cone_orders(stretch: Stretch, omega: float) -> int:
    """The highest order of an upgoing wave."""
    return int(omega / stretch.water.vel / stretch.step) + BEYOND_CONE
