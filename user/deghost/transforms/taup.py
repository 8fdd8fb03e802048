"""The least-squares tau-p transform, frequency by frequency (Koene, 2016, section 3-2-2)."""

from functools import cached_property

import numpy as np

from deghost.gather import Array, Axis, Gather, Panel
from deghost.messages import InputError
from deghost.physics.ghost import power
from deghost.physics.water import SEAWATER, Water
from deghost.transforms import fft
from deghost.transforms.linear import solve_in_own_precision
from deghost.transforms.parallel import blocks, thread_map
from deghost.transforms.plane_waves import band_centre
from deghost.transforms.tapers import hann_step
from deghost.transforms.toeplitz import chirp_sums, solve_toeplitz
from deghost.transforms.windows import Windows

FEWEST_CHANNELS = 12  # Of a window.
KEPT_ELEMENTS = 2**25
"""Operators up to this size that are to be used again, on centred channels, are matrices; others are chirps."""
FREQUENCIES_TOGETHER = 16  # Few enough to stay in the cache.
LIGHT_DAMPING, STRONG_DAMPING = 5e-5, 0.01
"""Under the first, the chirps need double precision. From the second on, the matrices do without it."""
FAINT = 0.01
"""Frequencies with less than this share of the mean energy are solved for no more closely than those with it."""


def slowness_axis(pmax: float, aperture: float, fmax: float, count: int | None = None) -> Axis:
    """From -pmax to pmax, by default a little finer than the aperture resolves."""
    count = count or 2 * int(np.ceil(1.1 * pmax * aperture * fmax)) + 1
    return Axis(count, 2 * pmax / max(count - 1, 1), -pmax * (count > 1), "Inline slowness", "s/m")


def centred(channels: int, dx: float) -> Array:
    return dx * (np.arange(channels) - (channels - 1) / 2)


class SlantStack:
    """Between (frequency, channel, batch) and (frequency, slowness, batch), for evenly spaced channels at `x`.

    `damping` is a share of the normal equations' diagonal. Given the centre of the `band` of wavenumbers that
    the channels sample, slownesses outside it are left out, so that no wave is shared between aliases. They fade
    over the share `edge` of it, which keeps the transform from ringing in time.
    """

    def __init__(
        self, f: Array, x: Array, px: Array, damping: float, band: Array | None, edge: float = 0.0, reused: bool = False
    ) -> None:
        self._omega, self._x, self._px, self._damping = 2 * np.pi * f, x, px, damping * len(px)
        self._sampled = np.ones((len(f), len(px)), np.float32)
        if band is not None and len(x) > 1:
            from_centre = np.abs(self._omega[:, None] * px - band[:, None]) * abs(x[1] - x[0]) / np.pi
            self._sampled = hann_step(from_centre, 1 + 1 / len(x) + edge, 1 + 1 / len(x) - edge - 1e-6)
        self._is_kept = reused and x[0] == -x[-1] and len(f) * len(x) * len(px) <= KEPT_ELEMENTS

    @cached_property
    def _synthesis(self) -> Array:
        """Hartley's cosine plus sine. It is real, which halves the work, and `_mirrored` makes the waves of it."""
        moveout = np.outer(self._x, self._px).astype(np.float32)
        synthesis = np.empty((len(self._omega), *moveout.shape), np.float32)
        for waves, omega, sampled in zip(synthesis, self._omega.tolist(), 2**0.5 * self._sampled, strict=True):
            np.multiply(np.sin(omega * moveout + np.float32(np.pi / 4)), sampled, out=waves)
        return synthesis

    @cached_property
    def _analysis(self) -> Array:
        analysis = np.empty_like(self._synthesis)
        diagonal = np.float32(self._damping) * np.eye(len(self._x), dtype="f4")
        solve = solve_in_own_precision if self._damping >= STRONG_DAMPING * len(self._px) else np.linalg.solve
        # A few frequencies at a time, because the solver makes copies.
        for band in blocks(len(analysis), FREQUENCIES_TOGETHER):
            waves = self._synthesis[band]
            analysis[band] = solve(waves @ waves.mT + diagonal, waves)
        return analysis.mT

    def forward(self, spectra: Array) -> Array:
        if self._is_kept:
            return _real_times(self._analysis, _mirrored(spectra, 1j))

        is_light = self._damping < LIGHT_DAMPING * len(self._px)
        usual = float(power(spectra).sum(axis=1, dtype=float).mean())

        def solve(band: slice) -> Array:
            omega, sampled = self._omega[band], self._sampled[band, None].astype("f8" if is_light else "f4")
            columns = chirp_sums(sampled**2, -omega, self._px, self._x - self._x[0])
            columns[..., 0] = columns[..., 0].real + self._damping
            weighted = solve_toeplitz(columns, spectra[band].swapaxes(1, 2), FAINT * usual).astype(columns.dtype)
            return (sampled * chirp_sums(weighted, omega, self._x, self._px)).swapaxes(1, 2)

        return np.concatenate(thread_map(solve, blocks(len(spectra), FREQUENCIES_TOGETHER)), dtype=np.complex64)

    def inverse(self, panels: Array) -> Array:
        if self._is_kept:
            return _mirrored(_real_times(self._synthesis, panels), -1j)

        def synthesize(band: slice) -> Array:
            sampled = (self._sampled[band, None] * panels[band].swapaxes(1, 2)).astype(np.complex64)
            return chirp_sums(sampled, -self._omega[band], self._px, self._x).swapaxes(1, 2)

        return np.concatenate(thread_map(synthesize, blocks(len(panels), FREQUENCIES_TOGETHER)))


