"""The ghost of a flat sea, in terms of the ghost term: the downgoing wave that a unit upgoing wave leaves."""

from typing import TypeVar

import numpy as np

from deghost.gather import Array, Gather, Spread
from deghost.physics.water import Water
from deghost.physics.waves import phasor, propagator

Field = TypeVar("Field", Array, Gather, Spread)


def ghost_delay(depth: Array | float, water: Water, cosine: Array | float = 1.0) -> Array:
    """Two-way time from the cable to the surface (Koene, 2016, equation 1-1)."""
    return np.asarray(2 * depth * cosine / water.vel)


def ghost_term(kz: Array, depth: Array | float, r0: float) -> Array:
    """-r0 exp(-2 i kz depth)."""
    return -r0 * propagator(kz, 2 * depth)


def delayed_ghost_term(omega: Array | float, delay: Array | float, r0: Array | float) -> Array:
    """The ghost term of a wave whose ghost delay is known: -r0 exp(-i w delay)."""
    return -r0 * phasor(np.asarray(-omega * delay))


def pressure_ghost(reflected: Array) -> Array:
    """Total over upgoing pressure, for the ghost term `reflected` (Koene, 2016, equation 1-11)."""
    return 1 + reflected


def velocity_ghost(reflected: Array) -> Array:
    """Total over upgoing Vz, for the ghost term `reflected` (Koene, 2016, equation 1-11)."""
    return 1 - reflected


def sensor_ghost(reflected: Array, component: str) -> Array:
    return pressure_ghost(reflected) if component == "p" else velocity_ghost(reflected)


def upgoing_part(p: Field, scaled_vz: Field) -> Field:
    """(P - F Vz) / 2 (Day et al., 2013, equation 4)."""
    return (p - scaled_vz) * 0.5


def power(values: Array, out: Array | None = None) -> Array:
    squares = np.abs(values, out=out)
    squares *= squares
    return squares


def damped_inverse(response: Array, eps: Array | float) -> Array:
    """G* / (|G|² + eps) (Koene, 2016, equation 1-7)."""
    return np.conj(response) * (1 / (power(response) + eps))
