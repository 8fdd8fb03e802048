"""Adaptive deghosting with the ghost model that the cross ghost picks (Koene, 2016, section 4-2)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Axis, Depth, Gather, Panel, flat_depth
from deghost.methods.cross_ghost_search import Trial, explained_energy, spectral_products
from deghost.methods.merge import MERGE, Merge
from deghost.methods.redatuming import output_field
from deghost.methods.sensors import noise_weights
from deghost.methods.separation import scale_vz, upgoing_part
from deghost.physics.ghost import ghost_delay, power
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.fk import plane_waves
from deghost.transforms.gaps import fill_dead
from deghost.transforms.local_waves import WINDOWING, Cells, Windowing, local_waves
from deghost.transforms.noise import estimate_noise
from deghost.transforms.parallel import thread_map
from deghost.transforms.peaks import vertex
from deghost.transforms.smoothing import local_mean
from deghost.transforms.tapers import hann_step

STEEPEST = np.radians(80)
DELAYS_PER_PERIOD = 10
REFLECTIVITIES = np.linspace(0.6, 1, 9, dtype=np.float32)
TRUSTED_FIT = (0.7, 0.9)
TRUSTED_GAIN = (0.02, 0.2)
LOW_BAND_DAMPING = 0.01
ENVELOPE_SECONDS = 0.04
PLAUSIBLE_EXCESS = 1.1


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


class CrossGhost(NamedTuple):
    """`picks` holds delay, pz, py, r0 and confidence for each cell; `costs` each cell's relative cost by trial."""

    field: Gather
    picks: Panel
    costs: Panel | None


class _Picks(NamedTuple):
    delay: Array
    angle: Array
    """Of the wave from the cable's vertical plane, signed like py."""
    confidence: Array
    costs: Array


def cross_ghost(
    p: Gather,
    vz: Gather,
    vy: Gather | None = None,
    *,
    depth: Depth,
    search: Search = SEARCH,
    merge: Merge = MERGE,
    fk: bool = True,
    windowing: Windowing = WINDOWING,
    keep_costs: bool = False,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
) -> CrossGhost:
    """PZSUM with each local plane wave's picked pz, and under the merge frequency ODG with its picked delay.

    `depth` is only nominal. With `fk`, the inline obliquity is applied in f-k before the search.
    """
    p.require_same_grid(vz=vz, vy=vy)
    flat_depth(depth)
    deepest = float(np.max(depth)) + (np.max(depth) / 3 if search.margin is None else search.margin)
    p, vz, plane, noise = fill_dead(p), fill_dead(vz), plane_waves(p.grid, water, vlmo), estimate_noise(p)
    waves = local_waves(p, noise, windowing, water, vlmo)
    cells = Cells.for_delay(waves, float(ghost_delay(np.max(depth), water)), windowing.seconds)

    scaled = scale_vz(plane, p, vz) if fk else vz * water.impedance
    lateral = None if vy is None else fill_dead(vy) * water.impedance
    z_weights = noise_weights(p, noise, vz * water.impedance, waves.f)
    y_weights = 0 * z_weights if lateral is None else noise_weights(p, noise, lateral, waves.f)
    model = _Model(cells, water, fk, z_weights, y_weights)
    panels = [waves.forward(p), waves.forward(scaled, -z_weights)]
    panels += [] if lateral is None else [waves.forward(lateral, y_weights)]
    scale = np.abs(panels[0]).max() or np.float32(1)
    spectra = [cells.spectra(panel / scale) for panel in panels]

    picks = _search(model, spectra, search, deepest, keep_costs)
    if search.refine:
        picks = _distrust_weak(picks, model, power(spectra[0]).sum(axis=-1), float(np.mean(depth)))
    r0 = _best_reflectivity(model, spectra, picks) if search.reflectivity else np.full_like(picks.delay, water.r0)

    obliquity = np.where(waves.cosine[:, None] > 0, np.maximum(model.obliquity(picks.angle), 0.1), 1)
    high = merge.share_of_vz(waves.f)
    gain, recorded = cells.windows.blend(1 / obliquity), waves.forward(scaled, high)
    if search.refine and fk:
        gain = np.minimum(gain, _plausible_gain(waves.forward(p, high) / scale, recorded / scale, waves.tau.d))
    correction = waves.inverse((gain - 1) * recorded)
    if merge.high:
        low = cells.filter(
            lambda f, *records: _low_band(model.trial(picks.delay, picks.angle, r0, f), f, *records),
            *panels,
            fmax=1.5 * merge.high,
        )
        merged = waves.plane.to_fx(scaled)
        merge.blend(merged, waves.plane.to_fx(p - p.like(waves.inverse(low)) * 2), waves.plane.f)
        scaled = p.like(waves.plane.from_fx(merged))
    field = output_field(plane, p, upgoing_part(p, scaled + p.like(correction)), mode, depth, datum)
    return CrossGhost(field, *_report(cells, p, picks, r0, water, search, keep_costs))


