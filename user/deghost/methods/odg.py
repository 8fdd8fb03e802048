"""Least-squares combinations of P and Vz under a known ghost: Posthumus, ODG and robust ODG."""

from deghost.gather import Array, Depth, Gather
from deghost.messages import require_choice
from deghost.methods.redatuming import output_field
from deghost.methods.wiener import Sensor, ghost_response, weighted_sum, wiener_upgoing
from deghost.physics.ghost import power
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.depth_nodes import at_local_depth
from deghost.transforms.fk import plane_waves
from deghost.transforms.gaps import fill_dead
from deghost.transforms.noise import NoiseSpectrum, estimate_noise
from deghost.transforms.smoothing import coarsen, refine

METHODS = ("odg", "posthumus", "rodg")
DECAY = 1.0
"""The two ghosts never vanish together, so there is no pole to move; a slight fade only stems the wrap-around."""


def optimal_deghost(
    p: Gather,
    vz: Gather,
    *,
    depth: Depth,
    method: str = "odg",
    wiener: bool = True,
    p_noise: NoiseSpectrum | None = None,
    vz_noise: NoiseSpectrum | None = None,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
) -> Gather:
    """Upgoing pressure by Koene's (2016) equation 2-13 (`posthumus`), 2-15 (`odg`) or 2-16 (`rodg`).

    With `wiener`, ODG also fades the plane waves in which noise outweighs signal. Noise that is not given
    is estimated from the data.
    """
    require_choice("method", method, METHODS)
    p.require_same_grid(vz=vz)
    p, vz, plane = fill_dead(p), fill_dead(vz), plane_waves(p.grid, water, vlmo, py, DECAY)
    spectra = plane.forward(p), plane.forward(vz * -water.impedance)
    noises = p_noise or estimate_noise(p), (vz_noise or estimate_noise(vz)).scaled(water.impedance)

    def at_depth(level: float) -> Gather:
        responses = ghost_response(plane, level), ghost_response(plane, level, "scaled vz")
        return p.like(plane.inverse(_combine(list(map(Sensor, spectra, responses, noises)), method, wiener)))

    return output_field(plane, p, at_local_depth(at_depth, depth, plane.highest_k), mode, depth, datum)


def _combine(sensors: list[Sensor], method: str, wiener: bool) -> Array:
    if method == "posthumus":
        return weighted_sum(sensors, (1.0, 1.0))
    if method == "rodg":
        return weighted_sum(sensors, _inverse_shares(*map(_data_power, sensors)))
    if wiener:
        return wiener_upgoing(*sensors)
    return weighted_sum(sensors, _inverse_shares(*(sensor.noise_power for sensor in sensors)))


def _data_power(sensor: Sensor) -> Array:
    """Equation 2-16 stands for a covariance, which takes a local mean: single samples would follow the noise."""
    block = sensor.response.block
    return refine(coarsen(power(sensor.spectrum), block), block, sensor.spectrum.shape)


def _inverse_shares(first: Array, second: Array) -> tuple[Array, Array]:
    """Weights in the ratio 1/first : 1/second, kept within 40 dB so that neither sensor's notch is a pole."""
    share = ((second + 1e-30) / (first + second + 2e-30)).clip(1e-4, 1 - 1e-4)
    return share, 1 - share
