"""The Wiener estimate on a gently slanted or curved cable.

The unknown is the upgoing field on the cable itself. The ghost term of each of its plane waves changes slowly along a
spatial window, so in a tile's spectrum it reaches only a few wavenumbers beside the wave's own. The normal equations
are then band systems, whose cost is linear in the cable's length.
"""

import math
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Gather
from deghost.physics.ghost import ghost_term, power
from deghost.physics.waves import phasor
from deghost.solvers.banded import BandSystems
from deghost.solvers.damping import MOST_DAMPING, NOTCH, TINY, signal_power
from deghost.solvers.tile_ghosts import TileGhosts, flat_ghost
from deghost.transforms.local_waves import Aliases, LocalWaves
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import SMOOTH, Tiling

SLANTED = SMOOTH._replace(overlaps=(0.5, 0.5), padding=(1.2, 1.1))
"""The padding lets a tile's depths return to where they began."""
DAMPING = 0.035
"""High, because a tile's taper smears the waves. The second pass brings back most of what this holds back."""
BAND_MISFIT, WIDEST_BAND = 0.01, 11
"""A band may miss this share of a ghost term. One of more wavenumbers would cost as much as the dense solve."""
TRIED = np.linspace(0.5, 1.5, 6)  # The frequencies at which a band has to fit, in cycles for each period of the waves.
SEAM = 2  # A spectrum is periodic and a band system is not, so it goes this many wavenumbers past each end.
VERTICAL_STEPS = 512  # Of the table of ghost terms, by vertical wavenumber.
OVER_NOISE, UNDER_PEAK = 6.0, 1e-4  # Frequencies are solved for as far up as a window has signal.


class Band(NamedTuple):
    """A ghost term reaches `width` wavenumbers: by spatial window, from `behind` before the wave's own.

    `fit` finds how far each. It is (spatial window, shift, channel), and fits a short Fourier series under the taper.
    """

    width: int
    behind: Array
    fit: Array


