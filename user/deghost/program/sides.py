"""The parameters of the programs that can also remove the source's ghost."""

from typing import Any

from deghost.messages import InputError
from deghost.program.designs import design
from deghost.program.feeds import Feed, Recipe, known
from deghost.program.layout import Layout
from deghost.program.options import cable_depth, ghost_depth, header_depth, optional_depth, output_field
from deghost.program.parameters import Par
from deghost.program.survey import Survey


def ghosts_and_output(par: Par, survey: Survey) -> dict[str, Any]:
    """`depth`, with both ghosts `source_depth`, and what `design` and `output_field` give."""
    side = par.string("side", "receiver")  # [receiver,source,both] whose ghost; for source, depth= is the source's
    depths = {"depth": ghost_depth(par, survey) if side != "both" else cable_depth(par, survey)}
    depths |= {"source_depth": source_depth(par, survey, is_needed=True)} if side == "both" else {}
    return depths | design(par, survey, "sdepth" if side == "source" else "depth") | output_field(par, survey, side)


def automatic_depths(par: Par, survey: Survey, side: str) -> dict[str, Any]:
    """`depth` and `source_depth`. With side=source, depth= is the source's, as in sfdeghost."""
    if side != "source":
        return {"depth": optional_depth(par, survey), "source_depth": source_depth(par, survey)}
    header = survey.header
    is_read_by_shot = header.string("segy_version") and header.string("segy_order") != "gx"
    is_by_shot = survey.has_trace_headers or any(axis.label == "Shot" for axis in survey.outer_axes())
    if header.string("section") != "y" and header.string("seabed") != "y" and (is_read_by_shot or is_by_shot):
        raise InputError(
            "side=source needs gathers of one receiver, and these are shots; read them with sfshotread key=gx, "
            "or give side=both, which assumes a layered earth"
        )
    if par.has("vz") or par.has("vy"):
        raise InputError("side=source takes one field alone; separate first, and leave vz= out here")
    stated = ghost_depth(par, survey) if par.has("depth") else source_depth(par, survey)
    return {"depth": None, "source_depth": stated}


def source_depth(par: Par, survey: Survey, is_needed: bool = False) -> float | Feed:
    depth = par.float("sdepth")  # [0.01..1000] source depth in m; else the header's sdepth, else from tfile
    if depth is not None:
        survey.header.put("sdepth", depth)
    stated = depth or header_depth(survey, "sdepth")

    def from_headers(layout: Layout) -> Recipe:
        if is_needed and not layout.source_depth:
            raise InputError("side=both needs the source's depth; give sdepth= in m")
        return known(layout.source_depth or None)

    return stated or Feed(from_headers)
