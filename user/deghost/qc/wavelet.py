"""What deghosting does to the wavelet and to the lowest frequencies, summed over a line."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from numpy.lib.stride_tricks import sliding_window_view

from deghost.estimation.band import dominant_period, sample_traces
from deghost.estimation.bubble import find_bubble, gained_autocorrelation
from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.physics.water import Water
from deghost.qc import plots
from deghost.qc.curves import NAMES
from deghost.qc.gain import REACH_PERIODS, local_power
from deghost.qc.inspection import Inspection
from deghost.qc.measures import decibels, near_channels
from deghost.transforms import fft
from deghost.transforms.alignment import cut
from deghost.transforms.tapers import hann

BLOCK_PERIODS, SHOWN_PERIODS = 48, (-3, 16)  # Of a spectrum's blocks; and around a reflection, with its bubble.
DIRECT_PERIODS = (-4, 32)  # Around the direct wave, with its coda.
LONGEST_LAG = 0.5  # In s, or a quarter of a shorter record.
LOW_CYCLES = 0.3  # In a period of the waves. Lower octaves are checked for a boost.
FAINTEST = 0.01  # Of the result's peak power. What is fainter hardly shows on a display.
BOOST_DB, SIGNAL_DB, DIRECT_DB = 4.0, 2.0, 6.0
"""A boost is this much growth, where the input stands less than this over its noise. Then the direct wave's limit."""


