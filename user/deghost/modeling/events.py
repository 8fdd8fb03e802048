"""What sends waves up to the cable. The shot is at x = y = 0, and z points down."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from deghost.messages import InputError
from deghost.physics.water import SEAWATER, Water

VELOCITY_GRADIENT = 300.0
"""How fast, in m/s per second, the NMO velocity of `layered_earth` grows under the seabed."""


class PointSource(NamedTuple):
    """Pressure is `amplitude` over distance, and leaves `delay` s after the shot."""

    x: float
    y: float
    z: float
    amplitude: float = 1.0
    delay: float = 0.0


class PlaneWave(NamedTuple):
    """`angle` from the vertical and `azimuth` from the cable, in degrees. It passes the cable's middle at `time`."""

    angle: float
    azimuth: float
    time: float
    amplitude: float = 1.0


Event: TypeAlias = PointSource | PlaneWave


def reflection(t0: float, vnmo: float, amplitude: float = 1.0, water: Water = SEAWATER) -> PointSource:
    """A flat reflector as the source in water whose front has the same apex, curvature and `amplitude`."""
    if vnmo < 1000 or t0 <= 0:
        raise InputError(f"t0={t0:g} vnmo={vnmo:g} is no reflector; give a time above 0 in s, and a velocity in m/s")
    radius = t0 * vnmo**2 / water.vel
    return PointSource(0.0, 0.0, radius, amplitude * radius, t0 - radius / water.vel)


def nmo_velocity(t0: np.ndarray | float, seabed: float, water: Water = SEAWATER) -> np.ndarray:
    return water.vel + VELOCITY_GRADIENT * np.maximum(np.subtract(t0, seabed), 0)


def layered_earth(
    seabed: float, end: float, count: int, *, multiples: int = 0, seed: int = 0, water: Water = SEAWATER
) -> list[PointSource]:
    """A seabed at `seabed` s, its multiples, and `count` random reflectors down to `end` s."""
    random = np.random.default_rng([seed, count])
    events = [reflection(n * seabed, water.vel, (-0.5) ** (n - 1) / n, water) for n in range(1, multiples + 2)]
    for t0 in seabed + (max(end, seabed) - seabed) * (np.arange(count) + random.uniform(0.4, 1, count)) / max(count, 1):
        strength = random.uniform(0.1, 0.45) * random.choice((-1, 1)) * (seabed / t0) ** 0.5
        events.append(reflection(t0, float(nmo_velocity(t0, seabed, water)), strength, water))
    return events


def with_source_ghost(events: Sequence[Event], depth: float, water: Water = SEAWATER) -> list[Event]:
    """Each event from a gun at `depth` m, and from its mirror image. Plane waves leave the gun straight down."""
    doubled: list[Event] = []
    for event in events:
        for shift, sign in ((-depth, 1.0), (depth, -water.r0)):
            if isinstance(event, PlaneWave):
                doubled.append(
                    event._replace(time=event.time + (shift + depth) / water.vel, amplitude=sign * event.amplitude)
                )
            else:
                doubled.append(event._replace(z=event.z + shift, amplitude=sign * event.amplitude))
    return doubled
