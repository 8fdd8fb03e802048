"""Reflection from an uneven surface as a phase screen, which costs a few FFTs and no matrix."""

from functools import reduce

import numpy as np
from scipy import fft

from deghost.gather import Array
from deghost.physics.waves import phasor, propagator
from deghost.transforms.depth_nodes import depth_nodes

TYPICAL_COSINE = 0.7


class Screen:
    """A surface `depth + relief` m above a periodic row of channels. Spectra are (wavenumber, frequency).

    The relief's delay at a typical angle is applied exactly; what depends on the angle is interpolated.
    """

    def __init__(self, kz: Array, wavenumber: Array, depth: float, relief: Array) -> None:
        typical = TYPICAL_COSINE * wavenumber
        self._is_level = not np.ptp(relief)
        if self._is_level:
            self._shares, self._legs, self._delay = (
                [np.ones((1, 1), "f4")],
                [propagator(kz, depth + float(relief[0]))],
                np.ones((1, 1), "f4"),
            )
            return
        nodes = list(depth_nodes(relief, (1 - TYPICAL_COSINE) * wavenumber[-1], spare=1))
        self._shares = [share[:, None] for _, share in nodes]
        self._legs = [propagator(kz, depth + node) * phasor(typical * node) for node, _ in nodes]
        self._delay = phasor(-np.outer(relief, typical))

    def _up(self, spectrum: Array, legs: list[Array]) -> Array:
        parts = (
            share * fft.ifft(leg * spectrum, axis=0, overwrite_x=True)
            for share, leg in zip(self._shares, legs, strict=True)
        )
        return reduce(np.add, parts)

    def at_surface(self, spectrum: Array, backward: bool = False) -> Array:
        """An upgoing field carried forward to the surface, or a downgoing one `backward`, by channel."""
        legs, delay = self._factors(backward)
        return self._up(spectrum, legs) * delay

    def _factors(self, backward: bool) -> tuple[list[Array], Array]:
        return ([leg.conj() for leg in self._legs], self._delay.conj()) if backward else (self._legs, self._delay)

    def reflect(self, spectrum: Array, adjoint: bool = False) -> Array:
        """Up to the surface and down again, without the reflectivity."""
        legs, delay = self._factors(adjoint)
        if self._is_level:
            return spectrum * np.square(legs[0])
        field = self._up(spectrum, legs) * np.square(delay)
        parts = (
            leg * fft.fft(share * field, axis=0, overwrite_x=True)
            for share, leg in zip(self._shares, legs, strict=True)
        )
        return reduce(np.add, parts)
