"""The programs for receiver gathers of the seabed."""

from functools import partial
from typing import Any

from deghost.files import units
from deghost.gather import Gather
from deghost.messages import InputError
from deghost.methods.seabed.calibration import calibrate_geophone, filtered, fit_geophone
from deghost.program.feeds import fixed_values
from deghost.program.nodes import by_node, crossline_distance
from deghost.program.survey import Survey
from deghost.program.tables import Table


class Misfits:
    """A `Watcher` that names the worst fit at the end."""

    def __init__(self, survey: Survey) -> None:
        self._survey, self._count, self._sum, self._worst = survey, 0, 0.0, (-float("inf"), 0)

    def see(self, number: int, outcomes: list[Any], panels: Any) -> None:
        self._count, self._sum = self._count + 1, self._sum + outcomes[0]
        self._worst = max(self._worst, (outcomes[0], number + 1))

    def see_bad(self, number: int, cause: str) -> None:
        """The run names those itself."""

    def resume(self, earlier: Any, gathers: int) -> None:
        """Only this run's gathers are counted."""

    def keep(self, gathers: int) -> dict[str, str]:
        return {}

    def close(self, sinks: Any) -> None:
        if self._count > 1:
            worst, gather = self._worst
            mean = self._sum / self._count
            self._survey.par.say(f"the mean misfit is {mean:.0f} dB, and the worst {worst:.0f} dB, on gather {gather}")


def calibrate_nodes(survey: Survey, stored: str | None, path: str | None, **arguments: Any) -> None:
    if survey.header.string("unit"):
        survey.header.put("unit", "m/s")
    if stored is None:
        survey.process(
            calibrate_geophone,
            {"filter": path},
            watcher=Misfits(survey),
            pooling=by_node(survey, partial(fit_geophone, **fixed_values(arguments))),
            crossline=crossline_distance(survey),
            **arguments,
        )
        return
    if path:
        raise InputError("filter= is applied as it is, so there is no new one; leave filterout= out")
    table = Table(survey, stored, "filter")
    filters = table.along(units.in_seconds(table.axis, table.name))
    survey.process(lambda _, vz, own: filtered(vz, own), vz=arguments["vz"], own=filters)


def deconvolve_node(record: Gather, *, down: Gather | None, vz: Gather | None, **arguments: Any) -> Gather:
    from deghost.methods.seabed.updown import both_fields, updown_deconvolve

    if not (record.data.any() or (down and down.data.any())):  # A node with fewer lines than the others.
        return record
    if down is None:
        if vz is None or not vz.data.any():
            raise InputError("all of Vz is dead, so there is no downgoing field; give badgather=zero to go on")
        record, down = both_fields(record, vz, arguments["water"])
    return updown_deconvolve(record, down, **arguments)