@dataclass(frozen=True)
class _Model:
    """From a cell's delay and crossline angle to what the weighted sensors record."""

    cells: Cells
    water: Water
    fk: bool
    z_weights: Array
    y_weights: Array

    def obliquity(self, angle: Array, cosine: Array | None = None) -> Array:
        cosine = self.cells.waves.cosine[:, None] if cosine is None else cosine
        return np.cos(angle) * (1 if self.fk else cosine)

    def trial(self, delay: Array, angle: Array, r0: Array | float, f: Array, cosine: Array | None = None) -> Trial:
        """`cosine` is that of the inline angle; by default, the arrays are cells."""
        cosine = self.cells.waves.cosine[:, None] if cosine is None else cosine
        on_z, on_y = (np.interp(f, self.cells.waves.f, w).astype(np.float32) for w in (self.z_weights, self.y_weights))
        vertical, crossline = self.obliquity(angle, cosine)[..., None], (np.sin(angle) * cosine)[..., None]
        return Trial(delay[..., None], np.asarray(r0, np.float32)[..., None], vertical * on_z, crossline * on_y)


def _trial_angles(search: Search) -> Array:
    """Even steps in angle resolve a small py; the thesis takes even steps in pz."""
    if search.refine:
        return np.linspace(0, STEEPEST, search.slownesses, dtype=np.float32)
    return np.arccos(np.linspace(1, 0, search.slownesses, endpoint=False, dtype=np.float32))


def _search(model: _Model, spectra: list[Array], search: Search, deepest: float, keep_costs: bool) -> _Picks:
    cells, angles = model.cells, _trial_angles(search)
    longest = float(ghost_delay(deepest, model.water))
    count = search.delays or max(int(DELAYS_PER_PERIOD * longest * cells.f[-1]), 16)

    def one_slowness(index: int) -> _Picks:
        p, z, *rest = (spectrum[:, index] for spectrum in spectra)
        agreement = (p * rest[0].conj()).real.sum(axis=-1) if rest else np.ones(p.shape[:-1])
        side = np.where(agreement < 0, -1, 1).astype(np.float32)
        products = spectral_products(p, z, rest[0] * side[..., None] if rest else None)
        energy = power(np.stack([p, z, *rest])).sum(axis=(0, -1)) + np.float32(1e-20)
        cosine = cells.waves.cosine[index]
        # A trace also holds the waves of its neighbours, whose delays may be longer.
        delays = np.linspace(0, longest * max(cosine, 0.4), count + 1, dtype=np.float32)[1:]
        trial = model.trial(delays[:, None], angles, model.water.r0, cells.f, cosine)
        fit = explained_energy(products / energy[..., None] + np.float32(1e-12), trial, cells.omega)
        row, column = np.unravel_index(fit.reshape(*energy.shape, -1).argmax(axis=-1), fit.shape[-2:])
        cell = np.indices(energy.shape)

        def near(rows: int, columns: int) -> Array:
            return fit[
                (*cell, np.clip(row + rows, 0, count - 1), np.clip(np.abs(column + columns), 0, len(angles) - 1))
            ]

        best, delay, angle = near(0, 0), delays[row], angles[column]
        if search.refine and len(angles) > 1:
            delay = delay + vertex(near(-1, 0), best, near(1, 0)) * delays[0]
            angle = angle + vertex(near(0, -1), best, near(0, 1)) * angles[1]
        inline_cost = 1 - fit[..., 0].max(axis=-1)
        gain = 1 - (1 - best) / np.maximum(inline_cost, 1e-6)
        confidence = hann_step(best, *TRUSTED_FIT) * (cosine > 0)
        if search.refine:
            angle = angle * hann_step(gain, *TRUSTED_GAIN)
        return _Picks(delay, angle * side, confidence, 1 - fit if keep_costs else fit[..., :0, :0].copy())

    found = thread_map(one_slowness, range(cells.waves.px.n))
    return _Picks(*(np.stack(parts, axis=1).astype(np.float32) for parts in zip(*found, strict=True)))


