"""Deghosting where the ghost is no filter: a cable that is not level, or a rough sea.

Each stretch of cable is solved on its own, frequency by frequency, for the upgoing plane waves that explain it,
so the cost grows linearly with the cable. Waves in a notch leave no trace in P, so each stretch is told what the
one before it found. As in `wiener`, each wave is damped by its noise-to-signal ratio.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import fft

from deghost.gather import Array, Panel
from deghost.methods.window_operators import Stretch
from deghost.physics.ghost import echo, power
from deghost.physics.waves import vertical_wavenumber
from deghost.transforms.fk import PlaneWaves
from deghost.transforms.noise import NoiseSpectrum
from deghost.transforms.parallel import blocks, thread_map
from deghost.transforms.smoothing import coarsen, refine
from deghost.transforms.tapers import fade_ends
from deghost.transforms.windows import Windows

Operator = Callable[[Stretch, Array, Array], tuple[Array, Array]]

DECAY = 1.0
STRETCH_METRES = 500.0
OVERLAP = 0.4
MARGIN_METRES = 200.0
MARGIN_DEPTHS = 5
FREQUENCIES_TOGETHER = 6
MODEL_ERROR = 3e-4
"""The share of the upgoing power that logged depths and a flat sea are taken to miss."""
HANDOVER_ERROR = 0.1
"""The share of the upgoing power by which a stretch may differ from the one before it."""
SILENCE = 1e-5
IMPLAUSIBLE_POWER = 3.0


def invert_plane_waves(
    plane: PlaneWaves,
    spectra: Array,
    noise: NoiseSpectrum,
    depths: Array,
    *,
    component: str = "p",
    sea: Panel | None = None,
    operator: Operator | None = None,
    model_error: float = MODEL_ERROR,
) -> Array:
    """The upgoing part of (channel, frequency) spectra. `sea` is elevation by distance from the first channel."""
    grid, sign = plane.grid, 1 if component == "p" else -1
    windows = Windows(grid.nx, max(round(STRETCH_METRES / abs(grid.dx)), 48), OVERLAP)
    margin = int(max(MARGIN_METRES, MARGIN_DEPTHS * depths.max()) / abs(grid.dx)) + 1
    terms = windows.size + 2 * margin
    scale = np.abs(spectra).max() or np.float32(1)
    spectra = spectra / scale
    variance = noise.at(plane.f[: spectra.shape[1]]) * plane.noise_gain / grid.nx / scale / scale
    audible = power(spectra).mean(axis=0) - 1.3 * variance > SILENCE * power(spectra).mean(axis=0).max()
    bands = [band for band in blocks(spectra.shape[1], FREQUENCIES_TOGETHER) if audible[band].any()]
    solver = _Solver(plane, operator or partial(Stretch.flat_sea, sign=sign), terms, variance, model_error, sign)

    pieces = np.zeros((len(windows), windows.size, spectra.shape[1]), np.complex64)
    latest, trusted = np.zeros_like(spectra), np.zeros(grid.nx, bool)
    outward = -1 if grid.side * grid.dx < 0 else 1
    for index in range(len(windows))[::outward]:
        span, middle = windows.spans[index], grid.dx * windows.centres[index]
        x = grid.dx * np.arange(grid.nx)[span] - middle
        surface = () if sea is None else (sea.axes[0].values - middle, sea.data)
        stretch = Stretch(x, depths[span], terms * abs(grid.dx), plane.water, *surface)
        latest[span] = pieces[index] = solver.upgoing(stretch, spectra[span], latest[span], trusted[span], bands)
        # The last channels of a stretch are its least certain.
        trusted[span][::outward][: windows.size * 4 // 5] = True
    return windows.merge(pieces, axis=0) * scale


@dataclass(frozen=True)
class _Solver:
    plane: PlaneWaves
    operator: Operator
    terms: int
    variance: Array
    model_error: float
    sign: int

    def upgoing(self, stretch: Stretch, record: Array, earlier: Array, trusted: Array, bands: list[slice]) -> Array:
        """`earlier` is what the stretch before found on the `trusted` channels."""
        prior = _upgoing_power(self.plane, stretch, record, self.variance, self.terms, self.sign)
        expected = prior.sum(axis=0) + 1e-20
        error = self.variance + self.model_error * expected
        up = np.zeros_like(record)

        def solve_band(band: slice) -> None:
            orders = _orders(self.plane, band, self.terms)
            total, upgoing = self.operator(stretch, self.plane.omega[band], orders * (2 * np.pi / stretch.period))
            tie = np.sqrt(error[band] / (HANDOVER_ERROR * expected[band]))[:, None]
            weights = np.sqrt(prior[orders, band] / error[band]).T.astype(float)
            rows = np.concatenate([total, tie[..., None] * upgoing[:, trusted]], axis=1) * weights[:, None]
            data = np.concatenate([record[:, band].T, tie * earlier[trusted, band].T], axis=1)
            up[:, band] = _estimate(rows, data, upgoing, weights, expected[band]).T

        thread_map(solve_band, bands[::-1])
        return up


def _orders(plane: PlaneWaves, band: slice, size: int) -> Array:
    """The terms of the Fourier series that propagate, or nearly, and that the channels can tell apart."""
    step = 2 * np.pi / (size * abs(plane.grid.dx))
    cone = int(plane.omega.real[band].max() / plane.water.vel / step) + 3
    centre = round(plane.band_centre[band].mean() / step)
    return np.arange(max(-cone, centre - size // 2), min(cone + 1, centre + (size + 1) // 2))


def _upgoing_power(plane: PlaneWaves, stretch: Stretch, record: Array, variance: Array, size: int, sign: int) -> Array:
    """The expected power of each term, as (order modulo `size`, frequency)."""
    count = record.shape[1]
    taper = fade_ends(len(record), len(record) / 6)[:, None]
    # Reversed channels make term j a wave exp(-i j step x) whatever the sign of dx.
    ordered = (record * taper)[:: 1 if plane.grid.dx < 0 else -1]
    heard = power(fft.fft(ordered, size, axis=0)) / np.square(taper).sum()
    kx = plane.unaliased(2 * np.pi * fft.fftfreq(size, abs(plane.grid.dx)))[:, :count]
    kz = vertical_wavenumber(plane.omega[:count], plane.water.vel, kx)
    heights = stretch.depths + (0 if stretch.sea is None else stretch.elevation(stretch.x))
    gain = np.mean(
        [power(1 + sign * echo(kz, h, plane.water.r0)) for h in np.quantile(heights, (0.1, 0.5, 0.9))], axis=0
    )
    block = (2, plane.block(hertz=3, metres=1)[1])
    signal = np.maximum(coarsen(heard - variance, block), 0.02 * coarsen(heard, block)) / coarsen(gain, block)
    signal = refine(signal + 1e-3 * signal.mean(axis=0), block, heard.shape)
    # Towards 0 Hz, where the ghost hides it, the spectrum falls faster than the smoothing can follow.
    excess = (signal * gain).sum(axis=0) / (heard.sum(axis=0) + 1e-30)
    is_low = plane.f[:count] < plane.water.vel / (4 * heights.max())
    return signal / np.where(is_low, np.maximum(excess, 1), 1) / size


def _estimate(rows: Array, data: Array, upgoing: Array, weights: Array, expected: Array) -> Array:
    """Damped least squares for each frequency, in double precision: the normal equations square the condition.

    A wrong depth or sea shows as far more upgoing power than `expected`; such frequencies are damped harder.
    """
    adjoint = rows.conj().swapaxes(1, 2)
    normal, projected = adjoint @ rows, adjoint @ data[..., None]
    up = np.zeros(upgoing.shape[:2], np.complex64)
    pending = np.arange(len(rows))
    for damping in (1.0, 3e1, 1e3, 3e4):
        waves = np.linalg.solve(normal[pending] + damping * np.eye(normal.shape[-1]), projected[pending])
        up[pending] = (upgoing[pending] @ (weights[pending, :, None] * waves).astype(np.complex64))[..., 0]
        pending = pending[power(up[pending]).mean(axis=1) > IMPLAUSIBLE_POWER * expected[pending]]
        if not len(pending):
            break
    return up
