"""The spectra and autocorrelations in which a ghost shows, for one gather or summed over a line."""

from typing import NamedTuple, Self

import numpy as np
from matplotlib.axes import Axes

from deghost.estimation.band import dominant_period
from deghost.gather import Array, Axis
from deghost.physics.ghost import ghost_delay
from deghost.physics.water import Water
from deghost.qc import plots
from deghost.qc.gain import measuring_gain
from deghost.qc.inspection import Inspection
from deghost.qc.measures import autocorrelation, decibels, near_channels, notch_frequencies, power_spectrum
from deghost.transforms.tapers import hann_step

NAMES = ("Before", "After")
SMOOTHED_CYCLES = 0.08
LAGS = 512
SPAN_DB = 45


class Curves(NamedTuple):
    """Of the near channels, under gain and without the direct wave. `spectra` is (window, field, frequency).

    The early and the late window, in s, are the outer thirds of what follows the loudest arrival.
    """

    spectra: Array
    lags: Array
    frequency: Axis
    lag: Axis
    windows: Array
    period: float

    def plus(self, other: Self) -> Self:
        return self._replace(spectra=self.spectra + other.spectra, lags=self.lags + other.lags)

    @property
    def fmax(self) -> float:
        """Where the plots end, in Hz."""
        observed = self.spectra[0, 0]
        last = np.flatnonzero(observed >= observed.max() * 10 ** (-SPAN_DB / 10))[-1]
        return float(min(1.1 * last + 1, len(observed)) * self.frequency.d)


def measure_curves(shot: Inspection) -> Curves:
    before = shot.reflected
    pair = [gather if shot.is_section else near_channels(gather) for gather in (before, shot.after)]
    gain, period, t = measuring_gain(pair[0]), dominant_period(before), before.t
    end = t[np.flatnonzero(pair[0].data.any(axis=0)).max(initial=0)]
    loudest = t[::-1][gain[:, ::-1].argmin(axis=1)]
    start = np.clip(np.median(loudest) - 4 * period, t[0], end)
    windows = start + (end - start) * np.array([[0, 1], [2, 3]]) / 3
    tapers = [hann_step(t, top, top + period) * hann_step(t, bottom, bottom - 2 * period) for top, bottom in windows]
    spectra = [[power_spectrum(part * gain * taper, SMOOTHED_CYCLES / period) for part in pair] for taper in tapers]
    lags = [autocorrelation(part * gain, LAGS * before.dt) for part in pair]
    return Curves(
        np.array([[panel.data for panel in window] for window in spectra]),
        np.array([panel.data.mean(axis=0) for panel in lags]),
        spectra[0][0].axes[0],
        lags[0].axes[0],
        windows,
        period,
    )


def draw_curves(axes: list[Axes], curves: Curves, depth: float | None, water: Water, timed: bool = True) -> None:
    """Early spectra, late spectra and autocorrelations, with the ghost of `depth` marked."""
    *by_window, by_lag = axes
    for ax, name, spectra, (top, bottom) in zip(
        by_window, ("Early", "Late"), curves.spectra, curves.windows, strict=True
    ):
        levels = dict(zip(NAMES, decibels(spectra / (spectra[0].max() or 1)), strict=True))
        title = f"{name} spectra" + f", {top:.3g} to {bottom:.3g} s" * timed
        limits = {"xlim": (0, curves.fmax), "ylim": (-SPAN_DB, max(min(levels["After"].max(), 60), 0) + 4)}
        labels = {"xlabel": plots.label(curves.frequency), "ylabel": "Power (dB)", "title": title}
        plots.curves(ax, curves.frequency.values, levels, None, **labels, **limits)
        for notch in notch_frequencies(depth, curves.fmax, water) if depth else ():
            ax.axvline(notch, **plots.REFERENCE)
    delay = float(ghost_delay(depth or 0.0, water))
    lags = dict(zip(NAMES, curves.lags / (curves.lags[:, :1] + 1e-300), strict=True))
    labels = {"xlabel": "Lag (ms)", "ylabel": "Correlation", "title": "Autocorrelation"}
    plots.curves(by_lag, 1e3 * curves.lag.values, lags, None, xlim=(0, 3e3 * max(curves.period, delay)), **labels)
    if depth:
        by_lag.axvline(1e3 * delay, label=f"The notches and the delay of a ghost at {depth:.3g} m", **plots.REFERENCE)
    for ax in axes:
        ax.legend().remove()
    by_lag.figure.legend(*by_lag.get_legend_handles_labels(), loc="outside lower center", ncols=3, fontsize=9)
