"""One filter on every trace."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from deghost.gather import SAME_SAMPLING, Array, G, Panel
from deghost.messages import InputError
from deghost.transforms import fft
from deghost.transforms.parallel import cached_rows


@dataclass(frozen=True, eq=False)
class Convolution:
    """A `Step`. `lead` of the `taps` come before lag 0."""

    taps: Array
    lead: int = 0

    @classmethod
    def of(cls, stored: Panel, dt: float) -> Self:
        """From a filter with an axis of lags in s."""
        axis = stored.axes[0]
        lead = round(-axis.o / dt)
        if abs(axis.d / dt - 1) > SAME_SAMPLING or not 0 <= lead < axis.n:
            raise InputError(f"the filter has d1={axis.d:g} o1={axis.o:g}; give one for records with d1={dt:g}")
        return cls(stored.data, lead)

    def on(self, record: G) -> G:
        result = record.like(np.array(record.data, order="C"))
        self(result.data)
        return result

    def __call__(self, traces: Array) -> None:
        count = traces.shape[-1]
        size = fft.fast_length(max(count + max(self.lead, len(self.taps) - self.lead), len(self.taps)))
        response = fft.rfft(self.taps.astype(traces.dtype), size)
        rows = traces.reshape(-1, count)
        for some in cached_rows(rows):
            rows[some] = fft.irfft(fft.rfft(rows[some], size).__imul__(response), size)[:, self.lead :][:, :count]
