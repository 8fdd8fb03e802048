"""A single-channel profile or a stack, in which each trace is its own shot and its waves are vertical."""

from deghost.conditioning.design import condition_profile
from deghost.estimation.envelope import INVERSE_ERROR, Envelope
from deghost.estimation.ghost_parameters import GhostParameters, estimate_ghosts
from deghost.estimation.local_spectra import trace_spectra
from deghost.estimation.noise import known_noise, noise_by_trace
from deghost.gather import Depth, Gather
from deghost.operators.operator import Operator, pass_through
from deghost.physics.water import Water
from deghost.solvers.tile_ghosts import TileGhosts
from deghost.solvers.wiener import Wiener
from deghost.transforms.local_waves import LocalWaves
from deghost.transforms.plane_waves import plane_waves
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import Tiling

WINDOW_ERROR = 0.015
"""The share of a window's power that counts as noise. No neighbours average out what its taper does to the ghost."""


def design_profile(
    p: Gather, depth: Depth | None, source: float | None, both: bool, water: Water, preserve: bool
) -> tuple[Operator, GhostParameters]:
    """The delay is found trace by trace; the traces share only their wavelet and their noise."""
    design = condition_profile(p)
    period, tiling = design.period, Tiling.by_trace(p.grid, design.period)
    waves = LocalWaves(plane_waves(tiling, water, 0.0), Tiles(tiling, design.p).with_fx())
    noise = known_noise(noise_by_trace(p / design.restore.unit, period), tiling)
    found = estimate_ghosts(trace_spectra(waves.guide, noise.ambient, period), period, water, depth, source)
    cable, source = found.depths, found.source if both else None
    if cable is None:
        return pass_through(design), found
    envelope, errors = Envelope(design.p, period, tiling), noise.by_tile + WINDOW_ERROR * waves.guide.smooth_power
    ghosts = TileGhosts(waves.plane, cable, source=source)
    wiener = Wiener(waves, [waves.guide], [errors], ghosts, preserve, envelope.quiet_zones)
    return Operator(design, wiener, cable, envelope.blend(INVERSE_ERROR, source, preserve)), found
