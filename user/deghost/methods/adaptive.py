"""Single-sensor adaptive deghosting: energy minimization and SSAD (Koene, 2016, section 2-1).

Both score trial delays on local plane waves. As published, each wave is deghosted with its own pick. Pooled, the
scores of a stretch of cable give one depth, which is far steadier, and the whole gather is deghosted with those.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from deghost.gather import Array, Depth, Gather, Panel, flat_depth
from deghost.messages import note
from deghost.methods.delay_scan import DelayScan
from deghost.methods.redatuming import output_field
from deghost.methods.single_sensor import ESTIMATED_DEPTH_ERROR, remove_ghost
from deghost.methods.sparse import completed, sparse_upgoing
from deghost.physics.ghost import damped_inverse, delayed_echo, ghost_delay, power, pressure_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.fk import plane_waves
from deghost.transforms.gaps import fill_dead
from deghost.transforms.local_waves import WINDOWING, Windowing
from deghost.transforms.noise import estimate_noise
from deghost.transforms.parallel import blocks, thread_map
from deghost.transforms.peaks import peak_position

LEAST_GAIN = 1.5
MULTIPLE_GAIN = 0.25
EPS = 0.03
"""A window's taper fills the notches to about this power, so a sharper inverse would only amplify that."""
AUDIBLE_CELLS = 1e-4
SPARSITY = 0.02
SPARSE_STEPS = 60


class Adaptive(NamedTuple):
    """`depths` is the estimate by channel. `delays` is by (stretch, px, window), and 0 where nothing was picked."""

    field: Gather
    depths: Panel
    delays: Panel


def energy_gain(spectra: Array, omega: Array, delays: Array, r0: float, eps: float) -> Array:
    """The energy of the data over that of the data deghosted with each delay (equation 2-3), as (cell, delay)."""
    inverse = 1 / (power(pressure_ghost(delayed_echo(omega, delays[:, None], r0))) + eps)
    return power(spectra).sum(axis=-1, keepdims=True) / (power(spectra) @ inverse.T + np.float32(1e-30))


