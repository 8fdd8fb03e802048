"""The upgoing wave that best explains one or more ghosted sensors, with weights taken from the data."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from deghost.gather import Array
from deghost.physics.ghost import echo, power, pressure_ghost, velocity_ghost
from deghost.transforms.fk import PlaneWaves, once_per_geometry
from deghost.transforms.noise import NoiseSpectrum
from deghost.transforms.smoothing import coarsen, refine

FLOOR = 2e-4
"""The least damping, for the errors of a finite cable, which no noise estimate sees."""
NOTCH_WIDTH = 3e-3
NOTCH_MISFIT_SHARE = 0.3
"""Much of the power in a notch is signal that the finite cable smears into it; only this share counts as error."""


class Response:
    """A sensor's ghost on the plane waves, with the local means of it that every gather needs."""

    def __init__(self, plane: PlaneWaves, ghost: Array) -> None:
        self.plane, self.ghost = plane, ghost
        self.block = plane.block(hertz=3, metres=400)
        self.conjugate = np.conj(ghost)
        self.gain = power(ghost)
        self.mean_gain = coarsen(self.gain, self.block)
        self.notch = np.exp(-np.minimum(self.gain / NOTCH_WIDTH, 20))
        self.mean_notch = coarsen(self.notch, self.block)
        self.mean_notch_gain = coarsen(self.notch * self.gain, self.block)


@once_per_geometry
def ghost_response(plane: PlaneWaves, depth: float, field: str = "p", frequencies: int | None = None) -> Response:
    """The ghost on P, on Vz (`vz`), or on -rho c Vz relative to the upgoing pressure (`scaled vz`)."""
    band = np.s_[:, :frequencies]
    reflected = echo(plane.kz[band], depth, plane.water.r0)
    if field == "p":
        return Response(plane, pressure_ghost(reflected))
    obliquity = plane.water.impedance / plane.impedance[band] if field == "scaled vz" else 1
    return Response(plane, obliquity * velocity_ghost(reflected))


class Sensor(NamedTuple):
    """A record's f-k spectrum, how the upgoing wave shows in it, and its noise."""

    spectrum: Array
    response: Response
    noise: NoiseSpectrum

    @property
    def noise_power(self) -> Array:
        plane = self.response.plane
        return self.noise.at(plane.f[None, : self.spectrum.shape[-1]]) * plane.noise_gain


def weighted_sum(sensors: Sequence[Sensor], weights: Sequence[Array | float], prior: float = 0.0) -> Array:
    """sum(w G* D) / (sum(w |G|²) + prior): Koene's (2016) equations 2-13, 2-15 and 2-16, by the choice of w."""
    pairs = list(zip(sensors, weights, strict=True))
    total = reduce(np.add, (weight * sensor.response.gain for sensor, weight in pairs))
    total += prior + 1e-30
    return reduce(np.add, (weight / total * sensor.response.conjugate * sensor.spectrum for sensor, weight in pairs))


def signal_to_noise(sensors: Sequence[Sensor]) -> list[Array]:
    """For each sensor, upgoing power over the power of its noise and of its ghost model's error.

    The model's error is the power found in the notches, where neither signal nor noise should leave any.
    """
    block = sensors[0].response.block
    powers = [power(sensor.spectrum) for sensor in sensors]
    means = [coarsen(values, block).astype(float) for values in powers]
    noises = [coarsen(sensor.noise_power, (1, block[1])).astype(float) for sensor in sensors]
    heard = expected = np.float64(0)
    for sensor, mean, noise in zip(sensors, means, noises, strict=True):
        trust = 1 / (noise + 1e-3 * mean + 1e-100)
        heard = heard + trust * np.maximum(mean - noise, 0.02 * noise)
        expected = expected + trust * sensor.response.mean_gain
    signal = heard / expected + 1e-100

    ratios = []
    for sensor, values, noise in zip(sensors, powers, noises, strict=True):
        response = sensor.response
        values *= response.notch
        in_notch = (coarsen(values, block) - noise * response.mean_notch) / signal
        misfit = np.maximum(in_notch - response.mean_notch_gain, 0) / (response.mean_notch + 1e-3)
        damping = np.minimum(noise / signal + FLOOR + NOTCH_MISFIT_SHARE * misfit, 1e12)
        ratios.append(1 / refine(damping.astype(np.float32), block, values.shape))
    return ratios


def wiener_upgoing(*sensors: Sensor) -> Array:
    """The estimate with the least expected error."""
    return weighted_sum(sensors, signal_to_noise(sensors), prior=1.0)