def slant_band(tiling: Tiling, depths: Array, wavelength: float) -> Band | None:
    """The narrowest that fits a vertical wave's ghost term; None if the cable is too uneven."""
    inside, shares = _by_spatial_window(tiling, depths)
    ghost_terms = phasor(-4 * np.pi * TRIED / wavelength * (inside - inside.mean(axis=1, keepdims=True))[..., None])
    weights, channels = tiling.spatial.shares[:, None] + 1e-3, np.arange(tiling.spatial.size)
    for width in range(3, min(WIDEST_BAND, tiling.nk // 2) + 1):
        shifts = np.arange(width) - np.arange(width)[:, None, None]
        series = np.exp(2j * np.pi * channels[:, None] * shifts[:, None] / tiling.nk)
        weighted = series.conj().mT * weights
        ridge = 1e-4 * weights.sum(axis=-1, keepdims=True) * np.eye(width) * shifts[:, None] ** 2
        fits = np.linalg.solve(weighted @ series + ridge, weighted)
        missed = (shares[:, None] @ power(ghost_terms - series @ (fits @ ghost_terms))).mean(axis=(-2, -1))
        if missed.min(axis=0).max() < BAND_MISFIT:
            behind = missed.argmin(axis=0)
            return Band(width, behind, fits[behind, np.arange(len(behind))].astype(np.complex64))
    return None


class Slanted:
    """For a cable at `depths`, with weights from the guide, its `noise` and its own `ghosts`.

    Arrays here are (wavenumber, spatial window, frequency), with the wavenumbers in order and continued past the ends.
    The wave m reaches the record's row m + shift - (width - 1).
    """

    def __init__(
        self,
        waves: LocalWaves,
        noise: Array,
        ghosts: TileGhosts,
        depths: Array,
        band: Band,
        error: float,
        preserve: bool,
    ) -> None:
        self._waves, self._span = waves, band.width - 1
        span, nk, spatial = self._span, waves.tiling.nk, np.arange(len(band.behind))
        order = np.arange(-span - SEAM, nk + SEAM + span)[:, None] - nk // 2
        self._waves_at, self._rows_at = order % nk + nk * spatial, (order[span:] - band.behind) % nk + nk * spatial
        self._waves_back = ((np.arange(nk) + nk // 2) % nk + SEAM) * len(spatial) + spatial[:, None]
        self._rows_back = self._waves_back + len(spatial) * band.behind[:, None]

        self._counts = [len(waves.plane.f) if preserve else _frequencies(waves, i, own) for i, own in enumerate(noise)]
        self._edges = np.cumsum([0, *self._counts]) * len(spatial)
        by_alias = self._ghosts(depths, band, ghosts.fields[0], ghosts.source)
        most = NOTCH / 2 if preserve else MOST_DAMPING  # The second pass squares the share that this takes.
        self._signals: list[Array] = []
        # Each window's ghosts and the band systems, as one array: a few large ones are the quicker to allocate.
        shape = band.width, len(self._waves_at), self._edges[-1]
        recorded, bands = np.empty((2, math.prod(shape)), np.complex64)
        pieces = np.split(recorded, shape[0] * shape[1] * self._edges[1:-1])
        self._recorded = [piece.reshape(band.width, *self._waves_at.shape, -1) for piece in pieces]
        bands = bands.reshape(shape[1], shape[0], -1)[span:]
        for window, count in enumerate(self._counts):
            aliases = waves.aliases(window)
            gain = aliases.mean(ghosts.by_alias(window, ghosts.fields[0]).gain[..., :count])
            low = ghosts.lowcut.damping(waves.tiling, window)
            signal, spare = self._variances(window, noise[window], gain, aliases, error, most, low)
            self._mix(by_alias[..., :count], aliases, self._recorded[window])
            self._signals.append(signal[span:-span].real * waves.plane.above_zero[:count])
            self._covariance(self._recorded[window], signal, spare, self._of_window(bands, window).swapaxes(0, 1))
        self._systems = BandSystems(bands)

    def _of_window(self, values: Array, window: int) -> Array:
        own = values[..., self._edges[window] : self._edges[window + 1]]
        return own.reshape(*values.shape[:-1], -1, self._counts[window])

    def _ghosts(self, depths: Array, band: Band, component: str, source: float | None) -> Array:
        """By (alias, shift, ...), the first alias' ghost and how the others' differ from it."""
        plane, tiling, own = self._waves.plane, self._waves.tiling, np.s_[..., : max(self._counts)]
        inside, shares = _by_spatial_window(tiling, depths)
        means = (shares * inside).sum(axis=1)
        slopes = (shares * np.gradient(inside, tiling.grid.dx, axis=1)).sum(axis=1)
        means, slopes = (values.astype(np.float32)[:, None, None, None] for values in (means, slopes))
        # On a slope, a wave's wavenumber along the cable is not quite its horizontal one.
        kz = plane.resolved_kz[own] - plane.kx[own] * slopes
        reflected = ghost_term(kz, means, plane.water.r0 * (1 if component == "p" else -1))
        # A ghost term's change along a spatial window depends only on its vertical wavenumber, so it is looked up.
        step = (plane.highest_k or 1.0) / (VERTICAL_STEPS - 2)
        changes = phasor((means[..., 0] - inside[..., None]) * (2 * step * np.arange(VERTICAL_STEPS)))
        places = (kz.real / step + 0.5).astype(int).clip(0, VERTICAL_STEPS - 1)
        places += VERTICAL_STEPS * np.arange(len(means))[:, None, None, None]

        table = (band.fit @ changes).swapaxes(0, 1).reshape(band.width, -1)
        ghosts = np.empty((places.shape[1], band.width, *self._waves_at.shape, places.shape[-1]), np.complex64)
        for alias, ghost in enumerate(ghosts):
            table.take(_rows(places[:, alias], self._waves_at), axis=1, out=ghost, mode="wrap")
            ghost *= _rows(reflected[:, alias], self._waves_at)
        for spatial_window, own_shift in enumerate(band.behind):
            ghosts[:, own_shift, :, spatial_window] += 1
        if source is not None:
            ghosts *= flat_ghost(plane, source).response[own].take(self._waves_at % tiling.nk, axis=1)[:, None]
        ghosts[1:] -= ghosts[0]
        return ghosts

    def _mix(self, ghosts: Array, aliases: Aliases, mixed: Array) -> None:
        """As (shift, ...), the mean ghost of the aliases."""
        mixed[...], count = ghosts[0], ghosts.shape[-1]
        for alias, start in enumerate(aliases.starts):
            if start < count:
                share = _rows(aliases.shares[:, alias, :, :count], self._waves_at).astype(np.complex64)
                for total, difference in zip(mixed, ghosts[alias + 1], strict=True):
                    total += difference * share

    def _variances(
        self, window: int, noise: Array, gain: Array, aliases: Aliases, error: float, most: float, low: Array
    ) -> tuple[Array, Array]:
        """Of the waves, and of what they leave of the record's rows."""
        smoother, count = self._waves.tiling.smoother, gain.shape[-1]
        gain = smoother.coarsen(gain)
        observed, noise = self._waves.guide.smooth_power[window, ..., : gain.shape[-1]], noise[..., : gain.shape[-1]]
        signal = signal_power([observed], [noise], [gain])
        # Two passes let twice as much through, so the noise counts twice.
        spare = (
            2 * np.minimum(noise + TINY + error * signal.mean(axis=1, keepdims=True), most * signal) + DAMPING * signal
        )
        # Each system is scaled to itself, which keeps its products within single precision.
        scale = 1 / spare.max(axis=(1, 2), keepdims=True)
        signal, spare = (smoother.refine(part * scale, count) for part in (signal, spare))
        # The mean over a cell's aliases misses about this share of the ghost term.
        others = aliases.shares[..., :count].sum(axis=1)
        spare += signal * (others * (1 - others) + 2 * low[:count])
        return _rows(signal, self._waves_at).astype(np.complex64), _rows(spare, self._rows_at)

    def _covariance(self, recorded: Array, signal: Array, spare: Array, bands: Array) -> None:
        span, rows = self._span, len(spare)
        own = [slice(span - shift, span - shift + rows) for shift in range(span + 1)]
        weighted = [recorded[shift, waves].conj().__imul__(signal[waves]) for shift, waves in enumerate(own)]
        for apart, band in enumerate(bands):
            total = recorded[apart, own[0]] * weighted[0]
            for shift in range(1, span + 1 - apart):
                total += recorded[shift + apart, own[shift]] * weighted[shift]
            band[...] = total if apart else total.__iadd__(spare)

    def _record_rows(self, tiles: Tiles) -> Array:
        values = np.empty((len(self._rows_at), self._edges[-1]), np.complex64)
        for window, count in enumerate(self._counts):
            self._of_window(values, window)[:] = _rows(tiles.of_window(window, count), self._rows_at)
        return values

    def _upgoing(self, tiles: Tiles) -> Gather:
        span, values = self._span, self._systems.solve(self._record_rows(tiles))

        def waves(window: int) -> Array:
            recorded, rows = self._recorded[window][:, span:-span], self._of_window(values, window).conj()
            total = recorded[0] * rows[:-span]
            for shift in range(1, span + 1):
                total += recorded[shift] * rows[shift:][: len(total)]
            total *= self._signals[window]
            return _rows(np.conjugate(total, out=total), self._waves_back)

        return self._waves.synthesize(waves)

    def __call__(self, record: Gather, quiet_zones: Array) -> Gather:
        """A first estimate without what may be its ringing, plus the upgoing part of what that leaves of the record."""
        guide = self._waves.guide
        first = self._upgoing(guide.like(record))
        first.data.__imul__(1 - quiet_zones)
        return first + self._upgoing(guide.of_correction(record - self._ghosted(first)))

    def _ghosted(self, up: Gather) -> Gather:
        span, waves = self._span, self._waves
        of_window = waves.guide.like(up).of_window

        def rows(window: int) -> Array:
            recorded, own = self._recorded[window], _rows(of_window(window, self._counts[window]), self._waves_at)
            total = recorded[0, span:] * own[span:]
            for shift in range(1, span + 1):
                total += recorded[shift, span - shift : -shift] * own[span - shift : -shift]
            return _rows(total, self._rows_back)

        return waves.synthesize(rows)


def _by_spatial_window(tiling: Tiling, depths: Array) -> tuple[Array, Array]:
    """As `Tiling.under_tapers`, but past its ends the cable keeps its slope, as the continued record does."""
    longer = np.pad(depths, tiling.margins[0], "reflect", reflect_type="odd")
    return tiling.spatial.split(longer.clip(depths.min() / 2, np.inf)), tiling.under_tapers(depths)[1]


def _rows(values: Array, places: Array) -> Array:
    """Between the tiles' order and the systems'. `places` count along the first two axes."""
    return values.reshape(-1, values.shape[-1]).take(places, axis=0)


def _frequencies(waves: LocalWaves, window: int, noise: Array) -> int:
    strongest, nodes = waves.guide.smooth_power[window].max(axis=1), waves.tiling.smoother.f.nodes
    has_signal = strongest > OVER_NOISE * noise[:, 0] + UNDER_PEAK * strongest.max(axis=1, keepdims=True)
    return round(nodes[min(np.flatnonzero(has_signal.any(axis=0)).max(initial=0) + 1, len(nodes) - 1)]) + 1
