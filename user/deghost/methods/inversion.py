"""Deghosting where the ghost is no filter: a cable that is not level, or a rough sea.

Each stretch of cable is solved on its own, frequency by frequency, for the upgoing plane waves that explain it,
so the cost grows linearly with the cable. Waves in a notch leave no trace in P, so each stretch is told what the
one before it found. As in `wiener`, each wave is damped by its noise-to-signal ratio.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from deghost.gather import Array, Panel
from deghost.methods.window_operators import Stretch
from deghost.physics.ghost import echo, power, pressure_ghost
from deghost.physics.waves import vertical_wavenumber
from deghost.transforms import fft
from deghost.transforms.fk import PlaneWaves
from deghost.transforms.noise import NoiseSpectrum
from deghost.transforms.parallel import blocks, thread_map
from deghost.transforms.smoothing import coarsen, refine
from deghost.transforms.tapers import fade_ends
from deghost.transforms.windows import Windows

Operator = Callable[[Stretch, Array, Array], tuple[Array, Array]]

DECAY = 1.0
"""Low, because a damped inverse also rings backwards, and what wraps around grows as the fade is undone."""
STRETCH_METRES = 500.0
OVERLAP = 0.4
MARGIN_METRES = 200.0
MARGIN_DEPTHS = 5
FULL_MARGIN_HERTZ = 20.0
FREQUENCIES_TOGETHER = 6
MODEL_ERROR = 3e-4
"""The share of the upgoing power that logged depths and a flat sea are taken to miss."""
HANDOVER_ERROR = 0.1
"""The share of the upgoing power by which a stretch may differ from the one before it."""
BAND_LOSS = 2e-4
IMPLAUSIBLE_POWER = 2.0
NOTCH_HERTZ = 20.0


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
    scale = np.abs(spectra).max() or np.float32(1)
    spectra = spectra / scale
    variance = noise.at(plane.f[: spectra.shape[1]]) * plane.noise_gain / grid.nx / scale / scale
    signal = np.maximum(power(spectra).mean(axis=0) - 1.3 * variance, 0)
    count = int(np.count_nonzero(np.cumsum(signal[::-1]) > BAND_LOSS * signal.sum()))
    margin = max(MARGIN_METRES, MARGIN_DEPTHS * depths.max())
    record = operator or partial(Stretch.flat_sea, sign=sign)

    def prepare(index: int) -> _Piece:
        span, middle = windows.spans[index], grid.dx * windows.centres[index]
        x = grid.dx * np.arange(grid.nx)[span] - middle
        surface = () if sea is None else (sea.axes[0].values - middle, sea.data)
        stretch = Stretch(x, depths[span], np.ptp(x) + 2 * margin, plane.water, *surface)
        return _Piece(plane, stretch, spectra[span, : count + 1], variance[: count + 1], model_error, sign)

    pieces = thread_map(prepare, range(len(windows)))
    up = np.zeros((len(windows), windows.size, spectra.shape[1]), np.complex64)
    outward = -1 if grid.side * grid.dx < 0 else 1

    def sweep(band: slice) -> None:
        # Short waves cost the most, but need less room around a stretch.
        room = margin * min((FULL_MARGIN_HERTZ / max(plane.f[band.start], 1)) ** 0.5, 1)
        latest, trusted = np.zeros_like(spectra[:, band]), np.zeros(grid.nx, bool)
        for index in range(len(windows))[::outward]:
            span, piece = windows.spans[index], pieces[index]
            stretch = replace(piece.stretch, period=np.ptp(piece.stretch.x) + 2 * room + abs(grid.dx))
            latest[span] = up[index, :, band] = piece.solve(record, stretch, band, latest[span], trusted[span])
            # The last channels of a stretch are its least certain.
            trusted[span][::outward][: windows.size * 4 // 5] = True

    thread_map(sweep, [band for band in blocks(count, FREQUENCIES_TOGETHER) if signal[band].any()][::-1])
    return windows.merge(up, axis=0) * scale


class _Piece:
    """A stretch's record, and what it leads one to expect of the upgoing waves."""

    def __init__(
        self, plane: PlaneWaves, stretch: Stretch, record: Array, variance: Array, model_error: float, sign: int
    ) -> None:
        self.plane, self.stretch, self._record = plane, stretch, record
        self._prior = _upgoing_power(
            plane, stretch, record, variance, round(stretch.period / abs(plane.grid.dx)) + 1, sign
        )
        self._expected = self._prior.sum(axis=0) + 1e-20
        self._error = variance + model_error * self._expected
        # Inside a wide notch the prior is too low to judge a solution by, so the frequencies around it do.
        reach = plane.block(hertz=NOTCH_HERTZ, metres=1)[1]
        self._plausible = IMPLAUSIBLE_POWER * sliding_window_view(np.pad(self._expected, reach), 2 * reach + 1).max(
            axis=-1
        )

    def solve(self, operator: Operator, stretch: Stretch, band: slice, earlier: Array, trusted: Array) -> Array:
        """`earlier` is what the stretch before found on the `trusted` channels."""
        kx, terms = _wavenumbers(self.plane, band, stretch.period), len(self._prior)
        total, upgoing = operator(stretch, self.plane.omega[band], kx)
        nearest = np.round(kx * abs(self.plane.grid.dx) * terms / (2 * np.pi)).astype(int) % terms
        prior = self._prior[nearest, band] * (self.stretch.period / stretch.period)
        weights = np.sqrt(prior / self._error[band]).T.astype(float)
        tie = np.sqrt(self._error[band] / (HANDOVER_ERROR * self._expected[band]), dtype=np.float32)[:, None]
        rows = np.concatenate([total, tie[..., None] * upgoing[:, trusted]], axis=1) * weights[:, None]
        data = np.concatenate([self._record[:, band].T, tie * earlier[trusted].T], axis=1)
        return _estimate(rows, data, upgoing, weights, self._plausible[band]).T


