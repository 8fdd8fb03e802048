"""The engine under every method: a gather as the plane waves of its tiles, and the way back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.parallel import once_per_geometry
from deghost.transforms.plane_waves import CONE, MOST_ALIASES, PlaneWaves, plane_waves
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import SMOOTH, Shape, Tiling

POINT_RECEIVERS = 0.03
"""Groups as long as their spacing weaken aliases, but single sensors do not, so none counts for less than this."""
LEAST_POWER = 0.02  # No slowness is taken to have less than this share of the strongest one's power.
DECAY = 2.5  # Nepers by which a complex frequency fades a whole gather, to keep the poles off the axis.


class Aliases(NamedTuple):
    """In one window, how each cell's power is divided.

    `shares` are (spatial window, alias, wavenumber, frequency), for all aliases but the first. `starts` are the first
    frequencies at which a cell has each of those.
    """

    shares: Array
    starts: Sequence[int] = ()

    def mean(self, response: Array) -> Array:
        """Of a response by alias, or by (spatial window, alias). It may lack the top frequencies."""
        count, first = response.shape[-1], response[..., 0, :, :]
        mixed = first
        for alias in range(np.searchsorted(self.starts, count)):
            # Whole rows are several times as fast as the parts of them that have an alias.
            mixed = (self.shares[:, alias, :, :count] * (response[..., alias + 1, :, :] - first)).__iadd__(mixed)
        return mixed

    @property
    def all_shares(self) -> Array:
        return np.concatenate([(1 - self.shares.sum(axis=1, keepdims=True)).clip(0, 1), self.shares], axis=1)


@dataclass(frozen=True, eq=False)
class LocalWaves:
    """Linear filters on tiles, which are designed on the `guide`: it tells the aliases apart and extends the ends.

    An alias counts by the guide's power along its slowness, over all frequencies: true dips add up there, and aliases
    smear out. That power is raised to `focus`. Results are made only in the `windows`, if any are given.
    """

    plane: PlaneWaves
    guide: Tiles
    focus: int = SMOOTH.focus
    windows: range | None = None

    @property
    def tiling(self) -> Tiling:
        return self.plane.tiling

    def on(self, tiling: Tiling, record: Gather | None = None) -> "LocalWaves":
        """The same waves on other tiles, and perhaps with another guide."""
        plane = plane_waves(tiling, self.plane.water, self.plane.vlmo, self.plane.py)
        return LocalWaves(plane, Tiles(tiling, record or self.guide.record), self.focus)

    def aliases(self, window: int) -> Aliases:
        shape = len(self.tiling.spatial), len(self.plane.kx) - 1, *self.plane.kx.shape[1:]
        shares = np.zeros(shape, np.float32)
        if not shares.size:
            return Aliases(shares)
        lines, observed = _slowness_lines(self.plane), power(self.guide.fk[window])
        along = observed.reshape(len(observed), -1).take(lines.cells, axis=1, mode="wrap")
        by_slowness = along @ np.ones(along.shape[-1], np.float32)
        by_slowness /= by_slowness.max(axis=1, keepdims=True) + np.float32(1e-36)
        strengths = np.zeros((len(observed), len(lines.cells) + 1), np.float32)
        strengths[:, :-1] = (by_slowness + np.float32(LEAST_POWER)) ** self.focus
        weights = strengths.take(lines.of_alias, axis=1, mode="wrap")
        weights *= lines.passed
        shares[..., lines.starts[0] :] = weights[:, 1:] / reduce(np.add, weights.swapaxes(0, 1))[:, None]
        return Aliases(shares, lines.starts[1:])

    def gather(self, spectra_of: Callable[[int], Array]) -> Gather:
        """From each window's (channel, frequency)."""
        return self.guide.record.like(self.tiling.from_fx(spectra_of, self.windows))

    def synthesize(self, kernel: Callable[[int], Array]) -> Gather:
        """The gather whose tiles in each window are kernel(window)."""
        return self.gather(lambda window: self.tiling.from_fk(kernel(window)))

    def filter(self, record: Gather, response: Array) -> Gather:
        """By a response for each alias."""
        tiles = self.guide.like(record)
        return self.synthesize(lambda window: self.aliases(window).mean(response) * tiles.of_window(window))

    def combine(self, records: Sequence[Tiles], filters_of: Callable[[int], Sequence[Array]]) -> Gather:
        """The sum of the `records`, each under its own filter. Only one window's filters exist at a time."""

        def kernel(window: int) -> Array:
            pairs = zip(filters_of(window), records, strict=True)
            return reduce(np.add, (response * tiles.of_window(window) for response, tiles in pairs))

        return self.synthesize(kernel)


def local_waves(
    guide: Gather,
    period: float,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
    *,
    tiles: bool = True,
    decay: float = DECAY,
    shape: Shape = SMOOTH,
) -> LocalWaves:
    """For waves of `period` s. Without `tiles`, the gather is one tile with the given `decay`."""
    tiling = Tiling.local(guide.grid, period, water.vel, shape) if tiles else Tiling.whole(guide.grid, decay)
    return LocalWaves(plane_waves(tiling, water, vlmo, py), Tiles(tiling, guide), shape.focus)


class _Lines(NamedTuple):
    cells: Array
    """(slowness, frequency): the flat index of every other cell on the line kx = w p, wrapped."""
    of_alias: Array
    """(alias, wavenumber, aliased frequency): the nearest slowness; one past the last for a spare alias."""
    passed: Array
    """For the same, the share of a wave's power that gets through a group of hydrophones."""
    starts: list[int]
    """By alias, the first frequency at which a cell has that many."""


@once_per_geometry
def _slowness_lines(plane: PlaneWaves) -> _Lines:
    tiling, k = plane.tiling, plane.omega.real / plane.water.vel
    cells_per_k = -tiling.grid.dx * tiling.nk / (2 * np.pi)
    half = int(0.5 * min(CONE * k[-1] * abs(cells_per_k), MOST_ALIASES * tiling.nk / 2)) + 1
    rows = np.round(np.linspace(-CONE, CONE, 2 * half + 1)[:, None] * k * cells_per_k).astype(int) % tiling.nk
    first = int(np.argmax(plane.reach > plane.reach[0]))
    kx = plane.kx[..., first:]
    nearest = np.round(kx / (CONE * np.maximum(k[first:], 1e-9)) * half).astype(int).clip(-half, half) + half
    passed = np.square(np.sinc(kx * tiling.grid.dx / (2 * np.pi))) + np.float32(POINT_RECEIVERS)
    is_spare = kx > plane.reach[first:] * (1 + 1e-6)
    starts = [first + int(np.argmax(~spare.all(axis=0))) for spare in is_spare]
    return _Lines(
        (rows * len(k) + np.arange(len(k)))[:, ::2].copy(), np.where(is_spare, 2 * half + 1, nearest), passed, starts
    )
