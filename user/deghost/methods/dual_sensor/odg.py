"""Least-squares combinations of P and Vz under a known ghost: Posthumus, ODG and robust ODG."""

from collections.abc import Sequence

from deghost.conditioning.design import condition
from deghost.estimation.envelope import FILTER_ERROR, Envelope
from deghost.estimation.noise import NoiseSpectrum, estimate_noise, known_noise
from deghost.gather import Array, Depth, Gather
from deghost.messages import require_choice
from deghost.operators.conditioning import Records
from deghost.operators.operator import Filter, Operator, in_one_go
from deghost.operators.output import design_output
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.tile_ghosts import BOTH_SENSORS, TileGhosts
from deghost.solvers.wiener import Wiener, least_squares_filters
from deghost.transforms.depth_nodes import at_local_depth
from deghost.transforms.local_waves import local_waves
from deghost.transforms.tiles import Tiles

METHODS = ("odg", "posthumus", "rodg")
DECAY = 1.0
"""The two ghosts never vanish together, so there is no pole to move; a slight fade only stems the wrap-around."""
LEAST_SHARE = 1e-4  # Of the two weights. With less, one sensor's notch would be a pole.


def design_odg(
    p: Gather,
    vz: Gather,
    *,
    depth: Depth,
    preserve: bool = False,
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
    repair: bool = False,
    tiles: bool = True,
) -> Operator:
    """Upgoing pressure by Koene's (2016) equation 2-13 (`posthumus`), 2-15 (`odg`) or 2-16 (`rodg`).

    With `wiener`, ODG turns to separation where the sensors disagree with a flat sea, and unless it is to `preserve`
    amplitudes, fades the plane waves in which noise outweighs signal. Noise that is not given is estimated.
    """
    require_choice("method", method, METHODS)
    design = condition(p, water, fit_direct=fit_direct, despike=tiles, repair=repair, vz=vz)
    waves = local_waves(design.p, design.period, water, vlmo, py, tiles=tiles, decay=DECAY)
    spectra, noises = [waves.guide, Tiles(waves.tiling, design.vz)], []
    for own, known, steps in zip(spectra, (p_noise, vz_noise), design.conditioning.values(), strict=True):
        noises.append((known_noise(known.scaled(steps.scale), waves.tiling) if known else estimate_noise(own)).by_tile)
    solver = Wiener(waves, spectra, noises, TileGhosts(waves.plane, depth, BOTH_SENSORS), preserve)
    upgoing = solver if method == "odg" and wiener else _published(solver, method)
    blend = Envelope(design.p, design.period, waves.tiling).blend(FILTER_ERROR, preserve=preserve)
    return Operator(design, upgoing, depth, blend, design_output(waves, mode, datum))


optimal_deghost = in_one_go(design_odg, "optimal_deghost")


def _published(design: Wiener, method: str) -> Filter:
    waves, smoother = design.waves, design.waves.tiling.smoother

    def weights(window: int) -> Sequence[Array | float]:
        if method == "posthumus":
            return 1.0, 1.0
        if method == "rodg":
            # Equation 2-16 stands for a covariance, which takes a local mean: single samples would follow the noise.
            return _inverse_shares(*(smoother.refine(tiles.smooth_power[window]) for tiles in design.tiles))
        return _inverse_shares(*(noise[window] @ smoother.f.shares for noise in design.noises))

    def upgoing(records: Records, depth: Depth | None) -> Gather:
        tiles = design.tiles_of(records)

        def at_depth(level: float) -> Gather:
            ghosts, fade = design.ghosts.at(level), waves.plane.above_zero
            return waves.combine(
                tiles, lambda i: least_squares_filters(ghosts.on(i, waves.aliases(i)), weights(i), fade)
            )

        return at_local_depth(at_depth, design.ghosts.at(depth).depth, waves.plane.highest_k)

    return upgoing


def _inverse_shares(first: Array, second: Array) -> tuple[Array, Array]:
    """Weights in the ratio 1/first : 1/second."""
    share = ((second + 1e-30) / (first + second + 2e-30)).clip(LEAST_SHARE, 1 - LEAST_SHARE)
    return share, 1 - share
