"""The engine under every method: a gather as the plane waves of its tiles, and the way back."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.transforms.extension import extended
from deghost.transforms.parallel import lazy, once_per_geometry
from deghost.transforms.plane_waves import CONE, PlaneWaves
from deghost.transforms.tiling import SMOOTH, Tiling

POINT_RECEIVERS = 0.03
"""Groups as long as their spacing weaken aliases, but single sensors do not, so none counts for less than this."""
LEAST_POWER = 0.02
"""No slowness is taken to have less than this share of the strongest one's power."""


class Tiles:
    """A record's spectra, each made once, when first needed. All start with the axis of the windows in time.

    A small correction is not worth continuing past its ends, and need not `predict`.
    """

    def __init__(self, tiling: Tiling, record: Gather, predict: bool = True) -> None:
        self.tiling, self.record, self._predict = tiling, record, predict

    @lazy
    def fx(self) -> Array:
        """(window, channel, frequency)"""
        return self.tiling.to_fx(self.record.data, self._predict)

    @lazy
    def fk(self) -> Array:
        """(window, stretch, wavenumber, frequency)"""
        return self.tiling.cut(self._extended())

    def times(self, response_of: Callable[[int], Array]) -> Callable[[int], Array]:
        """By window, `fk` times a response. A record that is filtered only once is cut as it goes, in the cache."""
        if "fk" in vars(self):
            return lambda window: self.fk[window] * response_of(window)
        own = self.by_window()
        return lambda window: own(window).__imul__(response_of(window))

    def by_window(self) -> Callable[[int], Array]:
        """`fk`, without making all of it at once."""
        if "fk" in vars(self):
            return self.fk.__getitem__
        longer = self._extended()
        return lambda window: self.tiling.cut(longer[window])

    def _extended(self) -> Array:
        return extended(self.fx, self.tiling.margins[0], -2, self._predict)

    @lazy
    def power(self) -> Array:
        return power(self.fk)

    @lazy
    def smooth_power(self) -> Array:
        """On the coarse grid of the tiling's smoother."""
        return self.tiling.smoother.coarsen(self.power)


