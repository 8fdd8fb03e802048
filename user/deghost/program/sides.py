"""The parameters of the programs that can also remove the source's ghost."""

from typing import Any

from deghost.messages import InputError
from deghost.program.designs import design
from deghost.program.feeds import Feed, Recipe, known
from deghost.program.layout import Layout
from deghost.program.options import cable_depth, ghost_depth, header_depth
from deghost.program.parameters import Par
from deghost.program.survey import Survey


def ghost_depths(par: Par, survey: Survey) -> dict[str, Any]:
    """`depth`, with both ghosts `source_depth`, and what `design` gives."""
    side = par.string("side", "receiver")  # [receiver,source,both] whose ghost; for source, depth= is the source's
    if side != "both":
        return {"depth": ghost_depth(par, survey), **design(par, survey, "sdepth" if side == "source" else "depth")}
    depths = {"depth": cable_depth(par, survey), "source_depth": source_depth(par, survey, is_needed=True)}
    return depths | design(par, survey)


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
