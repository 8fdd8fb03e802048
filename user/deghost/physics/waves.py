"""Plane waves in water. Time dependence is exp(+i w t), z points down, and wavenumbers are angular."""

import numpy as np

from deghost.gather import Array
from deghost.messages import InputError


def vertical_wavenumber(omega: Array | complex, vel: float, kx: Array | float, ky: Array | float = 0.0) -> Array:
    """kz = sqrt(w²/c² - kx² - ky²) (Day et al., 2013, equation 5), on the branch where exp(-i kz z) decays."""
    square = np.asarray(kx**2 + ky**2 - (omega / vel) ** 2)
    # In real arithmetic, which is several times as fast as numpy's complex root.
    larger = np.sqrt((np.abs(square) + np.abs(square.real)) / 2)
    smaller = np.divide(np.abs(square.imag), 2 * larger, out=np.zeros_like(larger), where=larger > 0)
    kz, is_evanescent = np.empty(square.shape, np.result_type(square, 1j)), square.real > 0
    kz.real, kz.imag = np.where(is_evanescent, smaller, larger), -np.where(is_evanescent, larger, smaller)
    return kz


def incidence_cosine(vel: float, px: Array | float, py: Array | float = 0.0) -> Array:
    """Cosine of the angle from the vertical for horizontal slownesses px and py; 0 outside the cone."""
    return np.sqrt(np.clip(1 - vel**2 * (px**2 + py**2), 0, 1))


def require_propagating(name: str, slowness: float, vel: float) -> None:
    if abs(slowness) * vel > 1 + 1e-4:
        raise InputError(f"{name} has a slowness of {slowness:g}, beyond 1/vel = {1 / vel:.3g}; give it in s/m")


def phasor(phase: Array) -> Array:
    """exp(i phase) in single precision; numpy's real sine and cosine are ten times as fast as its complex exp."""
    return _polar(phase.real, -phase.imag if np.iscomplexobj(phase) else None)


def _polar(angle: Array, growth: Array | None) -> Array:
    angle = np.asarray(angle, np.float32)
    # The floor keeps evanescent waves clear of denormal numbers, which are slow.
    size = np.float32(1) if growth is None else np.exp(np.maximum(growth, -18), dtype=np.float32)
    result = np.empty(angle.shape, np.complex64)
    np.multiply(np.cos(angle), size, out=result.real)
    np.multiply(np.sin(angle), size, out=result.imag)
    return result


def propagator(kz: Array, distance: Array | float) -> Array:
    """What a plane wave becomes after `distance` m of vertical travel in its own direction."""
    return _polar(-kz.real * distance, kz.imag * distance)


def extrapolator(kz: Array, distance: float) -> Array:
    """`propagator` for a distance of either sign. Run backwards, evanescent waves would grow, so they fade."""
    forward = propagator(kz, abs(distance))
    if distance >= 0:
        return forward
    strength = np.square(np.abs(forward))
    return np.conj(forward) / np.maximum(strength, strength.max() / 2)
