"""sfautodeghost on a whole line."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from deghost.estimation.ghost_parameters import Stated
from deghost.estimation.line import borrowed, line_starts, pooled_parameters
from deghost.gather import Axis, Gather, Panel
from deghost.messages import InputError
from deghost.methods.automatic import design_automatic, scan_shot
from deghost.methods.summary import Outcome
from deghost.program import marks
from deghost.program.designs import design_and_apply
from deghost.program.feeds import fixed_values
from deghost.program.line_log import LineLog
from deghost.program.nodes import by_node, crossline_distance
from deghost.program.pooling import FirstLook, Pooling
from deghost.program.survey import Survey


class Result(NamedTuple):
    field: Gather
    depths: Panel
    confidence: Panel
    sdepth: Panel
    outcome: Outcome


def deghost_line(
    survey: Survey, extras: dict[str, str | None], log: str | None, pool: int, side: str, **arguments: Any
) -> None:
    """A ghost that the header marks as gone is left alone."""
    sought, method, arguments, pooling = prepared(survey, pool, side, arguments)
    if side == "source" and (arguments["mode"], arguments["datum"]) != ("up", None):
        raise InputError("side=source moves no receiver, and leaves its ghost; leave mode= and datum= out")
    if gone := marks.SIDES[side] - sought:
        marked = f"the input is marked {marks.KEY}={marks.value_of(gone)}"
        if not sought and arguments["debubble"]:
            raise InputError(f"{marked}, so only its bubble is left; use sfsignature and sfdesignature")
        if "receiver" in gone and (arguments["mode"], arguments["datum"]) != ("up", None):
            raise InputError(f"{marked}, so it has no other mode=; leave that out, and move it with sfredatum")
        rest = "only the other is removed" if sought else "it is passed through"
        survey.par.say(f"{marked}, so {rest}; to override that, put {marks.KEY}=none")
    removed = sought if arguments["mode"] == "up" else set()
    watcher = LineLog(survey, log, removed, extras["depths"], is_at_cable=arguments["datum"] is None)
    survey.process(method, extras, watcher=watcher, pooling=pooling, complete=("depths", "sdepth"), **arguments)


def prepared(
    survey: Survey, pool: int, side: str, arguments: dict[str, Any]
) -> tuple[set[str], Callable[..., Result], dict[str, Any], FirstLook | None]:
    """The ghosts of that `side` that are not gone yet, and the method that removes them, with its arguments."""
    sought = marks.SIDES[side] - marks.gone(survey)
    arguments = arguments | {"side": "both" if len(sought) == 2 else "receiver"}
    if sought == {"source"}:
        # It is then the one ghost, as a cable's is on pressure alone.
        arguments |= {"depth": arguments["source_depth"], "source_depth": None, "vz": None, "vy": None}
        if arguments.get("seabed"):  # The direct wave then has that ghost too.
            arguments |= {"seabed": False, "fit_direct": False}
        arguments |= {key: None for key in ("design_vz", "design_vy", "design_depth") if key in arguments}
    fixed = fixed_values(arguments)
    method = partial(_deghost, frozenset(sought))
    if sought and arguments.get("seabed"):
        arguments |= {"crossline": crossline_distance(survey)}
        return sought, method, arguments, by_node(survey, partial(_calibration, **fixed))
    pooling = Pooling(pool, partial(_scan, **fixed), line_starts, partial(_pooled, water=arguments["water"]), borrowed)
    return sought, method, arguments, pooling if pool > 1 and sought and not arguments["section"] else None


def _design_records(p: Gather, depth: Any, own: dict[str, Any]) -> tuple[list[Any], Any]:
    """P, Vz and Vy with their depth: the design's, if there is one."""
    if "design" not in own:
        return [p, own.get("vz"), own.get("vy")], depth
    records = [own.get(f"design{name}") for name in ("", "_vz", "_vy")]
    return records, depth if own.get("design_depth") is None else own["design_depth"]


def _scan(p: Gather, *, side: str, depth: Any, source_depth: Any, **own: Any) -> Any:
    records, depth = _design_records(p, depth, own)
    options = {key: own[key] for key in ("water", "fit_direct", "times", "debubble") if key in own}
    return scan_shot(*records, stated=Stated(depth, source_depth, side == "both"), **options)


def _calibration(p: Gather, *, depth: Any, **own: Any) -> Any:
    from deghost.methods.seabed.calibration import fit_geophone

    (p, vz, _), depth = _design_records(p, depth, own)
    return fit_geophone(p, vz, depth=depth, **{key: own[key] for key in ("crossline", "times", "water")})


def _pooled(scans: list[Any], water: Any) -> Any:
    with np.errstate(all="ignore"):
        return pooled_parameters(scans, water)


def _deghost(sought: frozenset[str], p: Gather, **arguments: Any) -> Result:
    zero = Panel(np.zeros(1), (Axis(1),))
    if not sought:
        return Result(
            p, Panel(np.zeros(p.nx), (p.axes[1],)), zero, zero, Outcome("passed through; marked as deghosted")
        )
    design, (field, depths, confidence, _) = design_and_apply(design_automatic, p, **arguments)
    outcome = design.outcome.at(depths.data)
    if sought == {"source"}:
        outcome, depths = (
            outcome.at(np.zeros(1))._replace(source_depth=outcome.depth),
            depths._replace(data=0 * depths.data),
        )
    return Result(field, depths, confidence, zero._replace(data=np.array([outcome.source_depth])), outcome)
