"""Deghosting where the ghost is no filter: a rough sea, or a cable too uneven for `slanted`.

Each tile is solved on its own, frequency by frequency, for the upgoing plane waves that explain it, so the cost
grows linearly with the cable. As in `wiener`, each wave is damped by its noise-to-signal ratio.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from deghost.gather import Array, Gather, Panel
from deghost.physics.ghost import echo, power, pressure_ghost, sensor_ghost
from deghost.solvers import wiener
from deghost.solvers.stretch_operators import Stretch
from deghost.transforms.linear import solve_in_single_precision
from deghost.transforms.local_waves import LocalWaves, Tiles
from deghost.transforms.parallel import blocks, thread_map
from deghost.transforms.plane_waves import plane_waves

Operator = Callable[[Stretch, Array, Array], tuple[Array, Array]]

FEWEST_CHANNELS = 48
UNDER_FLAT_SEA, UNDER_ROUGH_SEA = (30, 0.5, 1.8), (45, 1.0, 1.35)
"""A stretch's least length in depths and in the engine's stretches, and how much longer its waves' period is: they
also come in from beyond its ends."""
FREQUENCIES_TOGETHER = 6
MODEL_ERROR = 3e-4
"""The share of the upgoing power that logged depths and a flat sea are taken to miss."""
LEAST_DAMPING = 1e-4
BAND_LOSS = 2e-4
FAINT = 0.05
"""Waves that have less of the error's power than this are left out."""
SHARPER = 0.3
"""The share of a level cable's damping that is needed here, where no taper along the cable smears the waves."""


