"""The Wiener estimate where the ghost is no filter: under a rough sea, or on a cable too uneven for `slanted`.

Each tile is solved on its own, frequency by frequency, for the upgoing plane waves that explain it, so the cost
grows linearly with the cable.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Depth, Gather, Panel
from deghost.physics.ghost import ghost_term, power, pressure_ghost
from deghost.solvers.damping import least_damping, preserving_damping, signal_power
from deghost.solvers.least_squares import least_squares_waves
from deghost.solvers.scattering import BEYOND_CONE, Scattering, cone_orders
from deghost.solvers.spatial_window import SpatialWindow, grouped
from deghost.solvers.tile_ghosts import TileGhosts
from deghost.transforms.local_waves import LocalWaves
from deghost.transforms.parallel import blocks, thread_map
from deghost.transforms.smoothing import at_least
from deghost.transforms.tiles import Tiles

Modelling = Callable[[Array, Array, int], tuple[Array, Array]]
"""As `SpatialWindow.flat_sea`."""

DECAY = 1.0
"""For one tile. Low, because a damped inverse also rings backwards, and what wraps around grows as it is undone."""
FEWEST_CHANNELS = 48  # Of a spatial window. Fewer do not resolve the waves.
UNDER_FLAT_SEA, UNDER_ROUGH_SEA = (30, 0.5, 1.8), (45, 1.0, 1.2)
"""A spatial window's least length in depths and in the usual windows, and how much longer its waves' period is: they
also come in from beyond its ends."""
PADDING_DEPTHS = 8  # They come from as far on a short cable.
FREQUENCIES_TOGETHER, BAND_VALUES = 6, 50_000
"""A band has so many frequencies, or more while that times its highest order squared stays under the second."""
LEAST_DAMPING = 2e-4
"""A window's taper differs between a wave and its ghost, and a notch that is damped less rings with that."""
BAND_LOSS, FAINT = 2e-4, 0.05
"""Not worth a solve: the top frequencies with this share of a tile's signal, and waves with this share of its error."""
SHARPER = 0.3
"""The share of a level cable's damping that is needed here, where no taper along the cable smears the waves."""
GROUPS_PER_WAVELENGTH, FEWEST_GROUPS = 2.15, 32  # Channels that are closer than this needs are solved for as groups.


class Band(NamedTuple):
    """A few frequencies, the windows that have signal there, and the waves' orders and weights."""

    f: slice
    windows: Array
    orders: Array
    weights: Array


