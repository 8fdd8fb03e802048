"""A single-channel profile or a stack, in which each trace is its own shot and its waves are vertical."""

from dataclasses import replace

import numpy as np

from deghost.conditioning.mutes import continue_past_padding, find_live
from deghost.estimation.band import dominant_period
from deghost.estimation.findings import Findings, find_ghosts
from deghost.estimation.noise import known_noise, noise_by_trace
from deghost.estimation.tile_depths import along_cable
from deghost.estimation.witnesses import traces_as_witnesses
from deghost.gather import Depth, Gather
from deghost.methods.pressure.flat_sea import estimated
from deghost.methods.shot import Shot, unit_of
from deghost.physics.water import Water
from deghost.transforms.plane_waves import plane_waves
from deghost.transforms.tiling import SMOOTH, Tiling

WINDOW_ERROR = 0.015
"""The share of a window's power that counts as noise. No neighbours average out what its taper does to the ghost."""


def deghost_profile(
    p: Gather, depth: Depth | None, source: float | None, both: bool, water: Water
) -> tuple[Gather, Findings]:
    """The delay is found trace by trace; the traces share only their wavelet and their noise."""
    period, live, unit = dominant_period(p), find_live(p.data, np.zeros(p.nx, bool)), unit_of(p)
    tiling, scaled = Tiling.by_trace(p.grid, period), p / unit
    scaled = scaled if live is None else continue_past_padding(scaled, live, tiling.margins[1])
    noise = known_noise(noise_by_trace(p / unit, period), tiling)
    plane = plane_waves(tiling, water, 0.0)
    shot = Shot(scaled, {}, scaled, None, unit, live, period, plane, SMOOTH.focus)
    shot.noises["p"] = noise._replace(by_tile=noise.by_tile + WINDOW_ERROR * shot.tiles("p").smooth_power)
    found = find_ghosts(traces_as_witnesses(shot.tiles("p"), noise.ambient, period), period, water, depth, source)
    if found.depths is None:
        return p, found
    shot = replace(shot, source=found.source if both else None)
    return shot.restore(estimated(shot, along_cable(found.depths, tiling, found.confidence))), found
