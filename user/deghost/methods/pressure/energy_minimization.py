"""Energy minimization: the right ghost delay leaves the least energy (Koene, 2016, equation 2-3)."""

import numpy as np
from scipy import ndimage

from deghost.conditioning.design import condition
from deghost.estimation.envelope import INVERSE_ERROR, Envelope
from deghost.estimation.noise import Sensor
from deghost.gather import Array, Depth, Gather
from deghost.methods.pressure.adaptive import EPS, Adaptive, cell_ghosts, cell_picks, is_peak, pooled_picks, scan_around
from deghost.methods.pressure.inverse import design_inverse
from deghost.operators.conditioning import Records
from deghost.operators.operator import Filter, Operator, pass_through
from deghost.operators.output import design_output
from deghost.physics.ghost import damped_inverse, delayed_ghost_term, ghost_delay, power, pressure_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.damping import ESTIMATED_DEPTH_ERROR
from deghost.solvers.tile_ghosts import TileGhosts
from deghost.transforms.local_waves import local_waves
from deghost.transforms.taup_panels import WINDOWING, Windowing

LEAST_GAIN, MULTIPLE_GAIN = 1.5, 0.25
"""The bars of equation 2-3."""


def energy_gain(spectra: Array, omega: Array, delays: Array, r0: float, eps: float) -> Array:
    """The energy of the data over that of the data deghosted with each delay (equation 2-3), as (cell, delay)."""
    inverse = 1 / (power(pressure_ghost(delayed_ghost_term(omega, delays[:, None], r0))) + eps)
    return power(spectra).sum(axis=-1, keepdims=True) / (power(spectra) @ inverse.T + np.float32(1e-30))


def constrained(gains: Array, delays: Array, fmax: float) -> Array:
    """`gains` at evenly spaced `delays` from one step up, zeroed but around the peaks that equation 2-3 allows.

    A fraction of the true delay fills only some notches, and also leaves little energy. It shows in that one
    of its multiples passes the same test; `MULTIPLE_GAIN` is the thesis' bar for an undamped inverse.
    """
    allowed = is_peak(gains) & (delays * fmax >= 1) & (gains >= LEAST_GAIN)
    bar = np.maximum(MULTIPLE_GAIN, 1.3 * np.median(gains[..., len(delays) // 2 :], axis=-1, keepdims=True))
    for n in range(2, int(delays[-1] * fmax) + 1):
        multiples = gains[..., n - 1 :: n]
        allowed[..., : multiples.shape[-1]] &= multiples <= bar
    return gains * ndimage.maximum_filter1d(allowed, 3)


def minimize_energy(
    p: Gather,
    *,
    depth: Depth,
    margin: float | None = None,
    pool: bool = True,
    constraints: bool = True,
    eps: float = EPS,
    windowing: Windowing = WINDOWING,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
) -> Adaptive:
    """Deghost with the delay that leaves the least energy. The cable may be `margin` m off the nominal `depth`."""
    design = condition(p, water, fit_direct=fit_direct)
    waves = local_waves(design.p, design.period, water, vlmo)
    sensor, envelope = Sensor(waves.guide), Envelope(design.p, design.period, waves.tiling)
    scan, shallowest = scan_around(waves.plane, sensor, depth, margin, windowing)

    def score(spectra: Array) -> Array:
        return energy_gain(spectra, scan.omega, scan.delays, water.r0, eps)

    def by_cell(records: Records, _: Depth | None) -> Gather:
        def deghost(f: Array, spectra: Array) -> Array:
            return (
                spectra * (damped_inverse(cell_ghosts(f, picks.delays, water), eps) - 1) * (picks.delays[..., None] > 0)
            )

        panels = scan.panels if records["p"] is design.p else scan.taup.forward(records["p"], design=design.p)
        return records["p"] + p.like(scan.taup.inverse(scan.cells.filter(deghost, panels)))

    upgoing: Filter = by_cell
    if pool:
        plain = scan.by_depth(np.log(score(scan.spectra(scan.strong_cells[0])) + 1e-9), 0)
        white = scan.pooled(lambda spectra: np.log(score(spectra) + 1e-9), float(np.mean(depth)), 0)
        allowed = (plain.depths >= shallowest) & plain.scores.any(axis=1, keepdims=True)
        if constraints:
            peaks = constrained(np.exp(plain.scores), ghost_delay(plain.depths, water), scan.taup.f[-1]) > 0
            allowed &= ndimage.maximum_filter1d(peaks, 3)
        picks = pooled_picks(scan, white._replace(scores=np.exp(white.scores)), allowed)
        if not picks.depths.any():
            return picks.report(pass_through(design).own_field(), scan)
        ghosts = TileGhosts(waves.plane, picks.depths)
        upgoing = design_inverse(waves, sensor, envelope, ghosts, design.period, ESTIMATED_DEPTH_ERROR)
    else:
        picks = cell_picks(
            scan, (lambda s: constrained(score(s), scan.delays, scan.taup.f[-1])) if constraints else score
        )
    operator = Operator(
        design, upgoing, picks.cable(depth), envelope.blend(INVERSE_ERROR), design_output(waves, mode, datum)
    )
    return picks.report(operator.own_field(), scan)
