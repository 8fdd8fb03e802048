"""The search for the ghost model that P, Vz and Vy agree on (Koene, 2016, equations 4-5 and 4-6).

The cross ghost's cost is the data's energy less what the best upgoing wave explains (equation A-31). That is
linear in the sensors' auto- and cross-spectra, so all trials on all cells of a slowness are one matrix product.
"""

from typing import NamedTuple

import numpy as np

from deghost.gather import Array
from deghost.physics.ghost import delayed_ghost_term, power, pressure_ghost, velocity_ghost


class Trial(NamedTuple):
    """Ghost models, as arrays that broadcast against frequency on their last axis.

    `vertical` and `crossline` are what Vz and Vy, in pressure units and weighted by their noise, record of a
    unit wave: cos(angle) and c py, each times the sensor's weight.
    """

    delay: Array
    r0: Array | float
    vertical: Array
    crossline: Array

    def ghosts(self, omega: Array) -> tuple[Array, Array, Array]:
        """The ghosts of P and of Vz, and the sum of all three sensors' squared responses."""
        reflected = delayed_ghost_term(omega, self.delay, self.r0)
        on_p, on_z = pressure_ghost(reflected), velocity_ghost(reflected)
        return on_p, on_z, power(on_p) * (1 + self.crossline**2) + power(on_z) * self.vertical**2 + np.float32(1e-4)

    def matched(self, omega: Array, p: Array, z: Array, y: Array | float = 0.0) -> tuple[Array, Array]:
        """The numerator and the denominator of ODG (equation 2-15)."""
        on_p, on_z, gain = self.ghosts(omega)
        return on_p.conj() * (p + self.crossline * y) + on_z.conj() * self.vertical * z, gain


def spectral_products(p: Array, z: Array, y: Array | None) -> Array:
    """Real auto- and cross-spectra, side by side on the last axis."""
    pz = p * z.conj()
    products = [power(p), power(z), pz.real, pz.imag]
    if y is not None:
        yz = y * z.conj()
        products += [power(y), (p * y.conj()).real, yz.real, yz.imag]
    return np.concatenate(products, axis=-1)


def explained_energy(products: Array, trial: Trial, omega: Array) -> Array:
    """(..., *trials) from `spectral_products` (..., products)."""
    on_p, on_z, gain = trial.ghosts(omega)
    mixed, p_share = 2 * on_p.conj() * on_z, power(on_p) / gain
    real, imaginary = (part * trial.vertical / gain for part in (mixed.real, -mixed.imag))
    weights = [p_share, power(on_z) * trial.vertical**2 / gain, real, imaginary]
    if products.shape[-1] > 4 * len(omega):
        weights += [trial.crossline * part for part in (trial.crossline * p_share, 2 * p_share, real, imaginary)]
    basis = np.concatenate(weights, axis=-1).reshape(-1, products.shape[-1])
    return (products.reshape(-1, products.shape[-1]) @ basis.T).reshape(products.shape[:-1] + gain.shape[:-1])
