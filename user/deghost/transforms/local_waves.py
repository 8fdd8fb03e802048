"""The engine under every method: a gather as the plane waves of its tiles, and the way back."""

from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple, Self

import numpy as np

from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.transforms.extension import end_samples, past_ends
from deghost.transforms.parallel import lazy, once_per_geometry
from deghost.transforms.plane_waves import CONE, MOST_ALIASES, PlaneWaves
from deghost.transforms.tiling import SMOOTH, Tiling

POINT_RECEIVERS = 0.03
"""Groups as long as their spacing weaken aliases, but single sensors do not, so none counts for less than this."""
LEAST_POWER = 0.02
"""No slowness is taken to have less than this share of the strongest one's power."""


class Tiles:
    """A record's spectra, each made once, when first needed. All start with the axis of the windows in time.

    The work goes window by window, so that each is still in the cache for the next step. A small correction is not
    worth continuing past its ends, and need not `predict`.
    """

    def __init__(self, tiling: Tiling, record: Gather, predict: bool = True) -> None:
        self.tiling, self.record, self._predict = tiling, record, predict

    @lazy
    def _in_time(self) -> list[Array]:
        return self.tiling.in_time(self.record.data, self._predict)

    @lazy
    def fx(self) -> Array:
        """(window, channel, frequency)"""
        return self.tiling.parts_to_fx(self._in_time)

    def with_fx(self) -> Self:
        """For a user of both `fx` and `fk`: the latter then starts from the former."""
        self.fx  # noqa: B018
        return self

    @lazy
    def _past_ends(self) -> tuple[Array, Array]:
        ends = end_samples(self.record.nx)
        spectra = self.fx if "fx" in vars(self) else self.tiling.parts_to_fx([part[ends] for part in self._in_time])
        return past_ends(spectra, self.tiling.margins[0], -2)

    def along_cable(self, window: int) -> Array:
        """As (channel, frequency), with the cable's margins."""
        margin, nx = self.tiling.margins[0], self.record.nx
        spectra = np.empty((nx + 2 * margin, len(self.tiling.f)), np.complex64)
        ends = [end[window] for end in self._past_ends] if margin and self._predict else (0, 0)
        spectra[:margin], spectra[margin + nx :] = ends
        if "fx" in vars(self):
            spectra[margin : margin + nx] = self.fx[window]
        else:
            self.tiling.window_fx(self._in_time, window, spectra[margin : margin + nx])
        return spectra

    @lazy
    def _measured(self) -> tuple[Array, Array]:
        tiling = self.tiling
        fk = np.empty((len(tiling.times), len(tiling.stretches), tiling.nk, len(tiling.f)), np.complex64)
        means = [tiling.smoother.coarsen(power(tiling.cut(self.along_cable(i), out=out))) for i, out in enumerate(fk)]
        return fk, np.stack(means)

    @lazy
    def fk(self) -> Array:
        """(window, stretch, wavenumber, frequency)"""
        return self._measured[0]

    @lazy
    def smooth_power(self) -> Array:
        """On the coarse grid of the tiling's smoother."""
        return self._measured[1]

    def of_window(self, window: int, frequencies: int | None = None) -> Array:
        """A part of `fk`, without making all of it."""
        if "_measured" in vars(self):
            return self.fk[window, ..., :frequencies]
        return self.tiling.cut(self.along_cable(window)[:, :frequencies])

    def times(self, response_of: Callable[[int], Array]) -> Callable[[int], Array]:
        """By window, `fk` times a response."""
        return lambda window: self.of_window(window) * response_of(window)

    def release(self) -> None:
        """Free the spectra. They are made again if they are asked for."""
        for name in ("fx", "_past_ends", "_measured", "fk"):
            vars(self).pop(name, None)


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
        """As (stretch, alias, wavenumber, frequency), the shares of all aliases but the first."""
        if window not in self._weights:
            heard = power(self.guide.fk[window])
            along = heard.reshape(len(heard), -1).take(lines.cells, axis=1, mode="wrap")
            by_slowness = along @ np.ones(along.shape[-1], np.float32)
            by_slowness /= by_slowness.max(axis=1, keepdims=True) + np.float32(1e-36)
            strengths = np.zeros((len(heard), len(lines.cells) + 1), np.float32)
            strengths[:, :-1] = (by_slowness + np.float32(LEAST_POWER)) ** self._focus
            claims = strengths.take(lines.of_alias, axis=1, mode="wrap")
            claims *= lines.passed
            weights = np.zeros((len(heard), claims.shape[1] - 1, *heard.shape[1:]), np.float32)
            weights[..., lines.first :] = claims[:, 1:] / reduce(np.add, claims.swapaxes(0, 1))[:, None]
            self._weights[window] = weights
        return self._weights[window]

    def forget(self, window: int) -> None:
        """Free the weights of a window that is done."""
        self._weights.pop(window, None)

    def mean(self, response: Array, window: int | slice) -> Array:
        """A response by alias, or by (stretch, alias), on the tiles of a window. It may lack the top frequencies."""
        if self._lines is None or response.shape[-1] <= self._lines.first:
            return response[..., 0, :, :]
        if isinstance(window, slice):
            return np.stack([self.mean(response, own) for own in range(len(self.tiling.times))[window]])
        # Whole rows are several times as fast as the parts of them that have an alias.
        weights, first = self._alias_weights(self._lines, window)[..., : response.shape[-1]], response[..., 0, :, :]
        mixed = weights[:, 0] * (response[..., 1, :, :] - first)
        for alias in range(2, np.searchsorted(self._lines.starts, response.shape[-1])):
            mixed += weights[:, alias - 1] * (response[..., alias, :, :] - first)
        mixed += first
        return mixed

    @property
    def alias_starts(self) -> list[int]:
        """By alias, the first frequency at which a cell has it."""
        return [0, *(self._lines.starts[1:] if self._lines else ())]

    def alias_share(self, window: int, alias: int) -> Array:
        """As (stretch, wavenumber, frequency), the part of each cell's power that one of the further aliases has."""
        assert self._lines is not None
        return self._alias_weights(self._lines, window)[:, alias - 1]

    def alias_doubt(self, window: int) -> Array:
        """By cell, about the share of an echo's power that the mean over its aliases misses."""
        if self._lines is None:
            return np.zeros(1, np.float32)
        others = reduce(np.add, self._alias_weights(self._lines, window).swapaxes(0, 1))
        return others * (1 - others)

    def alias_shares(self, window: int) -> Array:
        """As (stretch, alias, wavenumber, frequency), how each cell's power is divided."""
        if self._lines is None:
            return np.ones((len(self.tiling.stretches), *self.plane.kx.shape), np.float32)
        others = self._alias_weights(self._lines, window)
        return np.concatenate([(1 - others.sum(axis=1, keepdims=True)).clip(0, 1), others], axis=1)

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

    def filter_some(self, record: Gather, responses: dict[int, tuple[list[int], Array]]) -> Gather:
        """By window, some stretches and their responses. All other tiles, and the record past its ends, count as 0."""
        tiling = self.tiling
        if not responses:
            return record * 0
        tiles = Tiles(tiling, record, predict=False)

        def filtered(window: int) -> Array:
            stretches, response = responses[window]
            return tiling.from_fk(tiling.cut(tiles.along_cable(window), stretches).__imul__(response), stretches)

        return record.like(tiling.from_fx(filtered, sorted(responses)))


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
