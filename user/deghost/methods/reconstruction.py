"""Cables between and beyond the recorded ones, by anti-alias minimum weighted norm interpolation.

The method is Liu and Sacchi's (2004), as named by Day et al. (2013). Its weights are the power by crossline
slowness summed over all frequencies, in which only true dips add up and aliases smear out. The moveout of
water across the cables is removed first, which leaves events nearly straight.
"""

import numpy as np
from scipy import fft

from deghost.gather import Array, Spread
from deghost.methods.cable_order import require_cable_order
from deghost.physics.ghost import power
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import phasor
from deghost.transforms.gaps import fill_dead
from deghost.transforms.moveout import flatten, unflatten
from deghost.transforms.noise import highest_frequency
from deghost.transforms.parallel import THREADS, thread_map
from deghost.transforms.windows import Windows

WINDOW_SECONDS = 0.3
WINDOW_METRES = 400.0
FOCUS = 4
MISFIT = 1e-3
GRADIENT_WEIGHT = 0.3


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
    spread.require_same_grid(vy=vy)
    require_cable_order(spread, water, check)
    spread = fill_dead(spread)
    factor = factor or unaliased_factor(spread, water, fmax=0.25 / spread.dt)
    dy = spread.dy / factor
    extra = int(np.ceil(extend / abs(dy)))
    y = spread.y0 + dy * np.arange(-extra, (len(spread.data) - 1) * factor + extra + 1)
    scale = spread.peak
    records = [spread.data / scale]
    if vy is not None:
        # Along the moveout, dP/dy = (y / (c² t) P - rho Vy)', where ' is the time derivative.
        dip = spread.y[:, None, None] / (
            water.vel**2 * np.maximum(spread.t, np.abs(spread.y)[:, None, None] / water.vel + 1e-6)
        )
        records.append(((dip * spread.data - water.rho * fill_dead(vy).data) * (-water.vel / scale)).astype("f4"))
    t = np.maximum(spread.t[0], 0) + spread.dt * np.arange(spread.nt)
    flat = [
        np.stack([flatten(cable, t, at / water.vel) for cable, at in zip(record, spread.y, strict=True)])
        for record in records
    ]
    fine = _interpolate(np.concatenate(flat), spread, y, water)
    for cable, at in zip(fine, y, strict=True):
        cable[...] = unflatten(cable, t, at / water.vel) * scale
    fine[extra : len(y) - extra : factor] = spread.data
    return Spread(fine, dt=spread.dt, dx=spread.dx, t0=spread.t0, x0=spread.x0, dy=dy, y0=float(y[0]))


def _interpolate(rows: Array, spread: Spread, y: Array, water: Water) -> Array:
    """`rows` holds each cable's field, and then perhaps each one's c py times that field."""
    along, times = (
        Windows(spread.nx, round(WINDOW_METRES / abs(spread.dx))),
        Windows(spread.nt, round(WINDOW_SECONDS / spread.dt)),
    )
    size = fft.next_fast_len(2 * times.size, real=True)
    f = fft.rfftfreq(size, spread.dt)
    f = f[f <= 1.1 * highest_frequency(spread)]
    count = 2 * int(1.5 * abs(spread.dy) * len(spread.y) * f[-1] / water.vel + 4) + 1
    sines = np.linspace(-1, 1, count, dtype=np.float32)

    def waves(at: Array) -> Array:
        return phasor(-2 * np.pi * f[:, None, None] * at[:, None] * sines / water.vel)

    recorded, wanted = waves(spread.y), waves(y)
    if len(rows) > len(spread.y):
        recorded = np.concatenate([recorded, recorded * sines], axis=1)
    adjoint = recorded.conj().swapaxes(1, 2)
    trust = np.where(np.arange(len(rows)) < len(spread.y), MISFIT, MISFIT / GRADIENT_WEIGHT**2).astype("f4")

    def one_stretch(span: slice) -> Array:
        spectra = fft.rfft(times.split(rows[:, span], tapered=False) * times.shares, size)[..., : len(f)]
        result = np.zeros((len(y), along.size, spread.nt + size), np.float32)
        for start, window in zip(times.starts, spectra.transpose(2, 3, 0, 1), strict=True):
            dips = power(adjoint @ window).sum(axis=(0, 2)) + np.float32(1e-30)
            dips = ((dips - dips.min()) / dips.max()) ** FOCUS + 1e-5
            weighted = (dips / dips.sum())[:, None] * adjoint
            traces = (wanted @ weighted) @ np.linalg.solve(recorded @ weighted + np.diag(trust), window)
            # The window's padding holds what moved past its end, and, wrapped, what moved ahead of its start.
            lead = (size - times.size) // 2
            result[..., start : start + size] += np.roll(fft.irfft(traces.transpose(1, 2, 0), size), lead, axis=-1)
        return result[..., lead : lead + spread.nt]

    fine = np.zeros((len(y), spread.nx, spread.nt), np.float32)
    for first in range(0, len(along), THREADS.get()):
        group = slice(first, first + THREADS.get())
        pieces = thread_map(one_stretch, along.spans[group])
        for span, share, piece in zip(along.spans[group], along.shares[group], pieces, strict=True):
            fine[:, span] += piece * share[:, None]
    return fine
