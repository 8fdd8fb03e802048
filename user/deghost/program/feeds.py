"""Inputs that change from gather to gather.

A feed is asked for each gather in turn, in the main thread. It answers with a function that makes the value from
that gather's pressure, in a worker, which may be on another machine.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from deghost.files.rsf_input import Input
from deghost.gather import Array, Gather
from deghost.messages import InputError
from deghost.program.layout import Layout

Recipe = Callable[[Gather], Any]


class Feed(NamedTuple):
    next: Callable[[Layout], Recipe]

    def then(self, step: Callable[[Any, Gather], Any]) -> "Feed":
        """The feed of step(value, pressure)."""
        return Feed(lambda layout: partial(_chain, self.next(layout), step))


def fixed_values(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are the same for all gathers."""
    return {name: value for name, value in arguments.items() if not isinstance(value, Feed)}


def _chain(recipe: Recipe, step: Callable[[Any, Gather], Any], p: Gather) -> Any:
    return step(recipe(p), p)


def finite_traces(data: Array) -> Array:
    """Zero times NaN or Inf is NaN, and one product is faster than a test of each sample."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.vecdot(data, np.zeros(data.shape[-1], np.float32)) == 0)


def known(value: object) -> Recipe:
    return lambda _: value


class Record(NamedTuple):
    """One gather's samples, or the way to read them."""

    samples: Callable[[], Array]
    layout: Layout
    name: str
    nonfinite: str

    @classmethod
    def take(cls, file: Input, layout: Layout, remote: bool, nonfinite: str) -> "Record":
        samples: Any = file.locate(layout.size) if remote else None
        samples = samples or partial(np.asarray, file.read(layout.size))
        return cls(samples, layout, file.name, nonfinite)

    def load(self) -> tuple[Gather, Array]:
        """The gather, and the samples as they were stored."""
        with np.errstate(over="ignore"):
            samples = self.samples().astype(np.float32, copy=False)
        gather = self.layout.gather(samples)
        finite = finite_traces(gather.data)
        if finite.all():
            return gather, samples
        if self.nonfinite == "zero":
            return gather.like(np.nan_to_num(gather.data, posinf=0, neginf=0)), samples
        # On most channels, they mark a mute or padding, and zeroing those channels would leave nothing.
        is_mute = finite.mean() < 0.5
        if self.nonfinite == "refuse" or is_mute:
            *cable, channel = np.argwhere(~finite)[0] + 1
            place = f"gather {self.layout.index + 1}, {f'cable {cable[0]}, ' if cable else ''}channel {channel}"
            cure = ", and on most others; give" if is_mute else "; give nonfinite=dead for such channels, or"
            raise InputError(f"{self.name} has NaN or Inf in {place} (counting from 1){cure} nonfinite=zero")
        return gather.like(np.where(finite[..., None], gather.data, 0)), samples
