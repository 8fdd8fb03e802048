"""A single-channel profile or a stack, in which each trace is its own shot and its waves are vertical."""

import numpy as np

from deghost.estimation.depth_scores import CERTAIN
from deghost.estimation.envelope import INVERSE_ERROR, Envelope
from deghost.estimation.ghost_parameters import GhostParameters, Stated, estimate_ghosts, scan_of
from deghost.estimation.local_spectra import LocalSpectra, Times, searched, trace_spectra
from deghost.estimation.low_cut import low_cut
from deghost.estimation.noise import NoiseSpectrum, known_noise, noise_by_trace
from deghost.estimation.swell import MOVING, moving_ghost
from deghost.operators.operator import DesignRecords, Operator, pass_through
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
    design: DesignRecords,
    stated: Stated,
    water: Water,
    preserve: bool,
    lowcut: float | None,
    times: Times | None = None,
) -> tuple[Operator, GhostParameters, NoiseSpectrum]:
    """The traces share only their wavelet and their noise. With `times`, the delay is sought there, trace by trace."""
    p = design.raw
    period, tiling = design.period, Tiling.by_trace(p.grid, design.period)
    waves = LocalWaves(plane_waves(tiling, water, 0.0), Tiles(tiling, design.p).with_fx())
    noise = known_noise(noise_by_trace(p / design.restore.unit, period), tiling)
    found = GhostParameters(np.broadcast_to(np.asarray(stated.depth), p.nx), source=stated.source)
    if times:
        found = _ghosts(trace_spectra(searched(waves.guide, times), noise.ambient, period), period, water, stated)
    cable, source, ambient = (
        found.depths,
        found.source if stated.both else None,
        noise.ambient.scaled(design.restore.unit),
    )
    if cable is None:
        return pass_through(design), found, ambient
    envelope, errors = Envelope(design.p, period, tiling), noise.by_tile + WINDOW_ERROR * waves.guide.smooth_power
    found = found._replace(lowcut=low_cut(waves.guide, period, lowcut, preserve))
    ghosts = TileGhosts(waves.plane, cable, source=source, lowcut=found.lowcut)
    wiener = Wiener(waves, [waves.guide], [errors], ghosts, preserve, envelope.quiet_zones)
    return Operator(design, wiener, cable, envelope.blend(INVERSE_ERROR, source, preserve)), found, ambient


def _ghosts(spectra: LocalSpectra, period: float, water: Water, stated: Stated) -> GhostParameters:
    """A notch that moves with the swell is the cable's. One that stays may be a direct wave's or a second pulse's."""
    scan = scan_of(spectra, period, water, stated)
    depths, explained = moving_ghost(scan) if scan else (None, 0.0)
    if explained < MOVING:
        return estimate_ghosts(spectra, period, water, stated)
    moving = GhostParameters(depths, min(explained / CERTAIN, 1))
    if stated.both:
        fixed = estimate_ghosts(spectra, period, water, stated._replace(depth=depths))
        return moving._replace(source=fixed.source, source_confidence=fixed.source_confidence)
    return moving
