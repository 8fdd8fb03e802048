"""How well a ghost from each trial depth explains each local spectrum, with no knowledge of the wavelet."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import legendre

from deghost.estimation.local_spectra import LocalSpectra
from deghost.estimation.vz_check import over_tow_noise
from deghost.gather import Array
from deghost.physics.ghost import delayed_ghost_term, ghost_delay, power, pressure_ghost
from deghost.physics.water import Water
from deghost.physics.waves import phasor
from deghost.transforms.parallel import lazy
from deghost.transforms.smoothing import boxcar

STEP = 0.0125  # Between trial depths, in their logarithm.
NOTCH_FLOOR = 0.08  # A window's taper fills a notch to about this power.
SENSOR_FLOOR = 0.02  # The same for the ratio of two sensors, which is smoothed less.
TREND_DEGREE = 3  # A higher one would absorb a lone notch.
CLIFF = (0.25, 15.0)
"""A spectrum that falls for good within this many cycles a period by this many dB has met a recording filter."""
LOWEST_CLIFF = 1.5  # In cycles a period. Lower ones are the wavelet's own slope.
WIDEST_COSINE = 0.45  # Flatter waves are mostly guided ones.
LEAST_SUPPORT = 0.02  # The share of the local spectra that must be clear of the noise at a frequency.


class Fits(NamedTuple):
    """A least-squares fit of the ghost's pattern, by (..., trial depth). A true ghost has `shared` equal to `size`."""

    shared: Array
    size: Array
    weight: Array

    def pooled(self, members: Array) -> "Fits":
        """Sums over the local spectra, with the weights `members` by (..., local spectrum)."""
        return Fits(*(members.astype(np.float32) @ part for part in self))