def constrained(gains: Array, delays: Array, fmax: float) -> Array:
    """`gains` at evenly spaced `delays` from one step up, zeroed but around the peaks that equation 2-3 allows.

    A fraction of the true delay fills only some notches, and also leaves little energy. It shows in that one
    of its multiples passes the same test; `MULTIPLE_GAIN` is the thesis' bar for an undamped inverse.
    """
    allowed = _is_peak(gains) & (delays * fmax >= 1) & (gains >= LEAST_GAIN)
    bar = np.maximum(MULTIPLE_GAIN, 1.3 * np.median(gains[..., len(delays) // 2 :], axis=-1, keepdims=True))
    for n in range(2, int(delays[-1] * fmax) + 1):
        multiples = gains[..., n - 1 :: n]
        allowed[..., : multiples.shape[-1]] &= multiples <= bar
    return gains * ndimage.maximum_filter1d(allowed, 3)


def _is_peak(scores: Array) -> Array:
    return scores >= ndimage.maximum_filter1d(scores, 3, mode="constant", cval=np.inf)


def sparseness(spectra: Array, omega: Array, delays: Array, r0: float, eps: float) -> Array:
    """The L1 norm of the data over that of the data deghosted with each delay (equation 2-1), as (cell, delay)."""

    def norm(values: Array) -> Array:
        return np.abs(fft.irfft(values, 2 * len(omega))).sum(axis=-1) + np.float32(1e-30)

    inverses = damped_inverse(pressure_ghost(delayed_echo(omega, delays[:, None], r0)), eps)
    return norm(spectra)[:, None] / np.stack(thread_map(lambda inverse: norm(spectra * inverse), inverses), axis=1)


def minimize_energy(
    p: Gather,
    *,
    depth: Depth,
    margin: float | None = None,
    pool: bool = True,
    constraints: bool = True,
    eps: float = EPS,
    windowing: Windowing = WINDOWING,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
) -> Adaptive:
    """Deghost with the delay that leaves the least energy. The cable may be `margin` m off the nominal `depth`."""
    p = fill_dead(p)
    scan, shallowest = _scan(p, depth, margin, windowing, water, vlmo)

    def score(spectra: Array) -> Array:
        return energy_gain(spectra, scan.omega, scan.delays, water.r0, eps)

    if pool:
        pooled = scan.by_depth(np.log(score(scan.spectra(scan.witnesses[0])) + 1e-9), 0)
        gains, vertical = np.exp(pooled.scores), ghost_delay(pooled.depths, water)
        allowed = constrained(gains, vertical, scan.waves.f[-1]) > 0 if constraints else gains > 0
        allowed &= (pooled.depths >= shallowest) & (pooled.weights[:, None] > 0)
        best = pooled.best(gains * allowed)
        depths = _by_channel(scan, best, np.count_nonzero(allowed, axis=1) > 0)
        up = p if depths is None else remove_ghost(p, depth=depths, eps=ESTIMATED_DEPTH_ERROR, water=water, vlmo=vlmo)
        return _pooled_result(scan, p, up, depths, depth, mode, datum)

    delays = _cell_picks(
        scan, (lambda s: constrained(score(s), scan.delays, scan.waves.f[-1])) if constraints else score
    )

    def deghost(f: Array, spectra: Array) -> Array:
        return spectra * (damped_inverse(_ghost(f, delays, water), eps) - 1) * (delays[..., None] > 0)

    up = p + p.like(scan.waves.inverse(scan.cells.filter(deghost, scan.panels)))
    return _cell_result(scan, p, up, delays, depth, mode, datum)


def sparse_adaptive(
    p: Gather,
    *,
    depth: Depth,
    margin: float | None = None,
    pool: bool = True,
    sparsity: float = SPARSITY,
    windowing: Windowing = WINDOWING,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
) -> Adaptive:
    """Deghost by sparse inversion, with the delay that gives the sparsest result.

    `sparsity` is equation 2-1's weight, as a share of each local plane wave's peak; pooled, it adapts itself.
    """
    p = fill_dead(p)
    scan, shallowest = _scan(p, depth, margin, windowing, water, vlmo)

    def score(spectra: Array) -> Array:
        # With no notch in the band, any delay looks sparse.
        return sparseness(spectra, scan.omega, scan.delays, water.r0, EPS) * (scan.delays * scan.waves.f[-1] >= 1)

    if pool:
        pooled = scan.by_depth(score(scan.spectra(scan.witnesses[0])), shallowest)
        index = pooled.scores.argmax(axis=1)
        depths = _by_channel(scan, pooled.best(), (index > 0) & (index < len(pooled.depths) - 1))
        up = p
        if depths is not None:
            up = completed(sparse_upgoing(p, scan.noise, depths, water, vlmo), scan.noise, water, vlmo)
        return _pooled_result(scan, p, up, depths, depth, mode, datum)

    def peaks(spectra: Array) -> Array:
        scores = score(spectra)
        return scores * ndimage.maximum_filter1d(_is_peak(scores) & (np.roll(scores, 1, axis=-1) > 0), 3)

    delays = _cell_picks(scan, peaks, shallowest)

    def up_less_down(f: Array, spectra: Array) -> Array:
        """Equation A-3 adds this to P, which gives back what the sparse fields lose."""
        picked, result = delays > 0, spectra.copy()
        ghost = _ghost(f, delays[picked], water)
        result[picked] = _sparse_deconvolution(spectra[picked], ghost, sparsity) * (2 - ghost)
        return result - spectra

    up = p + p.like(scan.waves.inverse(scan.cells.filter(up_less_down, scan.panels))) / 2
    return _cell_result(scan, p, up, delays, depth, mode, datum)


def _scan(
    p: Gather, depth: Depth, margin: float | None, windowing: Windowing, water: Water, vlmo: float | None
) -> tuple[DelayScan, float]:
    flat_depth(depth)
    margin = float(np.max(depth)) * 0.4 if margin is None else margin
    scan = DelayScan(p, estimate_noise(p), float(np.max(depth)) + margin, windowing, water, vlmo)
    return scan, float(np.min(depth)) - margin


def _ghost(f: Array, delays: Array, water: Water) -> Array:
    return pressure_ghost(delayed_echo(2 * np.pi * f, delays[..., None], water.r0))


def _cell_picks(scan: DelayScan, score: Callable[[Array], Array], shallowest: float = 0.0) -> Array:
    cells = np.nonzero(scan.energy > AUDIBLE_CELLS * scan.energy.max())
    delays = np.zeros(scan.energy.shape, np.float32)
    for block in blocks(len(cells[0]), 4096):
        chosen = tuple(index[block] for index in cells)
        scores = score(scan.spectra(chosen))
        scores *= scan.delays >= ghost_delay(shallowest, scan.water, scan.waves.cosine[chosen[1], None])
        delays[chosen] = scan.delays[0] * (1 + peak_position(scores)) * (scores.max(axis=1) > 0)
    return delays


def _sparse_deconvolution(spectra: Array, ghost: Array, sparsity: float) -> Array:
    """Equation 2-1 for a known delay, by accelerated soft thresholding in time."""
    count, size = spectra.shape[-1], 2 * spectra.shape[-1]
    threshold = sparsity / 4 * np.abs(fft.irfft(spectra, size)).max(axis=-1, keepdims=True)
    up = ahead = np.zeros_like(spectra)
    for step in range(SPARSE_STEPS):
        trace = fft.irfft(ahead + ghost.conj() * (spectra - ghost * ahead) / 4, size)
        up, previous = fft.rfft(trace - np.clip(trace, -threshold, threshold))[..., :count], up
        ahead = up + step / (step + 3) * (up - previous)
    return up


def _by_channel(scan: DelayScan, depths: Array, found: Array) -> Array | None:
    if not found.any():
        note("found no ghost near the nominal depth in a gather, and passed it through; check depth= and margin=")
        return None
    return scan.along_cable(depths, found)


def _pooled_result(
    scan: DelayScan, p: Gather, up: Gather, depths: Array | None, nominal: Depth, mode: str, datum: float | None
) -> Adaptive:
    depths = np.zeros(p.nx) if depths is None else depths
    at_stretches = depths[scan.waves.stretches.centres.astype(int), None, None]
    delays = ghost_delay(at_stretches, scan.water, scan.waves.cosine[:, None]) * np.ones(scan.energy.shape)
    return _result(scan, p, up, depths, delays, nominal, mode, datum)


def _cell_result(
    scan: DelayScan, p: Gather, up: Gather, delays: Array, nominal: Depth, mode: str, datum: float | None
) -> Adaptive:
    weights = scan.energy * (delays > 0)
    per_metre = ghost_delay(1.0, scan.water, scan.waves.cosine[:, None])
    total = (weights * per_metre).sum(axis=(1, 2))
    depths = (weights * delays).sum(axis=(1, 2)) / (total + 1e-30)
    by_channel = scan.along_cable(depths, total > 0) if total.any() else np.zeros(p.nx)
    return _result(scan, p, up, by_channel, delays, nominal, mode, datum)


def _result(
    scan: DelayScan, p: Gather, up: Gather, depths: Array, delays: Array, nominal: Depth, mode: str, datum: float | None
) -> Adaptive:
    plane = plane_waves(p.grid, scan.water, scan.waves.plane.vlmo)
    field = output_field(plane, p, up, mode, depths if depths.all() else nominal, datum)
    return Adaptive(field, Panel(depths, (p.axes[1],)), Panel(delays, scan.cells.axes(p)))
