"""The linear operator that a design returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import wraps
from typing import NamedTuple, ParamSpec, Protocol, TypeVar

from deghost.gather import Depth, Gather, flat_depth
from deghost.messages import InputError
from deghost.operators.blend import NO_BLEND, Blend
from deghost.operators.conditioning import Conditioning, Records, Restoration, Step
from deghost.operators.faults import NO_FAULTS, Faults
from deghost.operators.output import UPGOING, Output

P = ParamSpec("P")
Result = TypeVar("Result", covariant=True)
Filter = Callable[[Records, Depth | None], Gather]
"""From conditioned records and the cable's depth to the upgoing field. It is linear in the records, and a new array."""


class DesignRecords(NamedTuple):
    """The pressure as it was given, all records as they were conditioned, and the steps there and back."""

    raw: Gather
    records: Records
    conditioning: Mapping[str, Conditioning]
    restore: Restoration
    period: float
    """Of the waves, in s."""
    faults: Faults = NO_FAULTS

    @property
    def p(self) -> Gather:
        return self.records["p"]

    @property
    def vz(self) -> Gather:
        return self.records["vz"]

    def then(self, sensor: str, step: Step) -> "DesignRecords":
        """With one more step on a sensor."""
        record, steps = self.records[sensor], self.conditioning[sensor]
        record, steps = record.like(record.data.copy()), steps._replace(removals=[*steps.removals, step])
        step(record.data)
        return self._replace(
            records={**self.records, sensor: record}, conditioning={**self.conditioning, sensor: steps}
        )

    def only(self, *sensors: str) -> "DesignRecords":
        return self._replace(conditioning={name: self.conditioning[name] for name in sensors})


@dataclass(frozen=True, eq=False, repr=False)
class Operator:
    """Deghosting with every decision made. Call it on any records that have the grid of its design."""

    _design: DesignRecords
    _filter: Filter
    depth: Depth | None = None
    """The cable's depth that it was designed for."""
    _blend: Blend = NO_BLEND
    _output: Output = UPGOING
    _last: Step | None = None

    def then(self, step: Step) -> "Operator":
        """With a last step on its result."""
        return replace(self, _last=step)

    def __call__(self, p: Gather, vz: Gather | None = None, *, depth: Depth | None = None) -> Gather:
        """Linear in `p` and `vz`. With a `depth`, the ghost is that one's, and the weights stay the design's."""
        conditioning = self._design.conditioning
        given = {"p": p} | ({} if vz is None else {"vz": vz})
        if "vz" in conditioning and vz is None:
            raise InputError("this operator was designed on P and Vz; give it both")
        self._design.p.require_same_grid("the design", **given)
        if depth is not None:
            flat_depth(depth)
        records = {name: conditioning[name](record) for name, record in given.items() if name in conditioning}
        return self._field(p, records, self.depth if depth is None else depth)

    def own_field(self) -> Gather:
        """The result for the records that it was designed on, from the transforms that the design has made."""
        return self._field(self._design.raw, self._design.records, self.depth)

    def _field(self, raw: Gather, records: Records, depth: Depth | None) -> Gather:
        field = self._blend(records["p"], self._filter(records, depth))
        if self._output.needs_total:
            field = self._output(self._design.conditioning["p"].repaired(raw), field, depth)
        if self._last:
            self._last(field.data)
        return self._design.restore(field, self._output.moves)


def pass_through(design: DesignRecords) -> Operator:
    """It only repairs the pressure."""
    return Operator(design.only("p"), lambda records, _: records["p"] * 0, None, NO_BLEND, Output("total"))


class Designed(Protocol[Result]):
    def own_field(self) -> Result: ...


def in_one_go(design: Callable[P, Designed[Result]], name: str) -> Callable[P, Result]:
    """The function, called `name`, that designs on its records and gives their result."""

    @wraps(design)
    def method(*records: P.args, **options: P.kwargs) -> Result:
        return design(*records, **options).own_field()

    method.__name__ = method.__qualname__ = name
    return method