class GhostScan:
    """Trial `depths` run from where the first notch enters the band, or an octave past it for Vz, to `deepest` m."""

    def __init__(self, spectra: LocalSpectra, period: float, deepest: float, water: Water) -> None:
        self.spectra, self.spatial, self.water = spectra, spectra.spatial, water
        self.emphasis = spectra.emphasis
        weights = spectra.weights * self.emphasis[:, None]
        band = _usable_band(spectra.f, mean_shape(spectra.levels, weights), weights.sum(axis=0), period)
        self.f, self.levels, self.weights = spectra.f[band], spectra.levels[:, band], spectra.weights[:, band]
        self.sensors = [values[:, band] for values in spectra.sensors]
        self.weights_over_tow_noise = self.weights * over_tow_noise(self.f, period)
        per_metre = float(ghost_delay(1.0, water))
        self.shallowest, self.deepest = 1 / (per_metre * self.f[-1]), deepest
        shifts = np.round(-np.log(spectra.cosine) / STEP).astype(int)
        lowest = self.shallowest / (2.5 if spectra.sensors else 1)
        steps = np.arange(
            *(int(np.log(end / (period * water.vel)) // STEP) for end in (lowest, 2.05 * max(deepest, lowest)))
        )
        self.depths = period * water.vel * np.exp(STEP * steps)
        # On a logarithmic grid, a wave's angle only shifts its scores.
        self._delays = per_metre * self.depths[0] * np.exp(STEP * np.arange(-shifts.max(), len(steps)))
        self._starts = shifts.max() - shifts

    def by_spatial_window(self, evenly: float = 0.0) -> Array:
        """As (spatial window, wave), for `Fits.pooled`. With `evenly` 1, late waves count as much as early ones."""
        emphasis = (self.spectra.cosine**4 * (self.spectra.cosine > WIDEST_COSINE)) ** evenly * self.emphasis ** (
            1 - evenly
        )
        return (self.spectra.spatial_window == np.c_[: len(self.spatial)]) * emphasis

    def without(self, levels: Array, depths: Array, strength: float) -> Array:
        """`levels` with that share of a ghost's pattern taken out."""
        return levels - np.float32(strength) * log_ghost(self.f, self.delays_at(depths))

    def delays_at(self, depths: Array) -> Array:
        """For each local spectrum, from one depth or from one for each spatial window."""
        own = np.broadcast_to(depths, len(self.spatial))[self.spectra.spatial_window]
        return ghost_delay(own, self.water, self.spectra.cosine)

    def _by_depth(self, by_delay: Array) -> Array:
        return sliding_window_view(by_delay, len(self.depths), axis=1)[np.arange(len(by_delay)), self._starts]

    def spectral_trend(self, levels: Array) -> Array:
        """The wavelet, its filters and absorption all make the spectrum concave. Only a notch makes a valley."""
        weights = self.weights * self.emphasis[:, None]
        shape = mean_shape(levels, weights)
        return _upper_hull(np.log(self.f), shape @ boxcar(len(self.f), 3)).astype(np.float32)

    @lazy
    def _regression(self) -> tuple[Array, Array, Array]:
        """What all fits share: the patterns, each local spectrum's trends, and the patterns' size off those."""
        weights, patterns, terms = self.weights, log_ghost(self.f, self._delays), TREND_DEGREE + 1
        trends = legendre.legvander(np.linspace(-1, 1, len(self.f)), TREND_DEGREE).astype(np.float32)
        products = (trends[:, :, None] * trends[:, None]).reshape(len(trends), -1)
        normal = (weights @ products).reshape(-1, terms, terms).astype(float)
        normal += (1e-4 * normal[:, :1, :1] + 1e-12) * np.eye(terms)
        basis = np.linalg.inv(np.linalg.cholesky(normal)).astype(np.float32) @ (weights[:, None] * trends.T)
        on_trends = (basis.reshape(-1, len(self.f)) @ patterns.T).reshape(len(basis), terms, -1)
        size = weights @ np.square(patterns).T - np.einsum("wtd,wtd->wd", on_trends, on_trends)
        return patterns, basis, self._by_depth(size).clip(0, np.inf)

    def notches(self, ripple: Array) -> Fits:
        """Of log spectra without the wavelet. Each local spectrum also has a trend of its own."""
        (patterns, basis, size), ripple = self._regression, less_mean(ripple, self.weights)
        off_trends = self.weights * ripple - np.einsum("wt,wtf->wf", np.vecdot(basis, ripple[:, None]), basis)
        return Fits(self._by_depth(off_trends @ patterns.T), size, self.weights.sum(axis=1, keepdims=True))

    def sensor_fits(self) -> tuple[Fits, Fits]:
        """Of P against Vz, if that is positive down and if it is positive up.

        Each is weak where the other is strong, and which one leads by a quarter cycle changes at each notch. The
        wavelet, the source's ghost and the water layer are the same on both, so only the cable's ghost shows.
        """
        (on_p, on_vz, cross, *_), smooth, weights = self.sensors, boxcar(len(self.f), 3), self.weights_over_tow_noise
        on_p, on_vz = (np.sqrt(values @ smooth) + np.float32(1e-18) for values in (on_p, on_vz))
        lead, balance = cross.imag @ smooth / (on_p * on_vz), less_mean(np.log(on_vz / on_p), weights)
        phases = phasor(2 * np.pi * self.f * self._delays[:, None])
        # Vz's scale is not known, so the balance is fitted without its mean.
        balances = np.log((1 + SENSOR_FLOOR + phases.real) / (1 + SENSOR_FLOOR - phases.real)) / 2
        leads = phases.imag / np.sqrt(np.square(phases.imag) + np.float32(2 * SENSOR_FLOOR))
        in_phase, quadrature = (weights * balance) @ balances.T, (weights * lead) @ leads.T
        size = weights @ (np.square(balances) + np.square(leads)).T
        size -= np.square(weights @ balances.T) / weights.sum(axis=1, keepdims=True).clip(1e-9)
        in_phase, quadrature, size = map(self._by_depth, (in_phase, quadrature, size))
        down, up = (Fits(in_phase - sign * quadrature, size, weights.sum(axis=1, keepdims=True)) for sign in (1, -1))
        return down, up


def log_ghost(f: Array, delays: Array, floor: float = NOTCH_FLOOR) -> Array:
    """The log power of a ghost, as (delay, frequency)."""
    return np.log(power(pressure_ghost(delayed_ghost_term(2 * np.pi * f, delays[:, None], 1.0))) + np.float32(floor))


def less_mean(values: Array, weights: Array) -> Array:
    return values - (weights * values).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True).clip(1e-9)


def mean_shape(levels: Array, weights: Array) -> Array:
    """The mean log spectrum. Summing mean slopes leaves no step where a local spectrum drops out."""
    slopes = (np.diff(levels) * weights[:, 1:]).sum(axis=0) / (weights[:, 1:].sum(axis=0) + 1e-30)
    return np.concatenate([[0], np.cumsum(slopes)])


def _usable_band(f: Array, shape: Array, observed: Array, period: float) -> slice:
    beyond, reach = np.maximum.accumulate(shape[::-1])[::-1], max(round(CLIFF[0] / period / (f[1] - f[0])), 1)
    cliffs = np.flatnonzero(beyond[:-reach] - beyond[reach:] > CLIFF[1] * np.log(10) / 10) + reach // 2
    cliffs = cliffs[f[cliffs] * period > LOWEST_CLIFF]
    # An earlier fall that levels off again is a notch.
    cliffs = cliffs[np.flatnonzero(np.diff(cliffs) > reach).max(initial=-1) + 1 :]
    return slice(
        max(min([np.count_nonzero(observed >= LEAST_SUPPORT * observed.max()), *cliffs[:1]]), 2 * TREND_DEGREE)
    )


def _upper_hull(x: Array, y: Array) -> Array:
    """The lowest concave curve over the points."""
    points: list[tuple[float, float]] = []
    for right, top in zip(x.tolist(), y.tolist(), strict=True):
        while len(points) > 1:
            (x0, y0), (x1, y1) = points[-2:]
            if (y1 - y0) * (right - x0) > (top - y0) * (x1 - x0):
                break
            points.pop()
        points.append((right, top))
    return np.interp(x, *np.transpose(points))