def _distrust_weak(picks: _Picks, model: _Model, energy: Array, nominal: float) -> _Picks:
    """A weak pick becomes an inline wave, at the depth that the strong picks of its stretch agree on."""
    inline = np.maximum(model.cells.waves.cosine[:, None], 0.2)
    per_metre = ghost_delay(1.0, model.water, inline)
    depths = (picks.delay / (per_metre * np.cos(picks.angle))).reshape(len(energy), -1)
    order = depths.argsort(axis=1)
    votes = np.take_along_axis((picks.confidence * energy * inline**2).reshape(len(energy), -1), order, 1).cumsum(1)
    median = np.take_along_axis(depths, order, 1)[np.arange(len(energy)), (votes < votes[:, -1:] / 2).sum(axis=1)]
    expected = np.where(votes[:, -1] > 0, median, nominal)[:, None, None] * per_metre
    delay = expected + picks.confidence * (picks.delay - expected)
    return picks._replace(delay=delay.astype(np.float32), angle=picks.angle * picks.confidence)


def _plausible_gain(p: Array, scaled: Array, dt: float) -> Array:
    """A window may hold a second event, at another angle. Scaled Vz never far exceeds P, which limits the harm."""
    on_p, on_z = (np.maximum(local_mean(record**2, ENVELOPE_SECONDS / dt), 0) + 1e-12 for record in (p, scaled))
    return np.maximum(PLAUSIBLE_EXCESS * np.sqrt(on_p / on_z), 1)


def _best_reflectivity(model: _Model, spectra: list[Array], picks: _Picks) -> Array:
    fits = []
    for r0 in REFLECTIVITIES:
        matched, gain = model.trial(picks.delay, picks.angle, r0, model.cells.f).matched(model.cells.omega, *spectra)
        fits.append((power(matched) / gain).sum(axis=-1))
    return REFLECTIVITIES[np.argmax(fits, axis=0)]


def _low_band(trial: Trial, f: Array, *records: Array) -> Array:
    matched, gain = trial.matched(2 * np.pi * f, *records)
    return matched / (gain + LOW_BAND_DAMPING)


def _report(
    cells: Cells, p: Gather, picks: _Picks, r0: Array, water: Water, search: Search, keep_costs: bool
) -> tuple[Panel, Panel | None]:
    slowness = cells.waves.cosine[:, None] / water.vel
    values = np.stack(
        [picks.delay, slowness * np.cos(picks.angle), slowness * np.sin(picks.angle), r0, picks.confidence]
    )
    table = Panel(values, (*cells.axes(p), Axis(len(values), label="Delay, pz, py, r0, confidence")))
    if not keep_costs:
        return table, None
    count, angles = picks.costs.shape[-2], _trial_angles(search)
    if search.refine:
        across = Axis(
            len(angles), float(np.degrees(angles[-1])) / max(len(angles) - 1, 1), 0.0, "Crossline angle", "degree"
        )
    else:
        across = Axis(len(angles), -1 / len(angles), 1.0, "Share of the inline pz")
    return table, Panel(
        picks.costs, (across, Axis(count, 1 / count, 1 / count, "Share of the longest delay"), *cells.axes(p))
    )