class LocalWaves:
    """Filters on tiles. A cell that has several aliases gets their mean response.

    The weights are the `guide`'s power along each alias' slowness, over all frequencies: true dips add up there,
    and aliases smear out. That power is raised to `focus`.
    """

    def __init__(self, plane: PlaneWaves, guide: Tiles, focus: int = SMOOTH.focus) -> None:
        self.plane, self.tiling, self.guide, self._focus = plane, plane.tiling, guide, focus
        self._lines = _slowness_lines(plane) if len(plane.kx) > 1 else None
        self._latest, self._wanted = guide, range(len(self.tiling.times))
        self._weights: dict[int, Array] = {}

    def tiles(self, record: Gather) -> Tiles:
        """The same ones, if the record is the guide or was the last one asked for."""
        if record is not self._latest.record:
            self._latest = self.guide if record is self.guide.record else Tiles(self.tiling, record)
        return self._latest

    def _alias_weights(self, lines: "_Lines", window: int) -> Array:
        if window not in self._weights:
            heard = self.guide.power[window]
            by_slowness = heard.reshape(len(heard), -1).take(lines.cells, axis=1, mode="clip").sum(axis=-1)
            by_slowness /= by_slowness.max(axis=1, keepdims=True) + np.float32(1e-36)
            strengths = np.zeros((len(heard), len(lines.cells) + 1), np.float32)
            strengths[:, :-1] = (by_slowness + np.float32(LEAST_POWER)) ** self._focus
            weights = strengths.take(lines.of_alias, axis=1, mode="clip")
            weights *= lines.passed
            weights /= weights.sum(axis=1, keepdims=True)
            self._weights[window] = weights
        return self._weights[window]

    def forget(self, window: int) -> None:
        """Free the weights of a window that is done."""
        self._weights.pop(window, None)

    def mean(self, response: Array, window: int) -> Array:
        """A response by alias, or by (stretch, alias), on the tiles of one window. It may lack the top frequencies."""
        if self._lines is None or response.shape[-1] <= self._lines.first:
            return response[..., 0, :, :]
        first, weights = self._lines.first, self._alias_weights(self._lines, window)
        weights = weights[..., : response.shape[-1] - first]
        mixed = np.empty((len(weights), *response.shape[-2:]), response.dtype)
        mixed[..., :first] = response[..., 0, :, :first]
        np.multiply(weights[:, 0], response[..., 0, :, first:], out=mixed[..., first:])
        for alias, start in enumerate(self._lines.starts[1:], 1):
            mixed[..., start:] += weights[:, alias, :, start - first :] * response[..., alias, :, start:]
        return mixed

    @property
    def alias_starts(self) -> list[int]:
        """By alias, the first frequency at which a cell has it."""
        return [0, *(self._lines.starts[1:] if self._lines else ())]

    def alias_shares(self, window: int) -> Array:
        """As (stretch, alias, wavenumber, frequency), how each cell's power is divided."""
        shares = np.zeros((len(self.tiling.stretches), *self.plane.kx.shape), np.float32)
        shares[:, 0] = 1
        if self._lines is not None:
            shares[..., self._lines.first :] = self._alias_weights(self._lines, window)
        return shares

    def gather(self, spectra_of: Callable[[int], Array]) -> Gather:
        """From each window's (channel, frequency)."""
        return self.guide.record.like(self.tiling.from_fx(spectra_of, self._wanted))

    def only_around(self, samples: Array) -> None:
        """From now on, make only the windows that hold one of the `samples` in time, and their neighbours."""
        padded = np.pad(samples, self.tiling.margins[1])
        held = [window for window, span in enumerate(self.tiling.times.spans) if padded[span].any()]
        self._wanted = self._wanted[max(held[0] - 1, 0) : held[-1] + 2]

    def synthesize(self, kernel: Callable[[int], Array]) -> Gather:
        """The gather whose tiles in each window are kernel(window)."""
        return self.gather(lambda window: self.tiling.from_fk(kernel(window)))

    def filter(self, record: Gather, response: Array) -> Gather:
        return self.synthesize(self.tiles(record).times(partial(self.mean, response)))


class _Lines(NamedTuple):
    cells: Array
    """(slowness, frequency): the flat index of every other cell on the line kx = w p, wrapped."""
    of_alias: Array
    """(alias, wavenumber, frequency from `first` on): the nearest slowness; one past the last for a spare alias."""
    passed: Array
    """For the same, the share of a wave's power that gets through a group of hydrophones."""
    starts: list[int]
    """By alias, the first frequency at which a cell has that many."""

    @property
    def first(self) -> int:
        return self.starts[0]


@once_per_geometry
def _slowness_lines(plane: PlaneWaves) -> _Lines:
    tiling, k = plane.tiling, plane.omega.real / plane.water.vel
    cells_per_k = -tiling.grid.dx * tiling.nk / (2 * np.pi)
    half = int(0.5 * plane.reach[-1] * abs(cells_per_k)) + 1
    rows = np.round(np.linspace(-CONE, CONE, 2 * half + 1)[:, None] * k * cells_per_k).astype(int) % tiling.nk
    first = int(np.argmax(plane.reach > plane.reach[0]))
    kx = plane.kx[..., first:]
    nearest = np.round(kx / (CONE * np.maximum(k[first:], 1e-9)) * half).astype(int).clip(-half, half) + half
    passed = np.square(np.sinc(kx * tiling.grid.dx / (2 * np.pi))) + np.float32(POINT_RECEIVERS)
    is_spare = kx > plane.reach[first:] * (1 + 1e-6)
    starts = [first + int(np.argmax(~spare.all(axis=0))) for spare in is_spare]
    return _Lines(
        (rows * len(k) + np.arange(len(k)))[:, ::2], np.where(is_spare, 2 * half + 1, nearest), passed, starts
    )
