"""Plane waves in water. Time dependence is exp(+i w t), z points down, and wavenumbers are angular."""

import numpy as np

from deghost.gather import Array
from deghost.messages import InputError


def vertical_wavenumber(omega: Array | complex, vel: float, kx: Array | float, ky: Array | float = 0.0) -> Array:
    """kz = sqrt(w²/c² - kx² - ky²) (Day et al., 2013, equation 5), on the branch where exp(-i kz z) decays."""
    square = np.asarray(kx**2 + ky**2 - (omega / vel) ** 2)
    return -1j * np.sqrt(square.real + 1j * np.abs(square.imag))


def incidence_cosine(vel: float, px: Array | float, py: Array | float = 0.0) -> Array:
    """Cosine of the angle from the vertical for horizontal slownesses px and py; 0 outside the cone."""
    return np.sqrt(np.maximum(1 - vel**2 * (px**2 + py**2), 0))


def require_propagating(name: str, slowness: float, vel: float) -> None:
    if abs(slowness) * vel > 1 + 1e-4:
        raise InputError(f"{name} has a slowness of {slowness:g}, beyond 1/vel = {1 / vel:.3g}; give it in s/m")


def phasor(phase: Array) -> Array:
    """exp(i phase) in single precision; numpy's real sine and cosine are ten times as fast as its complex exp."""
    angle = np.asarray(phase.real, np.float32)
    result = np.empty(angle.shape, np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    if np.iscomplexobj(phase):
        # The floor keeps evanescent waves clear of denormal numbers, which are slow.
        result *= np.exp(np.maximum(-phase.imag, -18), dtype=np.float32)
    return result


def propagator(kz: Array, distance: Array | float) -> Array:
    """What a plane wave becomes after `distance` m of vertical travel in its own direction."""
    return phasor(-kz * distance)


def extrapolator(kz: Array, distance: float) -> Array:
    """`propagator` for a distance of either sign. Run backwards, evanescent waves would grow, so they fade."""
    forward = propagator(kz, abs(distance))
    if distance >= 0:
        return forward
    strength = np.square(np.abs(forward))
    return np.conj(forward) / np.maximum(strength, strength.max() / 2)
