"""Least-squares combinations of P and Vz under a known ghost: Posthumus, ODG and robust ODG."""

from deghost.estimation.noise import NoiseSpectrum, known_noise
from deghost.gather import Array, Depth, Gather
from deghost.messages import require_choice
from deghost.methods.redatuming import output_field
from deghost.methods.shot import Shot, prepare
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.envelope import FILTER_ERROR
from deghost.solvers.wiener import Sensor, flat_ghost, weighted_sum
from deghost.transforms.depth_nodes import at_local_depth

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
    fit_direct: bool = True,
    tiles: bool = True,
) -> Gather:
    """Upgoing pressure by Koene's (2016) equation 2-13 (`posthumus`), 2-15 (`odg`) or 2-16 (`rodg`).

    With `wiener`, ODG also fades the plane waves in which noise outweighs signal. Noise that is not given
    is estimated from the data.
    """
    require_choice("method", method, METHODS)
    shot = prepare(p, vz=vz, water=water, vlmo=vlmo, py=py, fit_direct=fit_direct, tiles=tiles, decay=DECAY)
    given = {"p": (p_noise, 1.0), "vz": (vz_noise, water.impedance)}
    noises = [
        (known_noise(noise.scaled(gain / shot.unit), shot.plane.tiling) if noise else shot.noise(name)).by_tile
        for name, (noise, gain) in given.items()
    ]
    return output_field(shot, weighted_sensors(shot, depth, noises, method, wiener), mode, depth, datum)


def weighted_sensors(
    shot: Shot[Gather], depth: Depth, noises: list[Array], method: str = "odg", wiener: bool = True
) -> Gather:
    waves, smoother = shot.waves, shot.plane.tiling.smoother
    records = shot.tiles("p"), shot.tiles("vz")

    def weights(window: int) -> tuple[Array | float, ...] | None:
        if method == "posthumus":
            return 1.0, 1.0
        if method == "rodg":
            # Equation 2-16 stands for a covariance, which takes a local mean: single samples would follow the noise.
            return _inverse_shares(*(smoother.refine(tiles.smooth_power[window]) for tiles in records))
        return None if wiener else _inverse_shares(*(noise[window] @ smoother.f.shares for noise in noises))

    def at_depth(level: float) -> Gather:
        ghosts = flat_ghost(shot.plane, level), flat_ghost(shot.plane, level, "pressure on vz")
        sensors = list(map(Sensor, records, ghosts, noises))
        return waves.synthesize(lambda window: weighted_sum(waves, window, sensors, weights(window)))

    return shot.confine(at_local_depth(at_depth, depth, shot.plane.highest_k), FILTER_ERROR)


def _inverse_shares(first: Array, second: Array) -> tuple[Array, Array]:
    """Weights in the ratio 1/first : 1/second, kept within 40 dB so that neither sensor's notch is a pole."""
    share = ((second + 1e-30) / (first + second + 2e-30)).clip(1e-4, 1 - 1e-4)
    return share, 1 - share
