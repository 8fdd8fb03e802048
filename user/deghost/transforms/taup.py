"""The least-squares tau-p transform, frequency by frequency (Koene, 2016, section 3-2-2)."""

from functools import cached_property

import numpy as np
from scipy import fft

from deghost.gather import Array, Axis, Gather, Grid, Panel
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import phasor
from deghost.transforms.fk import PlaneWaves
from deghost.transforms.parallel import thread_map

KEPT_ELEMENTS = 2**23
"""Operators up to this size are built once and kept; larger ones are rebuilt for each frequency."""


def slowness_axis(pmax: float, aperture: float, fmax: float, count: int | None = None) -> Axis:
    """From -pmax to pmax, by default a little finer than the aperture resolves."""
    count = count or 2 * int(np.ceil(1.1 * pmax * aperture * fmax)) + 1
    return Axis(count, 2 * pmax / max(count - 1, 1), -pmax * (count > 1), "Inline slowness", "s/m")


class SlantStack:
    """Between (frequency, channel, batch) and (frequency, slowness, batch), for evenly spaced channels at `x`.

    `damping` is a share of the normal equations' diagonal. Slownesses outside the band of wavenumbers that the
    channels sample are left out, so that no wave is shared between aliases, unless `aliases` is set.
    """

    def __init__(
        self, plane: PlaneWaves, frequencies: int, x: Array, px: Array, damping: float, aliases: bool = False
    ) -> None:
        self._omega = 2 * np.pi * plane.f[:frequencies]
        self._moveout, self._damping = np.outer(x, px), damping * len(px)
        from_centre = self._omega[:, None] * px - plane.band_centre[:frequencies, None]
        self._sampled = np.abs(from_centre) <= np.pi / abs(plane.grid.dx) * (1 + 1 / len(x))
        self._sampled |= aliases
        self._is_kept = frequencies * self._moveout.size <= KEPT_ELEMENTS

    def _waves(self, index: int) -> Array:
        return phasor(-self._omega[index] * self._moveout) * self._sampled[index]

    @cached_property
    def _synthesis(self) -> Array:
        return np.stack([self._waves(index) for index in range(len(self._omega))])

    @cached_property
    def _analysis(self) -> Array:
        waves = self._synthesis
        normal = waves @ waves.conj().swapaxes(1, 2) + np.float32(self._damping) * np.eye(waves.shape[1], dtype="f4")
        return np.ascontiguousarray(np.linalg.solve(normal, waves).conj().swapaxes(1, 2))

    def forward(self, spectra: Array) -> Array:
        if self._is_kept:
            return self._analysis @ spectra
        from scipy.linalg import solve_toeplitz

        def solve(index: int) -> Array:
            waves = self._waves(index)
            column = (waves @ waves[0].conj()).astype(complex)
            column[0] = column[0].real + self._damping
            return (solve_toeplitz(column, spectra[index]).conj().T.astype(np.complex64) @ waves).conj().T

        return np.stack(thread_map(solve, range(len(spectra))))

    def inverse(self, slants: Array) -> Array:
        if self._is_kept:
            return self._synthesis @ slants
        return np.stack(thread_map(lambda index: self._waves(index) @ slants[index], range(len(slants))))


def taup(
    gather: Gather,
    *,
    pmax: float = 1 / 1200,
    count: int | None = None,
    fmax: float | None = None,
    damping: float = 1e-4,
    water: Water = SEAWATER,
    vlmo: float | None = None,
) -> Panel:
    """The gather as (slowness, intercept time at zero offset). The time axis grows to hold every intercept."""
    lead = int(np.ceil(pmax * np.abs(gather.x).max() / gather.dt))
    size = fft.next_fast_len(gather.nt + 2 * lead, real=True)
    plane = _plane(gather.grid._replace(nt=size), water, vlmo)
    frequencies = int((plane.f <= (fmax or np.inf)).sum())
    # Above the frequency at which these slownesses fill the sampled band, it is the channels that limit them.
    px = slowness_axis(pmax, gather.nx * abs(gather.dx), plane.f[frequencies - 1], count)
    spectra = fft.rfft(np.pad(gather.data, ((0, 0), (lead, size - gather.nt - lead)))).T[:frequencies, :, None]
    slants = SlantStack(plane, frequencies, gather.x, px.values, damping).forward(spectra)
    tau = Axis(size, gather.dt, gather.t0 - lead * gather.dt, "Intercept time", "s")
    return Panel(fft.irfft(slants[..., 0].T, size), (tau, px))


def inverse_taup(
    panel: Panel, time: Axis, channels: Axis, *, water: Water = SEAWATER, vlmo: float | None = None
) -> Gather:
    """The sum of a panel's plane waves on the given axes."""
    tau, px = panel.axes
    gather = Gather(np.zeros((channels.n, time.n)), dt=tau.d, t0=time.o, dx=channels.d, x0=channels.o)
    plane = _plane(gather.grid._replace(nt=tau.n), water, vlmo)
    spectra = SlantStack(plane, len(plane.f), gather.x, px.values, 0).inverse(
        fft.rfft(panel.data, plane.nfft).T[..., None]
    )
    samples = round((time.o - tau.o) / tau.d) + np.arange(time.n)
    return gather.like(fft.irfft(spectra[..., 0].T, plane.nfft).take(samples, axis=1, mode="wrap"))


def _plane(grid: Grid, water: Water, vlmo: float | None) -> PlaneWaves:
    return PlaneWaves(grid, water, vlmo, decay=0.0, padding=0.0)
