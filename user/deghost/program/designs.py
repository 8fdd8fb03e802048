"""Programs whose operator may be designed on other records than their input."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from deghost.gather import Depth, Gather, is_dead
from deghost.messages import InputError, tally
from deghost.program import tables
from deghost.program.feeds import Feed
from deghost.program.options import downward, particle_velocity
from deghost.program.parameters import Par
from deghost.program.survey import Survey

ONLY_WITH_VZ = ("vz", "design_vz", "merge", "method", "wiener", "p_noise", "vz_noise", "seabed")


def design(par: Par, survey: Survey, depth_key: str = "depth") -> dict[str, Any]:
    """The arguments of `design_then_apply`. The design's header has its depth under `depth_key`."""
    preserve = par.bool("preserve", False)  # keep the amplitude of weak waves, at the price of more noise
    path = par.string("design")  # records on the input's grid to design the operator on; else the input
    depth = par.float("designdepth")  # [0.01..11000] their depth in m; else their header's, else the input's
    if path is None:
        _require_design("designdepth", depth)
        return {"preserve": preserve}
    file = survey.open_companion(path, "design")
    own: float | Feed | None = depth or file.header.number(depth_key) or None
    tables.require_depth(file.header.number(depth_key) or 0, f"the key {depth_key} of {file.name}")
    if depth is None and depth_key == "depth" and file.header.string("depths"):
        own = tables.depths(survey, file.beside(file.header.string("depths")))
    return {"preserve": preserve, "design": survey.feed(file), "design_depth": own}


def design_vz(par: Par, survey: Survey) -> Feed | None:
    path = par.string("designvz")  # the Vz that goes with design=
    _require_pair(par, "vz", path)
    return downward(par, survey, path, checked=False, tag="designvz", may_be_dead=True) if path else None


def design_vy(par: Par, survey: Survey) -> Feed | None:
    path = par.string("designvy")  # the Vy that goes with design=
    _require_pair(par, "vy", path)
    return particle_velocity(par, survey, path, "designvy") if path else None


def _require_design(key: str, value: object) -> None:
    if value is not None:
        raise InputError(f"{key}= goes with the design's pressure; give design= too")


def _require_pair(par: Par, sensor: str, path: str | None) -> None:
    if not par.has("design"):
        _require_design(f"design{sensor}", path)
    elif par.has(sensor) != bool(path):
        raise InputError(f"the design and the input need the same sensors; give both {sensor}= and design{sensor}=")


def design_then_apply(design_operator: Callable[..., Any]) -> Callable[..., Any]:
    """The method that designs on `design` if there is one, and otherwise on its input."""
    return partial(_result, design_operator)


def _result(design_operator: Callable[..., Any], p: Gather, **arguments: Any) -> Any:
    pairs = (arguments.get("vz"), p), (arguments.get("design_vz"), arguments.get("design"))
    if any(vz and is_dead(vz, own) for vz, own in pairs):  # type: ignore[arg-type]
        from deghost.methods.pressure.flat_sea import design_deghosting as design_operator

        if arguments["depth"] is None:
            raise InputError("all of Vz is dead, and P alone needs the cable's depth; give depth= in m")
        arguments = {key: value for key, value in arguments.items() if key not in ONLY_WITH_VZ}
        tally("took P alone on", {"gather": 1})
    return design_and_apply(design_operator, p, **arguments)[1]


def design_and_apply(
    design_operator: Callable[..., Any],
    p: Gather,
    *,
    depth: Depth | None,
    design: Gather | None = None,
    design_vz: Gather | None = None,
    design_vy: Gather | None = None,
    design_depth: Depth | None = None,
    **options: Any,
) -> Any:
    if design is None:
        operator = design_operator(p, depth=depth, **options)
        return operator, operator.own_field()
    vz, motion = options.get("vz"), {name: own for name, own in (("vz", design_vz), ("vy", design_vy)) if own}
    operator = design_operator(design, depth=depth if design_depth is None else design_depth, **options | motion)
    is_own = depth is not None and (design_depth is None or np.any(np.not_equal(depth, design_depth)))
    return operator, operator(p, vz, depth=depth if is_own else None)
