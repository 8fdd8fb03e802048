"""The steps that bring raw records to where a filter can take them, and its result back."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, G, Gather

Step = Callable[[Array], object]
"""Changes one cable's traces in place, linearly."""
Records = Mapping[str, Gather]
"""By sensor: `p`, `vz` or `vy`."""


def times(factor: Array | float) -> Step:
    return lambda traces: np.multiply(traces, factor, out=traces)


class Conditioning(NamedTuple):
    """Of one sensor. `scale` gives pressure units near 1. The `removals` include that of the direct wave."""

    scale: float
    repairs: Sequence[Step] = ()
    removals: Sequence[Step] = ()

    def repaired(self, record: Gather) -> Gather:
        return _after(self.repairs, record * self.scale)

    def __call__(self, record: Gather) -> Gather:
        return _after(self.removals, self.repaired(record))


def _after(steps: Sequence[Step], record: Gather) -> Gather:
    for step in steps:
        step(record.data)
    return record


class Live(NamedTuple):
    """By trace, the first sample after the zeros that it starts with, and the first of those that it ends with."""

    starts: Array
    stops: Array
    is_cut: bool
    """False for a model of a few pulses in exact silence, whose zeros are no mute."""

    def mask(self, nt: int) -> Array:
        return (np.arange(nt) >= self.starts[..., None]) & (np.arange(nt) < self.stops[..., None])


class Restoration(NamedTuple):
    """Back to the input's `unit`, and to its mutes."""

    unit: float
    live: Live | None

    def __call__(self, result: G, moved: bool = False) -> G:
        """`result` is overwritten. Pulses that were `moved` are free to enter a model's silence."""
        if self.live and (self.live.is_cut or not moved):
            result.data[~self.live.mask(result.nt)] = 0
        return result.like(result.data.__imul__(self.unit))
