"""A record's spectra on a tiling."""

from typing import Self

import numpy as np

from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.transforms.extension import NO_PREDICTION, end_filters, end_samples, past_ends
from deghost.transforms.parallel import lazy
from deghost.transforms.tiling import Tiling


class Tiles:
    """Each spectrum is made once, when first needed. All start with the axis of the windows in time.

    The work goes window by window, so that each is still in the cache for the next step. The record is extended past
    its ends with the given `filters` for traces and cable, or else with its own.
    """

    def __init__(self, tiling: Tiling, record: Gather, filters: tuple[Array, Array] | None = None) -> None:
        self.tiling, self.record = tiling, record
        if filters:
            self._trace_filters, self._cable_filters = filters

    def like(self, record: Gather) -> "Tiles":
        """Of another record, extended with this one's filters, and so linear in it."""
        return self if record is self.record else Tiles(self.tiling, record, (self._trace_filters, self._cable_filters))

    def of_correction(self, record: Gather) -> "Tiles":
        """Of a record that is too small to be worth extending."""
        return Tiles(self.tiling, record, (NO_PREDICTION, NO_PREDICTION))

    @lazy
    def noise_gain(self) -> Array:
        """By tile, the f-k power of unit white noise. A mute is not quiet noise."""
        data = self.record.data
        return self.tiling.noise_gain(None if data[:, [0, -1]].all() else data != 0)

    @lazy
    def _trace_filters(self) -> Array:
        return self.tiling.trace_filters(self.record.data)

    @lazy
    def _cable_filters(self) -> Array:
        return end_filters(self._end_channels, -2) if self.tiling.margins[0] else NO_PREDICTION

    @lazy
    def _in_time(self) -> list[Array]:
        return self.tiling.in_time(self.record.data, self._trace_filters)

    @lazy
    def fx(self) -> Array:
        """(window, channel, frequency)"""
        return self.tiling.parts_to_fx(self._in_time)

    def with_fx(self) -> Self:
        """For a user of both `fx` and `fk`: the latter then starts from the former."""
        self.fx  # noqa: B018
        return self

    @lazy
    def _end_channels(self) -> Array:
        return self.tiling.parts_to_fx([part[end_samples(self.record.nx)] for part in self._in_time])

    @lazy
    def _past_ends(self) -> tuple[Array, Array]:
        return past_ends(self._end_channels, self._cable_filters, self.tiling.margins[0], -2)

    def along_cable(self, window: int) -> Array:
        """As (channel, frequency), with the cable's margins."""
        margin, nx = self.tiling.margins[0], self.record.nx
        spectra = np.empty((nx + 2 * margin, len(self.tiling.f)), np.complex64)
        ends = [end[window] for end in self._past_ends] if len(self._cable_filters) else (0, 0)
        spectra[:margin], spectra[margin + nx :] = ends
        if "fx" in vars(self):
            spectra[margin : margin + nx] = self.fx[window]
        else:
            self.tiling.window_fx(self._in_time, window, spectra[margin : margin + nx])
        return spectra

    @lazy
    def _measured(self) -> tuple[Array, Array]:
        tiling = self.tiling
        fk = np.empty((len(tiling.times), len(tiling.spatial), tiling.nk, len(tiling.f)), np.complex64)
        means = [tiling.smoother.coarsen(power(tiling.cut(self.along_cable(i), out=out))) for i, out in enumerate(fk)]
        return fk, np.stack(means)

    @property
    def fk(self) -> Array:
        """(window, spatial window, wavenumber, frequency)"""
        return self._measured[0]

    @property
    def smooth_power(self) -> Array:
        """On the coarse grid of the tiling's smoother."""
        return self._measured[1]

    def of_window(self, window: int, frequencies: int | None = None) -> Array:
        """A part of `fk`, without making all of it."""
        if "_measured" in vars(self):
            return self.fk[window, ..., :frequencies]
        return self.tiling.cut(self.along_cable(window)[:, :frequencies])
