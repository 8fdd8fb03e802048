"""Precursor suppression: a blend of a filter's result with a share of the pressure, which needs no filter."""

from collections.abc import Callable
from typing import NamedTuple

from deghost.gather import Array, G
from deghost.transforms.parallel import cached_rows


class Blend(NamedTuple):
    """`weights` gives the filter's, by sample of some traces. The rest goes to the `share` of P that is upgoing."""

    weights: Callable[[slice], Array] | None = None
    share: float = 0.5

    def __call__(self, p: G, filtered: G) -> G:
        """`filtered` is overwritten."""
        if self.weights is None:
            return filtered
        traces, result = p.data.reshape(-1, p.nt), filtered.data.reshape(-1, p.nt)
        for some in cached_rows(traces):
            plain, own = traces[some] * self.share, result[some]
            own -= plain
            own *= self.weights(some)
            own += plain
        return filtered.like(result.reshape(p.data.shape))


NO_BLEND = Blend()
