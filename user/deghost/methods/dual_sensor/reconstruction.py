"""Cables between and beyond the recorded ones, by anti-alias minimum weighted norm interpolation.

The method is Liu and Sacchi's (2004), as named by Day et al. (2013). Its weights are the power by crossline
slowness summed over all frequencies, in which only true dips add up and aliases smear out. The moveout of
water across the cables is removed first, which leaves events nearly straight.
"""

import numpy as np

from deghost.conditioning.design import condition_spread
from deghost.estimation.cable_order import require_cable_order
from deghost.estimation.noise import middle_sensor
from deghost.gather import Array, Spread
from deghost.physics.ghost import power
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import phasor
from deghost.transforms.moveout import flatten, unflatten
from deghost.transforms.tiling import Tiling

TILE_WAVELENGTHS, TILE_PERIODS = 10, 14  # Small enough to hold only a few crossline dips.
FOCUS = 4  # The power to which the weights are raised, so that a true dip outweighs its aliases.
MISFIT, GRADIENT_WEIGHT = 1e-3, 0.3
"""The share of a cable's power that the waves may miss, and the weight of Vy, which is the noisier."""


def unaliased_factor(spread: Spread, water: Water, fmax: float) -> int:
    """How many times as many cables hold all but the most grazing waves up to `fmax` Hz."""
    return max(int(np.ceil(1.6 * abs(spread.dy) * fmax / water.vel)), 1)


def reconstruct_cables(
    spread: Spread,
    vy: Spread | None = None,
    *,
    factor: int | None = None,
    extend: float = 0.0,
    check: bool = True,
    water: Water = SEAWATER,
) -> Spread:
    """`factor` times as many cables, reaching `extend` m past the outer ones. Recorded cables keep their samples.

    The default `factor` ends the aliasing up to half of Nyquist.
    `vy` gives the crossline gradient if `spread` is pressure.
    """
    require_cable_order(spread, water, check)
    records, restore, period = condition_spread(spread, water, despike=False, vy=vy)
    fmax = middle_sensor(Tiling.local(spread.grid, period, water.vel), records["p"]).fmax
    factor = factor or unaliased_factor(spread, water, 0.25 / spread.dt)
    return denser(records["p"], records.get("vy"), factor, extend, period, fmax, water) * restore.unit


def denser(
    spread: Spread, vy: Spread | None, factor: int, extend: float, period: float, fmax: float, water: Water
) -> Spread:
    """A conditioned record, reconstructed. Its waves have the `period` in s, and end at `fmax` Hz."""
    dy = spread.dy / factor
    extra = int(np.ceil(extend / abs(dy)))
    y = spread.y0 + dy * np.arange(-extra, (len(spread.data) - 1) * factor + extra + 1)
    records = [spread.data]
    if vy is not None:
        # Along the moveout, dP/dy = (y / (c² t) P - rho Vy)', where ' is the time derivative.
        dip = spread.y[:, None, None] / (
            water.vel**2 * np.maximum(spread.t, np.abs(spread.y)[:, None, None] / water.vel + 1e-3 * spread.dt)
        )
        records.append((vy.data - water.vel * dip * spread.data).astype("f4"))
    t = np.maximum(spread.t[0], 0) + spread.dt * np.arange(spread.nt)
    flat = [
        np.stack([flatten(cable, t, at / water.vel) for cable, at in zip(record, spread.y, strict=True)])
        for record in records
    ]
    fine = _interpolate(np.concatenate(flat), spread, y, period, fmax, water)
    for cable, at in zip(fine, y, strict=True):
        cable[...] = unflatten(cable, t, at / water.vel)
    fine[extra : len(y) - extra : factor] = spread.data
    return Spread(fine, dt=spread.dt, dx=spread.dx, t0=spread.t0, x0=spread.x0, dy=dy, y0=float(y[0]))


def _interpolate(rows: Array, spread: Spread, y: Array, period: float, fmax: float, water: Water) -> Array:
    """`rows` holds each cable's field, and then perhaps each one's c py times that field."""
    sizes = round(TILE_WAVELENGTHS * period * water.vel / abs(spread.dx)), round(TILE_PERIODS * period / spread.dt)
    tiling = Tiling(spread.grid, max(sizes[0], 8), sizes[1], (1, 1.5), 1.1 * fmax, extend_cable=False)
    f, spectra = tiling.f, tiling.to_fx(rows)
    count = 2 * int(1.5 * abs(spread.dy) * len(spread.y) * f[-1] / water.vel + 4) + 1
    sines = np.linspace(-1, 1, count, dtype=np.float32)

    def waves(at: Array) -> Array:
        return phasor(-2 * np.pi * f[:, None, None] * at[:, None] * sines / water.vel)

    recorded, wanted = waves(spread.y), waves(y)
    if len(rows) > len(spread.y):
        recorded = np.concatenate([recorded, recorded * sines], axis=1)
    adjoint = recorded.conj().swapaxes(1, 2)
    misfits = np.where(np.arange(len(rows)) < len(spread.y), MISFIT, MISFIT / GRADIENT_WEIGHT**2).astype("f4")

    def one_tile(tile: Array) -> Array:
        dips = power(adjoint @ tile).sum(axis=(0, 2)) + np.float32(1e-30)
        dips = ((dips - dips.min()) / dips.max()) ** FOCUS + 1e-5
        weighted = (dips / dips.sum())[:, None] * adjoint
        return (wanted @ weighted) @ np.linalg.solve(recorded @ weighted + np.diag(misfits), tile)

    def one_window(window: int) -> Array:
        tiles = tiling.spatial.split(spectra[window], axis=1).transpose(1, 3, 0, 2)
        return tiling.spatial.merge(np.stack(list(map(one_tile, tiles))).transpose(2, 0, 3, 1), axis=1)

    return tiling.from_fx(one_window)