class Inversion:
    """For a cable at `depths`, with weights from the guide, its `noise` by frequency and its own `ghosts`.

    `error` is the share of the upgoing power that the model may miss. With a `separation`, the ghost term of the `sea`
    comes from the boundary integral.
    """

    def __init__(
        self,
        waves: LocalWaves,
        noise: Callable[[Array], Array],
        ghosts: TileGhosts,
        depths: Array,
        error: float,
        preserve: bool = False,
        sea: Panel | None = None,
        separation: float | None = None,
    ) -> None:
        x, dx, usual = waves.guide.record.x, waves.tiling.grid.dx, waves.tiling
        length, share, padding = UNDER_FLAT_SEA if sea is None else UNDER_ROUGH_SEA
        # The same windows in time, on spatial windows that are short enough to solve.
        in_depths = float(depths.mean()) / abs(dx)
        tiling = replace(
            usual,
            channels=max(round(length * in_depths), round(share * usual.channels), FEWEST_CHANNELS),
            padding=(max(padding, 1 + min(PADDING_DEPTHS * in_depths / len(x), 1)), usual.padding[1]),
            fmax=usual.fmax if preserve else _highest_frequency(waves.guide, noise),
            extend_cable=False,
        )
        self._waves, self._separation = waves.on(tiling), separation
        self._plane, self._component, self._source = self._waves.plane, ghosts.fields[0], ghosts.source
        heights: Depth = ghosts.depth + (0 if sea is None else np.interp(x, sea.axes[0].values, sea.data))
        ghosts, by_tile = replace(ghosts, plane=self._plane, depth=heights), tiling.noise_gain()
        self._priors = np.stack(
            [
                self._prior(window, own[:, None, None] * noise(tiling.f), ghosts, error, preserve, sea is not None)
                for window, own in enumerate(by_tile)
            ],
            axis=1,
        )
        self._spatial = []
        for span in tiling.spatial.spans:
            surface = () if sea is None else (sea.axes[0].values - x[span].mean(), sea.data)
            self._spatial.append(SpatialWindow(dx, depths[span], tiling.nk, waves.plane.water, *surface))

    def __call__(self, record: Gather, passband: Callable[[Array], Array] = np.ones_like) -> Gather:
        """The upgoing field, times the `passband` at each frequency."""
        spectra, spatial = self._waves.guide.like(record).fx, self._waves.tiling.spatial

        def on_spatial_window(index: int) -> Array:
            data, (model, bands) = spectra[:, spatial.spans[index]].transpose(2, 1, 0), self._bands(index)
            up = np.zeros((len(data), data.shape[2], data.shape[1]), np.complex64)

            def in_band(band: Band) -> None:
                group = _group(self._spatial[index], band.orders)
                total, upgoing = model(self._plane.omega[band.f], band.orders, group)
                means = grouped(data[band.f][..., band.windows], group).mT
                up[band.f, band.windows] = least_squares_waves(total, means, band.weights * group) @ upgoing.mT

            thread_map(in_band, bands[::-1])
            return up.transpose(1, 2, 0) * (self._plane.above_zero * passband(self._plane.f)).astype(np.float32)

        up = spatial.merge(np.stack(list(map(on_spatial_window, range(len(spatial)))), axis=1), axis=1)
        return self._waves.gather(up.__getitem__)

    def _prior(
        self, window: int, noise: Array, ghosts: TileGhosts, error: float, preserve: bool, has_sea: bool
    ) -> Array:
        """As (spatial window, alias, wavenumber, frequency), each upgoing wave's power over a channel's error."""
        tiling, guide, aliases = self._waves.tiling, self._waves.guide, self._waves.aliases(window)
        gain, smoother = aliases.mean(ghosts.by_alias(window, self._component).gain), tiling.smoother
        signal = signal_power([guide.smooth_power[window]], [noise @ smoother.f.means.T], [smoother.coarsen(gain)])
        signal, clear = smoother.refine(signal), power(guide.fk[window]) - noise
        ratio = signal / (noise + error * signal.mean(axis=1, keepdims=True) + np.float32(1e-30))
        if preserve:
            ratio = np.maximum(ratio, 1 / preserving_damping(gain))
        else:
            ratio *= _in_band(_signal(clear.mean(axis=1), noise[:, 0]))[:, None] & (ratio > FAINT)
        # A known sea fills the notches by itself, so there they tell nothing of the model's error.
        floor: Array | float = LEAST_DAMPING * (len(tiling.times) > 1)
        if not has_sea:
            floor = SHARPER * least_damping(clear[..., ghosts.notches], gain[..., ghosts.notches])
        floor = floor + ghosts.lowcut.damping(tiling, window)
        return aliases.all_shares * (ratio / (1 + floor * ratio) / tiling.nk)[:, None]

    def _bands(self, index: int) -> tuple[Modelling, list[Band]]:
        """A band's weights are by (frequency, window, wave)."""
        plane, cable, weights, bands = self._plane, self._spatial[index], self._priors[index], []
        model, edges = self._modelling(cable)
        for start, stop in pairwise(edges):
            together = max(FREQUENCIES_TOGETHER, BAND_VALUES // cone_orders(cable, plane.omega[stop - 1].real) ** 2)
            for f in np.array_split(np.arange(start, stop), len(blocks(stop - start, together))):
                cone = cone_orders(cable, plane.omega[f[-1]].real)
                orders, f = np.arange(-cone, cone + 1), f[:, None]
                cells = -orders * int(np.sign(cable.dx)) % cable.size
                alias = np.rint((cable.step * orders - plane.kx[0, cells, f]) / (cable.step * cable.size))
                alias = alias.astype(int)
                by_wave = weights[:, alias % len(plane.kx), cells, f] * ((alias >= 0) & (alias < len(plane.kx)))
                by_wave *= _off_grazing(plane.omega[f].real / plane.water.vel / cable.step - np.abs(orders))
                used, windows = by_wave.any(axis=(0, 1)), np.flatnonzero(by_wave.any(axis=(1, 2)))
                if len(windows):
                    by_wave = by_wave[windows][..., used].swapaxes(0, 1).astype(np.float32)
                    bands.append(Band(slice(f[0, 0], f[-1, 0] + 1), windows, orders[used], by_wave))
        return model if self._source is None else partial(_with_source, model, cable, self._source), bands

    def _modelling(self, cable: SpatialWindow) -> tuple[Modelling, list[int]]:
        """With it come the frequencies at which a band has to end."""
        omega = self._plane.omega
        if cable.sea is None:
            return partial(cable.flat_sea, component=self._component), [1, len(omega)]
        if self._separation is not None:
            return partial(cable.integral, separation=self._separation), [1, len(omega)]
        scattering = Scattering(cable, complex(omega[-1]))
        return scattering, sorted({*np.searchsorted(omega.real, scattering.omegas, "right").tolist()})


def _with_source(
    model: Modelling, cable: SpatialWindow, depth: float, omega: Array, orders: Array, group: int
) -> tuple[Array, Array]:
    total, upgoing = model(omega, orders, group)
    return total * pressure_ghost(ghost_term(cable.kz(omega, orders), depth, cable.water.r0))[:, None], upgoing


def _off_grazing(orders: Array) -> Array:
    """A wave so many orders from the cone's edge all but cancels with its ghost term. Any error would blow it up.

    Those further out than a spatial window smears a true wave are left out, whichever frequencies share their band.
    """
    return np.square(1 - 1 / (1 + np.square(orders))) * (orders >= -BEYOND_CONE)


def _group(cable: SpatialWindow, orders: Array) -> int:
    most = min(
        cable.size / (GROUPS_PER_WAVELENGTH * max(np.abs(orders).max(), 1)),
        len(cable.depths) / FEWEST_GROUPS,
    )
    return next((group for group in range(int(most), 1, -1) if not cable.size % group), 1)


def _signal(clear: Array, noise: Array) -> Array:
    return at_least(clear - 0.3 * noise, 0)


def _in_band(signal: Array) -> Array:
    """All but the highest frequencies, which hold next to nothing of a tile's signal."""
    above = np.cumsum(signal[..., ::-1], axis=-1)[..., ::-1]
    return above > BAND_LOSS * above[..., :1]


def _highest_frequency(tiles: Tiles, noise: Callable[[Array], Array]) -> float:
    """In the band of any window."""
    tiling = tiles.tiling
    level = tiling.noise_gain().sum(axis=1)[:, None] * noise(tiling.f)
    in_band = _in_band(_signal(power(tiles.fk).mean(axis=2).sum(axis=1) - level, level))
    return float(tiling.f[: max(int(in_band.sum(axis=-1).max()), 2)][-1])
