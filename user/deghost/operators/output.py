"""The field that a method hands back: up, down or total, at the cable or at a datum."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from deghost.gather import Depth, G, Gather
from deghost.messages import require_choice
from deghost.operators.extrapolation import RISE, extrapolate
from deghost.transforms.local_waves import LocalWaves

MODES = ("up", "down", "total")
Move = Callable[[Gather, str, Depth | None], Gather]
"""Takes an `up` or a `down` field from the cable's depth to the datum."""


class Output(NamedTuple):
    """The direct wave counts as downgoing. A field that `moves` has its pulses at other times than the input."""

    mode: str = "up"
    to_datum: Move | None = None
    moves: bool = False

    @property
    def needs_total(self) -> bool:
        return self.mode != "up" or self.to_datum is not None

    def __call__(self, total: Gather, up: Gather, depth: Depth | None) -> Gather:
        if self.to_datum is None:
            return field_at_cable(total, up, self.mode)
        first, *rest = (self.to_datum(field_at_cable(total, up, way), way, depth) for way in ways_of(self.mode))
        return sum(rest, first)


UPGOING, MOVED = Output(), Output(moves=True)


def design_output(waves: LocalWaves, mode: str, datum: float | None) -> Output:
    require_choice("mode", mode, MODES)
    return Output(mode) if datum is None else Output(mode, partial(extrapolate, waves, datum=datum), True)


def ways_of(mode: str) -> tuple[str, ...]:
    require_choice("mode", mode, MODES)
    return tuple(RISE) if mode == "total" else (mode,)


def field_at_cable(total: G, up: G, mode: str) -> G:
    require_choice("mode", mode, MODES)
    return up if mode == "up" else total - up if mode == "down" else total