def _wavenumbers(plane: PlaneWaves, band: slice, period: float) -> Array:
    """Those of the Fourier series that propagate, or nearly, and that the channels can tell apart."""
    step, nyquist = 2 * np.pi / period, np.pi / abs(plane.grid.dx)
    cone = int(plane.omega.real[band].max() / plane.water.vel / step) + 3
    kx = step * np.arange(-cone, cone + 1)
    return kx[np.abs(kx - plane.band_centre[band].mean()) <= nyquist]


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
        [power(pressure_ghost(sign * echo(kz, h, plane.water.r0))) for h in np.quantile(heights, (0.1, 0.5, 0.9))],
        axis=0,
    )
    block = (2, plane.block(hertz=3, metres=1)[1])
    signal = np.maximum(coarsen(heard - variance, block), 0.02 * coarsen(heard, block)) / coarsen(gain, block)
    signal = refine(signal + 1e-3 * signal.mean(axis=0), block, heard.shape)
    # Towards 0 Hz, where the ghost hides it, the spectrum falls faster than the smoothing can follow.
    excess = (signal * gain).sum(axis=0) / (heard.sum(axis=0) + 1e-30)
    is_low = plane.f[:count] < plane.water.vel / (4 * heights.max())
    return signal / np.where(is_low, np.maximum(excess, 1), 1) / size


def _estimate(rows: Array, data: Array, upgoing: Array, weights: Array, plausible: Array) -> Array:
    """Damped least squares for each frequency, in double precision: the normal equations square the condition.

    A wrong depth or sea shows as more upgoing power than is `plausible`; such frequencies are damped harder.
    """
    adjoint = rows.conj().swapaxes(1, 2)
    normal, projected = adjoint @ rows, adjoint @ data[..., None]
    up = np.zeros(upgoing.shape[:2], np.complex64)
    pending = np.arange(len(rows))
    for damping in (1.0, 3e1, 1e3, 3e4):
        waves = np.linalg.solve(normal[pending] + damping * np.eye(normal.shape[-1]), projected[pending])
        up[pending] = (upgoing[pending] @ (weights[pending, :, None] * waves).astype(np.complex64))[..., 0]
        pending = pending[power(up[pending]).mean(axis=1) > plausible[pending]]
        if not len(pending):
            break
    return up
