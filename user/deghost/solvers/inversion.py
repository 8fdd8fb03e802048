"""Deghosting where the ghost is no filter: a rough sea, or a cable too uneven for `slanted`.

Each tile is solved on its own, frequency by frequency, for the upgoing plane waves that explain it, so the cost
grows linearly with the cable. As in `wiener`, each wave is damped by its noise-to-signal ratio.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Gather, Panel
from deghost.physics.ghost import echo, power, pressure_ghost
from deghost.solvers import wiener
from deghost.solvers.least_squares import likeliest_waves
from deghost.solvers.scattering import BEYOND_CONE, Scattering, cone_orders
from deghost.solvers.stretch_operators import Stretch, grouped
from deghost.transforms.local_waves import LocalWaves, Tiles
from deghost.transforms.parallel import blocks, thread_map
from deghost.transforms.plane_waves import plane_waves
from deghost.transforms.smoothing import at_least

Operator = Callable[[Array, Array, int], tuple[Array, Array]]
"""As `Stretch.flat_sea`."""

FEWEST_CHANNELS = 48
UNDER_FLAT_SEA, UNDER_ROUGH_SEA = (30, 0.5, 1.8), (45, 1.0, 1.2)
"""A stretch's least length in depths and in the engine's stretches, and how much longer its waves' period is: they
also come in from beyond its ends."""
PADDING_DEPTHS = 8
"""They come from as far on a short cable."""
FREQUENCIES_TOGETHER, BAND_VALUES = 6, 50_000
"""A band has so many frequencies, or more while that times its highest order squared stays under the second."""
MODEL_ERROR = 3e-4
"""The share of the upgoing power that logged depths and a flat sea are taken to miss."""
LEAST_DAMPING = 2e-4
"""A window's taper differs between a wave and its echo, and a notch that is damped less rings with that."""
BAND_LOSS = 2e-4
FAINT = 0.05
"""Waves that have less of the error's power than this are left out."""
SHARPER = 0.3
"""The share of a level cable's damping that is needed here, where no taper along the cable smears the waves."""
GROUPS_PER_WAVELENGTH, FEWEST_GROUPS = 2.15, 32
"""Channels that are closer than this needs are solved for as groups."""


class Band(NamedTuple):
    """A few frequencies, the windows that have signal there, and the waves' orders and weights."""

    f: slice
    windows: Array
    orders: Array
    weights: Array


