"""One filter on every trace."""

from dataclasses import dataclass

from deghost.gather import Array
from deghost.transforms import fft
from deghost.transforms.parallel import cached_rows


@dataclass(frozen=True, eq=False)
class Convolution:
    """A `Step`. `lead` of the `taps` come before lag 0."""

    taps: Array
    lead: int = 0

    def __call__(self, traces: Array) -> None:
        count = traces.shape[-1]
        size = fft.fast_length(max(count + max(self.lead, len(self.taps) - self.lead), len(self.taps)))
        response = fft.rfft(self.taps.astype(traces.dtype), size)
        rows = traces.reshape(-1, count)
        for some in cached_rows(rows):
            rows[some] = fft.irfft(fft.rfft(rows[some], size).__imul__(response), size)[:, self.lead :][:, :count]