class Inversion:
    """For a cable at `depths`, under a flat sea or under `sea`. `noise` is the steady power by frequency.

    With `source`, the unknown waves lack the ghost of that depth too.
    """

    def __init__(
        self,
        waves: LocalWaves,
        noise: Callable[[Array], Array],
        depths: Array,
        model_error: float,
        component: str = "p",
        frequencies: int | None = None,
        sea: Panel | None = None,
        operator: Operator | None = None,
        source: float | None = None,
    ) -> None:
        self._waves, self._error, self._component = waves, model_error, component
        self.has_sea, self._source = sea is not None, source
        self._operator = operator or (lambda stretch, omega, kx: stretch.flat_sea(omega, kx, component))
        x, dx = waves.guide.record.x, abs(waves.tiling.grid.dx)
        length, share, padding = UNDER_FLAT_SEA if sea is None else UNDER_ROUGH_SEA
        # The same windows in time, on stretches that are short enough to solve.
        self._tiling = tiling = replace(
            waves.tiling,
            channels=max(round(length * depths.mean() / dx), round(share * waves.tiling.channels), FEWEST_CHANNELS),
            padding=(padding, waves.tiling.padding[1]),
            fmax=waves.plane.f[:frequencies][-1],
            extend_cable=False,
        )
        self._plane = plane_waves(tiling, waves.plane.water, waves.plane.vlmo)
        self._guide = self._tiles(waves.guide.record)
        local = LocalWaves(self._plane, self._guide)
        self._shares = np.stack([local.alias_shares(window) for window in range(len(tiling.times))], axis=1)
        self._hiss = tiling.noise_gain().T[..., None, None] * noise(tiling.f)
        self._stretches = []
        for span in tiling.stretches.spans:
            middle = x[span].mean()
            surface = () if sea is None else (sea.axes[0].values - middle, sea.data)
            self._stretches.append(Stretch(x[span] - middle, depths[span], tiling.nk * dx, waves.plane.water, *surface))

    def _tiles(self, record: Gather) -> Tiles:
        tiles = Tiles(self._tiling, record)
        tiles.fx = self._waves.tiles(record).fx[..., : len(self._tiling.f)]
        return tiles

    def upgoing(self, record: Gather) -> Array:
        """As (window, channel, frequency)."""
        tiles = self._guide if record is self._guide.record else self._tiles(record)
        stretches = self._tiling.stretches

        def solve(index: int) -> Array:
            data = tiles.fx[:, stretches.spans[index]].transpose(2, 0, 1)
            up = np.zeros_like(data)
            for cells, total, upgoing, variances in self._bands(index, self._prior(tiles, index)):
                up[cells] = _least_squares(total, data[cells], variances) @ upgoing.swapaxes(1, 2)
            return up.transpose(1, 2, 0) * self._plane.above_zero

        return stretches.merge(np.stack(thread_map(solve, range(len(stretches))), axis=1), axis=1)

    def ghosted(self, up: Gather) -> Array:
        """What the cable records of `up`, as (window, channel, frequency)."""
        tiles, stretches = self._tiles(up), self._tiling.stretches
        pieces = stretches.split(tiles.fx, axis=1, tapered=True)

        def record(index: int) -> Array:
            data = pieces[:, index].transpose(2, 0, 1)
            recorded, in_band = np.zeros_like(data), _in_band(self._guide.power[:, index].mean(axis=1))
            for cells, total, upgoing, shares in self._bands(index, self._shares[index] * in_band[:, None, None]):
                recorded[cells] = (data[cells] @ upgoing.conj() * shares) @ total.swapaxes(1, 2)
            return recorded.transpose(1, 2, 0) / self._tiling.nk

        return stretches.merge(np.stack(thread_map(record, range(len(stretches))), axis=1), axis=1, tapered=True)

    def _prior(self, tiles: Tiles, index: int) -> Array:
        """As (window, alias, wavenumber, frequency), each upgoing wave's power over that of a channel's error."""
        plane, smoother, stretch, hiss = self._plane, self._tiling.smoother, self._stretches[index], self._hiss[index]
        heights = stretch.depths + (0 if stretch.sea is None else stretch.elevation(stretch.x))
        kz, levels = plane.resolved_kz, np.quantile(heights, np.linspace(0.1, 0.9, 5)).astype(np.float32)
        gain = np.mean([power(sensor_ghost(echo(kz, h, plane.water.r0), self._component)) for h in levels], axis=0)
        gain *= 1 if self._source is None else wiener.flat_ghost(plane, self._source).gain
        gain, clear = (self._shares[index] * gain).sum(axis=1), tiles.power[:, index] - hiss
        signal = np.maximum(smoother.coarsen(clear), 0.02 * (hiss @ smoother.f.means.T))
        signal = smoother.refine(signal / (smoother.coarsen(gain) + np.float32(1e-6)))
        ratio = signal / (hiss + self._error * signal.mean(axis=1, keepdims=True) + np.float32(1e-30))
        ratio *= _in_band(np.maximum(clear.mean(axis=1) - 0.3 * hiss[:, 0], 0))[:, None] & (ratio > FAINT)
        # A known sea fills the notches by itself, so there they tell nothing of the model's error.
        floor: Array | float = LEAST_DAMPING * (len(clear) > 1)
        if stretch.sea is None:
            notches = wiener.notched_band(plane, heights.mean(), self._component)
            floor = SHARPER * wiener.least_damping(wiener.notch_misfit(clear[..., notches], gain[..., notches]))
        return self._shares[index] * (ratio / (1 + floor * ratio) / self._tiling.nk)[:, None]

    def _bands(self, index: int, weights: Array) -> Iterator[tuple[tuple[Array, Array], Array, Array, Array]]:
        """A few frequencies at a time: their (frequency, window) indices, operators, and `weights` by wave."""
        plane, stretch, dx = self._plane, self._stretches[index], self._tiling.grid.dx
        step = 2 * np.pi / stretch.period
        for band in blocks(len(plane.f) - 1, FREQUENCIES_TOGETHER):
            f = np.arange(band.start, band.stop)[:, None] + 1
            cone = int(plane.omega[band.stop].real / plane.water.vel / step) + 3
            orders = np.arange(-cone, cone + 1)
            cells = -orders * int(np.sign(dx)) % self._tiling.nk
            alias = np.round((step * orders - plane.kx[0, cells, f]) * abs(dx) / (2 * np.pi)).astype(int)
            by_wave = weights[:, alias % len(plane.kx), cells, f] * ((alias >= 0) & (alias < len(plane.kx)))
            used, windows = by_wave.any(axis=(0, 1)), np.flatnonzero(by_wave.any(axis=(1, 2)))
            if len(windows):
                total, upgoing = self._operator(stretch, plane.omega[f[:, 0]], step * orders[used])
                if self._source is not None:
                    kz = stretch.kz(plane.omega[f[:, 0]], step * orders[used])
                    total = total * pressure_ghost(echo(kz, self._source, plane.water.r0))[:, None]
                yield (f, windows), total, upgoing, by_wave[windows][..., used].swapaxes(0, 1).astype(np.float32)


def _in_band(signal: Array) -> Array:
    """The highest frequencies, which hold next to nothing of a tile's signal, are not worth a solve."""
    above = np.cumsum(signal[:, ::-1], axis=1)[:, ::-1]
    return above > BAND_LOSS * above[:, :1]


def _least_squares(matrix: Array, data: Array, variances: Array) -> Array:
    """The likeliest (frequency, window, wave) under errors of unit power, by the smaller normal equations."""
    # Those square the condition, which single precision bears only where the damping is strong enough.
    is_mild = variances.max() * matrix.shape[1] < 2e4
    solve = solve_in_single_precision if is_mild else np.linalg.solve
    matrix, data = matrix[:, None].astype(np.complex64 if is_mild else complex), data[..., None]
    adjoint, (channels, count) = matrix.conj().swapaxes(-1, -2), matrix.shape[-2:]
    if channels < count:
        spread = variances[..., None] * adjoint
        return (spread @ solve(matrix @ spread + np.eye(channels, dtype="f4"), data))[..., 0]
    scale = np.sqrt(variances)[..., None]
    normal = (adjoint @ matrix) * (scale * scale.swapaxes(-1, -2)) + np.eye(count, dtype="f4")
    return (scale * solve(normal, scale * (adjoint @ data)))[..., 0]
