"""The delay and the crossline angle of each local plane wave, picked by the cross ghost (Koene, 2016, section 4-2)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from deghost.estimation.cross_ghost_cost import Trial, explained_energy, spectral_products
from deghost.gather import Array, Depth
from deghost.physics.ghost import ghost_delay, power
from deghost.physics.water import Water
from deghost.transforms.parallel import thread_map
from deghost.transforms.peaks import vertex
from deghost.transforms.tapers import hann_step
from deghost.transforms.taup_panels import Cells

STEEPEST = np.radians(80)  # Nearer to grazing, a wave cancels with its ghost.
DELAYS_PER_PERIOD = 10  # Of the shortest waves. Enough to interpolate the peak.
REFLECTIVITIES = np.linspace(0.6, 1, 9, dtype=np.float32)  # From a rough sea to a flat one.
AROUND = np.array([-1, 0, 1])[:, None, None]  # A pick and its neighbours, for a parabola.
GOOD_FIT = (0.7, 0.9)  # The energy that noise explains by chance, and a sure pick.


@dataclass(frozen=True)
class Search:
    """The cable may be `margin` m deeper than stated (by default a third more). `delays` None adapts to the band.

    With `refine`, picks move between grid points, and a weak one gives way to the 2D model.
    """

    margin: float | None = None
    delays: int | None = None
    slownesses: int = 10
    refine: bool = True
    reflectivity: bool = False


SEARCH = Search()


class Picks(NamedTuple):
    delay: Array
    angle: Array
    """Of the wave from the cable's vertical plane, signed like py."""
    confidence: Array
    costs: Array


@dataclass(frozen=True)
class Model:
    """From a cell's delay and crossline angle to what the weighted sensors record."""

    cells: Cells
    water: Water
    fk: bool
    z_weights: Array
    y_weights: Array

    def obliquity(self, angle: Array, cosine: Array | None = None) -> Array:
        cosine = self.cells.taup.cosine[:, None] if cosine is None else cosine
        return np.cos(angle) * (1 if self.fk else cosine)

    def trial(self, delay: Array, angle: Array, r0: Array | float, f: Array, cosine: Array | None = None) -> Trial:
        """`cosine` is that of the inline angle; by default, the arrays are cells."""
        cosine = self.cells.taup.cosine[:, None] if cosine is None else cosine
        on_z, on_y = (np.interp(f, self.cells.taup.f, w).astype(np.float32) for w in (self.z_weights, self.y_weights))
        vertical, crossline = self.obliquity(angle, cosine)[..., None], (np.sin(angle) * cosine)[..., None]
        return Trial(delay[..., None], np.asarray(r0, np.float32)[..., None], vertical * on_z, crossline * on_y)


def pick(model: Model, panels: list[Array], search: Search, depth: Depth, keep_costs: bool) -> tuple[Picks, Array]:
    """The picks and the reflectivity by cell, from the panels of P, Vz and perhaps Vy."""
    spectra = [model.cells.spectra(panel) for panel in panels]
    deepest = float(np.max(depth) + (np.max(depth) / 3 if search.margin is None else search.margin))
    picks = _search(model, spectra, search, deepest, keep_costs)
    if search.refine:
        picks = _shrink_weak_picks(picks, model, power(spectra[0]).sum(axis=-1), float(np.mean(depth)))
    if search.reflectivity:
        return picks, _best_reflectivity(model, spectra, picks)
    return picks, np.full_like(picks.delay, model.water.r0)


def trial_angles(search: Search) -> Array:
    """Even steps in angle resolve a small py; the thesis takes even steps in pz."""
    if search.refine:
        return np.linspace(0, STEEPEST, search.slownesses, dtype=np.float32)
    return np.arccos(np.linspace(1, 0, search.slownesses, endpoint=False, dtype=np.float32))


def _search(model: Model, spectra: list[Array], search: Search, deepest: float, keep_costs: bool) -> Picks:
    cells, angles = model.cells, trial_angles(search)
    longest = float(ghost_delay(deepest, model.water))
    count = search.delays or max(int(DELAYS_PER_PERIOD * longest * cells.f[-1]), 16)

    def one_slowness(index: int) -> Picks:
        p, z, *rest = (spectrum[:, index] for spectrum in spectra)
        agreement = np.vecdot(rest[0], p).real if rest else np.ones(p.shape[:-1])
        side = np.where(agreement < 0, -1, 1).astype(np.float32)
        products = spectral_products(p, z, rest[0] * side[..., None] if rest else None)
        energy = np.sum([np.vecdot(one, one).real for one in (p, z, *rest)], axis=0) + np.float32(1e-20)
        cosine = cells.taup.cosine[index]
        # A trace also holds the waves of its neighbours, whose delays may be longer.
        delays = np.linspace(0, longest * max(cosine, 0.4), count + 1, dtype=np.float32)[1:]
        trial = model.trial(delays[:, None], angles, model.water.r0, cells.f, cosine)
        products /= energy[..., None]
        products += np.float32(1e-12)
        fit = explained_energy(products, trial, cells.omega)
        row, column = np.divmod(fit.reshape(*energy.shape, -1).argmax(axis=-1), len(angles))
        first = count * len(angles) * np.arange(energy.size).reshape(energy.shape)
        rows = len(angles) * np.minimum(np.maximum(row + AROUND, 0), count - 1)
        columns = np.minimum(np.abs(column + AROUND), len(angles) - 1)
        by_delay, by_angle = fit.take(first + rows + column), fit.take(first + rows[1] + columns)
        best, delay, angle = by_delay[1], delays[row], angles[column]
        if search.refine and len(angles) > 1:
            delay = delay + vertex(*by_delay) * delays[0]
            angle = angle + vertex(*by_angle) * angles[1]
        confidence = hann_step(best, *GOOD_FIT) * (cosine > 0)
        return Picks(delay, angle * side, confidence, 1 - fit if keep_costs else fit[..., :0, :0].copy())

    found = thread_map(one_slowness, range(cells.taup.px.n))
    return Picks(*(np.stack(parts, axis=1).astype(np.float32) for parts in zip(*found, strict=True)))


def _shrink_weak_picks(picks: Picks, model: Model, energy: Array, nominal: float) -> Picks:
    """A weak pick becomes an inline wave, at the depth that the strong picks of its spatial window agree on."""
    inline = np.maximum(model.cells.taup.cosine[:, None], 0.2)
    per_metre = ghost_delay(1.0, model.water, inline)
    depths = (picks.delay / (per_metre * np.cos(picks.angle))).reshape(len(energy), -1)
    order = depths.argsort(axis=1)
    votes = np.take_along_axis((picks.confidence * energy * inline**2).reshape(len(energy), -1), order, 1).cumsum(1)
    median = np.take_along_axis(depths, order, 1)[np.arange(len(energy)), (votes < votes[:, -1:] / 2).sum(axis=1)]
    expected = np.where(votes[:, -1] > 0, median, nominal)[:, None, None] * per_metre
    delay = expected + picks.confidence * (picks.delay - expected)
    return picks._replace(delay=delay.astype(np.float32), angle=picks.angle * picks.confidence)


def _best_reflectivity(model: Model, spectra: list[Array], picks: Picks) -> Array:
    fits = []
    for r0 in REFLECTIVITIES:
        matched, gain = model.trial(picks.delay, picks.angle, r0, model.cells.f).matched(model.cells.omega, *spectra)
        fits.append((power(matched) / gain).sum(axis=-1))
    return REFLECTIVITIES[np.argmax(fits, axis=0)]