def _real_times(matrices: Array, values: Array) -> Array:
    """The result has its frequencies side by side in memory, as those who transform it back need them."""
    parts = np.ascontiguousarray(values, np.complex64).view(np.float32)
    return np.asfortranarray((matrices @ parts).view(np.complex64))


def _mirrored(spectra: Array, turn: complex) -> Array:
    """Each channel mixed with its mirror image. A `turn` of 1j undoes one of -1j."""
    mixed = spectra * ((1 + turn) / 2)
    mixed += spectra[:, ::-1] * ((1 - turn) / 2)
    return mixed


def taup(
    gather: Gather,
    *,
    pmax: float = 1 / 1200,
    count: int | None = None,
    fmax: float | None = None,
    damping: float = 1e-4,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    metres: float = 0.0,
) -> Panel:
    """The gather as (slowness, intercept time at zero offset). The time axis grows to hold every intercept.

    That panel grows with the square of the cable's length. With `metres`, there is one for each tapered window of
    about that length, as (window, slowness, intercept time at its middle), and they grow only as the cable does.
    """
    windows = Windows(gather.nx, max(metres / abs(gather.dx), FEWEST_CHANNELS) if metres else 0)
    x = centred(windows.size, gather.dx) if metres else gather.x
    lead = int(np.ceil(pmax * np.abs(x).max() / gather.dt))
    size = fft.fast_length(gather.nt + 2 * lead)
    f = fft.rfftfreq(size, gather.dt)
    f = f[f <= (fmax or np.inf)]
    # Above the frequency at which these slownesses fill the sampled band, it is the channels that limit them.
    px = slowness_axis(pmax, len(x) * abs(gather.dx), f[-1], count)
    spectra = fft.rfft(np.pad(gather.data, ((0, 0), (lead, size - gather.nt - lead))))[:, : len(f)]
    stack = SlantStack(f, x, px.values, damping, band_centre(f, gather.grid, water, vlmo), reused=len(windows) > 1)
    panels = fft.irfft(stack.forward(windows.split(spectra, 0, tapered=True).T).T, size)
    tau = Axis(size, gather.dt, gather.t0 - lead * gather.dt, "Intercept time", "s")
    return Panel(panels, (tau, px, windows.axis(gather.axes[1]))) if metres else Panel(panels[0], (tau, px))


def inverse_taup(
    panel: Panel, time: Axis, channels: Axis, *, water: Water = SEAWATER, vlmo: float | None = None
) -> Gather:
    """The sum of a panel's plane waves on the given axes. Panels of windows need the channels that they came from."""
    tau, px, *along = panel.axes
    gather = Gather(np.zeros((channels.n, time.n)), dt=tau.d, t0=time.o, dx=channels.d, x0=channels.o)
    windows, f = Windows.halves(channels.n, along[0].n if along else 1), fft.rfftfreq(tau.n, tau.d)
    if along and not np.allclose(along[0][1:3], windows.axis(channels)[1:3], rtol=1e-4, atol=abs(channels.d) / 10):
        raise InputError("the panels' windows do not cover the channels; give all windows, as sftaupx wrote them")
    x = centred(windows.size, channels.d) if along else gather.x
    stack = SlantStack(f, x, px.values, 0, band_centre(f, gather.grid, water, vlmo), reused=len(windows) > 1)
    pieces = stack.inverse(fft.rfft(panel.data.reshape(-1, px.n, tau.n)).T).T
    samples = round((time.o - tau.o) / tau.d) + np.arange(time.n)
    return gather.like(fft.irfft(windows.merge(pieces, 0, tapered=True), tau.n).take(samples, axis=1, mode="wrap"))