class Wavelets:
    """Sums by field, before and after. The sizes of all are those that the first shot's period gives."""

    def __init__(self, first: Gather, water: Water) -> None:
        self.dt, self._vel, self.period = first.dt, water.vel, round(dominant_period(first) / first.dt)
        self._block = min(BLOCK_PERIODS * self.period, max(first.nt // 4, 1))
        self._spectra, self._shots = np.zeros((3, self._block // 2 + 1)), 0
        self._lags = np.zeros((2, min(round(LONGEST_LAG / first.dt), first.nt // 4) + 1))
        self._pulses = np.zeros((2, np.ptp(SHOWN_PERIODS) * self.period))
        self._direct = np.zeros((2, np.ptp(DIRECT_PERIODS)))

    def add(self, shot: Inspection) -> None:
        if shot.before.nt < self._block or not shot.before.data.any():
            return
        pair = [own / shot.before.peak for own in (shot.before, shot.after)]
        self._add_spectra(*pair)
        self._lags += [gained_autocorrelation(own, self.period * self.dt)[: self._lags.shape[1]] for own in pair]
        # Times t, a reflection outweighs the direct wave.
        level, late = local_power(pair[0]), np.maximum(pair[0].t, self.dt)
        near = [own if shot.is_section else near_channels(own, 10) for own in (shot.reflected, *pair)]
        starts = np.abs(near[0].data * late).argmax(axis=1) + SHOWN_PERIODS[0] * self.period
        pulses = np.array([cut(own.data, starts, self._pulses.shape[1]) for own in near[1:]])
        peaks = pulses[0, :, -SHOWN_PERIODS[0] * self.period, None]
        self._pulses += (pulses / np.where(peaks == 0, np.inf, peaks)).mean(axis=1)
        if not shot.is_section:
            reflection = (level * late**2).argmax(axis=1)[:, None] - 2 * REACH_PERIODS * self.period
            is_ahead = np.arange(pair[0].nt) < reflection
            starts = ((pair[0].distance / self._vel - pair[0].t0) / self.dt).astype(int) + DIRECT_PERIODS[
                0
            ] * self.period
            for sums, own in zip(self._direct, pair, strict=True):
                gained = cut(np.square(own.data) * is_ahead / level, starts, len(sums) * self.period)
                sums += gained.sum(axis=0).reshape(len(sums), -1).sum(axis=1)

    def _add_spectra(self, before: Gather, after: Gather) -> None:
        """Log spectra of the blocks in the middle third by level, and of the input's quietest tenth."""
        blocks = [
            sliding_window_view(sample_traces(own), self._block, axis=1)[:, :: max(self._block // 2, 1)]
            for own in (before, after)
        ]
        is_live = (blocks[0] != 0).mean(axis=-1) > 0.9
        if is_live.sum() >= 3:
            given, made = (np.log(power(fft.rfft(own[is_live] * hann(self._block))) + 1e-30) for own in blocks)
            order = np.argsort(given[:, self._block // self.period // 2 : 2 * self._block // self.period].mean(axis=1))
            middle, quiet = np.array_split(order, 3)[1], order[: len(order) // 10 + 1]
            self._spectra += [given[middle].mean(axis=0), made[middle].mean(axis=0), given[quiet].mean(axis=0)]
            self._shots += 1

    @property
    def spectra(self) -> tuple[Array, Array]:
        """Frequencies over 0, and there the power before, after and of the noise."""
        levels = np.exp(self._spectra / max(self._shots, 1))[:, 1:]
        return fft.rfftfreq(self._block, self.dt)[1:], levels / levels[0].max(initial=1e-300)

    @property
    def octaves(self) -> tuple[Array, Array, Array]:
        """Their lower ends in Hz, their growth, and the input over its noise, in dB."""
        f, levels = self.spectra
        octave = np.floor(np.log2(f))
        lows = np.unique(octave[1:])
        before, after, noise = decibels(levels @ (octave[:, None] == lows))
        return 2**lows, after - before, before - noise

    @property
    def direct_growth(self) -> Array:
        """In dB, by period from the direct arrival. NaN where reflections have come on most channels."""
        before, after = self._direct
        return np.where(before > 0.1 * before.max(), decibels(after / (before + 1e-30)), np.nan)

    def bubble_periods(self) -> list[float | None]:
        """In s, before and after."""
        found = (find_bubble(lags / (lags[0] or 1), self.period) for lags in self._lags)
        return [bubble and bubble.period * self.dt for bubble in found]

    def verdicts(self) -> Iterator[tuple[bool, str]]:
        """Whether each is a warning, and its sentence."""
        lows, growth, over_noise = self.octaves
        is_boosted = (growth > BOOST_DB) & (over_noise < SIGNAL_DB) & (lows * self.period * self.dt < LOW_CYCLES)
        f, levels = self.spectra
        is_boosted &= np.interp(1.5 * lows, f, levels[1]) > FAINTEST * levels[1].max(initial=0)
        if over_noise.max(initial=0) < 2 * SIGNAL_DB:
            yield False, "The record is as loud throughout, so its low frequencies could not be checked against noise."
        elif is_boosted.any():
            top = 2 * lows[is_boosted].max()
            found = f"A boost of up to {growth[is_boosted].max():.0f} dB under {top:g} Hz has no signal under it"
            yield True, f"{found}; deghost with lowcut={top:g}."
        else:
            yield False, "No low octave is boosted without signal under it."
        if np.isfinite(self.direct_growth).any():
            worst = np.nanmax(self.direct_growth)
            if worst > DIRECT_DB:
                yield True, f"The direct wave or its coda has grown by {worst:.0f} dB; deghost with mute=."
            else:
                yield False, f"Around the direct wave, the growth is at most {worst:+.0f} dB."
        before, after = self.bubble_periods()
        if after:
            yield False, f"A bubble of {1e3 * after:.3g} ms is left; debubble=y or sfdesignature removes it."
        else:
            yield False, f"The bubble of {1e3 * before:.3g} ms is gone." if before else "No bubble shows."

    def figure(self) -> Figure:
        figure, axes = plots.grid(2, 3, size=(4.4, 3.3))
        (by_frequency, by_octave, by_direct), (by_lag, by_time, spare) = axes
        spare.remove()
        (f, levels), step = self.spectra, 1e3 * self.dt
        lowest = 1.0 if f[0] < 2 < f[-1] else f[0]
        labels = {"xlabel": "Frequency (Hz)", "xscale": "log", "xlim": (lowest, f[-1] + 1e-9)}
        fields, noise = dict(zip(NAMES, decibels(levels[:2]), strict=True)), {"Noise, at most": decibels(levels[2])}
        plots.curves(by_frequency, f, fields, noise, ylabel="Power (dB)", title="Spectra and the noise", **labels)
        by_frequency.set_ylim(bottom=max(by_frequency.get_ylim()[0], -80))
        lows, growth, over_noise = self.octaves
        by_octave.bar(lows, growth, lows, align="edge", edgecolor="white", color=plots.COLOURS[1], label="Growth")
        reference = {"The input over its noise": over_noise}
        plots.curves(by_octave, lows * 2**0.5, {}, reference, ylabel="dB", title="Growth by octave", **labels)
        for ax in (by_frequency, by_octave):
            ax.xaxis.set_major_formatter("{x:g}")
        times = step * self.period * (np.arange(*DIRECT_PERIODS) + 0.5)
        labels = {"xlabel": "Time from the direct arrival (ms)", "ylabel": "Growth (dB)"}
        limit = {"_": np.full(len(times), DIRECT_DB)}
        plots.curves(by_direct, times, {"_": self.direct_growth}, limit, title="Around the direct wave", **labels)
        lags = dict(zip(NAMES, self._lags / (self._lags[:, :1] + 1e-300), strict=True))
        labels = {"xlabel": "Lag (ms)", "ylabel": "Correlation", "ylim": (-0.6, 0.6), "title": "Autocorrelation"}
        plots.curves(by_lag, step * np.arange(self._lags.shape[1]), lags, None, **labels)
        pulses = dict(zip(NAMES, self._pulses / (np.abs(self._pulses[0]).max() or 1), strict=True))
        times = step * (np.arange(self._pulses.shape[1]) + SHOWN_PERIODS[0] * self.period)
        plots.curves(by_time, times, pulses, None, xlabel="Time (ms)", ylabel="Amplitude", title="Wavelet")
        return figure