class Inversion:
    """For a cable at `depths`, under a flat sea or under `sea`. `noise` is the steady power by frequency.

    With `source`, the unknown waves lack the ghost of that depth too. With a `separation`, the sea's echo comes from
    the boundary integral.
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
        separation: float | None = None,
        source: float | None = None,
    ) -> None:
        self._waves, self._error, self._component = waves, model_error, component
        self.has_sea, self._source, self._separation = sea is not None, source, separation
        x, dx = waves.guide.record.x, waves.tiling.grid.dx
        length, share, padding = UNDER_FLAT_SEA if sea is None else UNDER_ROUGH_SEA
        # The same windows in time, on stretches that are short enough to solve.
        in_depths = float(depths.mean()) / abs(dx)
        channels = max(round(length * in_depths), round(share * waves.tiling.channels), FEWEST_CHANNELS)
        self._tiling = tiling = replace(
            waves.tiling,
            channels=channels,
            padding=(max(padding, 1 + min(PADDING_DEPTHS * in_depths / len(x), 1)), waves.tiling.padding[1]),
            fmax=waves.plane.f[: frequencies or _heard_frequencies(waves.guide, noise)][-1],
            extend_cable=False,
        )
        self._plane = plane_waves(tiling, waves.plane.water, waves.plane.vlmo)
        self._guide = self._tiles(waves.guide.record)
        local = LocalWaves(self._plane, self._guide)
        self._shares = np.stack([local.alias_shares(window) for window in range(len(tiling.times))], axis=1)
        self._hiss = tiling.noise_gain().T[..., None, None] * noise(tiling.f)
        self._stretches = []
        for span in tiling.stretches.spans:
            surface = () if sea is None else (sea.axes[0].values - x[span].mean(), sea.data)
            self._stretches.append(Stretch(dx, depths[span], tiling.nk, waves.plane.water, *surface))
        self._operators = list(map(self._operator, self._stretches))

    def _tiles(self, record: Gather) -> Tiles:
        tiles = Tiles(self._tiling, record)
        tiles.fx = self._waves.tiles(record).fx[..., : len(self._tiling.f)]
        return tiles

    def upgoing(self, record: Gather) -> Array:
        """As (window, channel, frequency)."""
        tiles = self._guide if record is self._guide.record else self._tiles(record)
        stretches = self._tiling.stretches

        def on_stretch(index: int) -> Array:
            stretch, data = self._stretches[index], tiles.fx[:, stretches.spans[index]].transpose(2, 1, 0)
            operator, bands = self._bands(index, self._prior(tiles, index))
            up = np.zeros((len(data), data.shape[2], data.shape[1]), np.complex64)

            def in_band(band: Band) -> None:
                group = _group(stretch, band.orders)
                total, upgoing = operator(self._plane.omega[band.f], band.orders, group)
                means = grouped(data[band.f][..., band.windows], group).mT
                up[band.f, band.windows] = likeliest_waves(total, means, band.weights * group) @ upgoing.mT

            thread_map(in_band, bands[::-1])
            return up.transpose(1, 2, 0) * self._plane.above_zero

        return stretches.merge(np.stack(list(map(on_stretch, range(len(stretches)))), axis=1), axis=1)

    def ghosted(self, up: Gather) -> Array:
        """What the cable records of `up`, as (window, channel, frequency)."""
        tiles, stretches = self._tiles(up), self._tiling.stretches
        pieces = stretches.split(tiles.fx, axis=1, tapered=True)

        def record(index: int) -> Array:
            data, heard = pieces[:, index].transpose(2, 0, 1), _in_band(power(self._guide.fk[:, index]).mean(axis=1))
            operator, bands = self._bands(index, self._shares[index] * heard[:, None, None])
            recorded = np.zeros_like(data)

            def in_band(band: Band) -> None:
                total, upgoing = operator(self._plane.omega[band.f], band.orders, 1)
                recorded[band.f, band.windows] = (data[band.f, band.windows] @ upgoing.conj() * band.weights) @ total.mT

            thread_map(in_band, bands[::-1])
            return recorded.transpose(1, 2, 0) / self._tiling.nk

        return stretches.merge(np.stack(list(map(record, range(len(stretches)))), axis=1), axis=1, tapered=True)

    def _prior(self, tiles: Tiles, index: int) -> Array:
        """As (window, alias, wavenumber, frequency), each upgoing wave's power over that of a channel's error."""
        plane, smoother, stretch, hiss = self._plane, self._tiling.smoother, self._stretches[index], self._hiss[index]
        heights = stretch.depths + (0 if stretch.sea is None else stretch.elevation(stretch.x))
        gain = wiener.uncertain_ghost(plane, self._component, float(heights.mean()), float(heights.std())).gain
        gain = gain if self._source is None else gain * wiener.flat_ghost(plane, self._source).gain
        gain, clear = (self._shares[index] * gain).sum(axis=1), power(tiles.fk[:, index]) - hiss
        signal = np.maximum(smoother.coarsen(clear), 0.02 * (hiss @ smoother.f.means.T))
        signal = smoother.refine(signal / (smoother.coarsen(gain) + np.float32(1e-6)))
        ratio = signal / (hiss + self._error * signal.mean(axis=1, keepdims=True) + np.float32(1e-30))
        ratio *= _in_band(_signal(clear.mean(axis=1), hiss[:, 0]))[:, None] & (ratio > FAINT)
        # A known sea fills the notches by itself, so there they tell nothing of the model's error.
        floor: Array | float = LEAST_DAMPING * (len(clear) > 1)
        if stretch.sea is None:
            notches = wiener.notched_band(plane, heights.mean(), self._component)
            floor = SHARPER * wiener.least_damping(wiener.notch_misfit(clear[..., notches], gain[..., notches]))
        return self._shares[index] * (ratio / (1 + floor * ratio) / self._tiling.nk)[:, None]

    def _bands(self, index: int, weights: Array) -> tuple[Operator, list[Band]]:
        """`weights` are by (window, alias, wavenumber, frequency), and a band's by (frequency, window, wave)."""
        plane, stretch, bands = self._plane, self._stretches[index], []
        operator, edges = self._operators[index]
        for start, stop in pairwise(edges):
            together = max(FREQUENCIES_TOGETHER, BAND_VALUES // cone_orders(stretch, plane.omega[stop - 1].real) ** 2)
            for f in np.array_split(np.arange(start, stop), len(blocks(stop - start, together))):
                cone = cone_orders(stretch, plane.omega[f[-1]].real)
                orders, f = np.arange(-cone, cone + 1), f[:, None]
                cells = -orders * int(np.sign(stretch.dx)) % stretch.size
                alias = np.rint((stretch.step * orders - plane.kx[0, cells, f]) / (stretch.step * stretch.size))
                alias = alias.astype(int)
                by_wave = weights[:, alias % len(plane.kx), cells, f] * ((alias >= 0) & (alias < len(plane.kx)))
                by_wave *= _off_grazing(plane.omega[f].real / plane.water.vel / stretch.step - np.abs(orders))
                used, windows = by_wave.any(axis=(0, 1)), np.flatnonzero(by_wave.any(axis=(1, 2)))
                if len(windows):
                    by_wave = by_wave[windows][..., used].swapaxes(0, 1).astype(np.float32)
                    bands.append(Band(slice(f[0, 0], f[-1, 0] + 1), windows, orders[used], by_wave))
        return operator if self._source is None else partial(_with_source, operator, stretch, self._source), bands

    def _operator(self, stretch: Stretch) -> tuple[Operator, list[int]]:
        """With it come the frequencies at which a band has to end."""
        omega = self._plane.omega
        if stretch.sea is None:
            return partial(stretch.flat_sea, component=self._component), [1, len(omega)]
        if self._separation is not None:
            return partial(stretch.integral, separation=self._separation), [1, len(omega)]
        scattering = Scattering(stretch, complex(omega[-1]))
        return scattering, sorted({*np.searchsorted(omega.real, scattering.omegas, "right").tolist()})


def _with_source(
    operator: Operator, stretch: Stretch, depth: float, omega: Array, orders: Array, group: int
) -> tuple[Array, Array]:
    total, upgoing = operator(omega, orders, group)
    return total * pressure_ghost(echo(stretch.kz(omega, orders), depth, stretch.water.r0))[:, None], upgoing


def _off_grazing(orders: Array) -> Array:
    """A wave so many orders from the cone's edge all but cancels with its echo. Any error would blow it up.

    Those further out than a stretch smears a true wave are left out, whichever frequencies share their band.
    """
    return np.square(1 - 1 / (1 + np.square(orders))) * (orders >= -BEYOND_CONE)


def _group(stretch: Stretch, orders: Array) -> int:
    most = min(
        stretch.size / (GROUPS_PER_WAVELENGTH * max(np.abs(orders).max(), 1)), len(stretch.depths) / FEWEST_GROUPS
    )
    return next((group for group in range(int(most), 1, -1) if not stretch.size % group), 1)


def _signal(clear: Array, hiss: Array) -> Array:
    return at_least(clear - 0.3 * hiss, 0)


def _in_band(signal: Array) -> Array:
    """The highest frequencies, which hold next to nothing of a tile's signal, are not worth a solve."""
    above = np.cumsum(signal[..., ::-1], axis=-1)[..., ::-1]
    return above > BAND_LOSS * above[..., :1]


def _heard_frequencies(tiles: Tiles, noise: Callable[[Array], Array]) -> int:
    """How many are in the band of any window."""
    hiss = tiles.tiling.noise_gain().sum(axis=1)[:, None] * noise(tiles.tiling.f)
    return max(int(_in_band(_signal(power(tiles.fk).mean(axis=2).sum(axis=1) - hiss, hiss)).sum(axis=-1).max()), 2)
