"""Precursor suppression: a blend of a filter's result with a share of the pressure, which needs no filter."""

from typing import NamedTuple

from deghost.gather import Array, G
from deghost.transforms.parallel import in_cache


class Blend(NamedTuple):
    """`weights` are the filter's, by sample. The rest goes to the `share` of P that is upgoing on average."""

    weights: Array | None = None
    share: float = 0.5

    def __call__(self, p: G, filtered: G) -> G:
        if self.weights is None:
            return filtered
        return filtered.like(in_cache(self._mixed, p.data, filtered.data, self.weights))

    def _mixed(self, p: Array, filtered: Array, weights: Array) -> Array:
        plain = p * self.share
        change = filtered - plain
        change *= weights
        return change.__iadd__(plain)


NO_BLEND = Blend()
