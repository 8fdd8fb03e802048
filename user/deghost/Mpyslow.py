#!/usr/bin/env python3
"""Crossline slowness for each sample, in s/m.

Klüver and Day (2011). With vnmo=, it is that of flat reflectors. The cable's crossline offset is yoff=; without
that, axis 3 holds the cables and their offsets. Without vnmo=, it comes from a semblance scan across those
cables. For sfpzlocal with a datum, give the same datum here.

Example:
    sfpyslow < p.rsf vnmo=vnmo.rsf yoff=275 > py.rsf
    sfpyslow < spread.rsf > py.rsf
"""

from deghost import program
from deghost.methods.dual_sensor.crossline_slowness import slowness_from_semblance, slowness_from_velocity
from deghost.program import tables


@program.main
def main(par: program.Par) -> None:
    vnmo = par.string("vnmo")  # NMO velocity in m/s by zero-offset time, at the cable's depth; or one per gather
    yoff = par.float("yoff")  # crossline offset of the cable in m
    datum = par.float("datum")  # [0..11000] depth in m at which the slowness is wanted; else the cable's
    seconds = par.float("twin")  # [>0] reach of the semblance window in s; else about a period of the waves
    check = program.cable_check(par)
    survey = program.spreads(par, "give vnmo= and yoff=") if yoff is None or vnmo is None else program.gathers(par)
    water = program.water(par, survey)
    if vnmo is None:
        survey.process(slowness_from_semblance, seconds=seconds, check=check, water=water)
    else:
        depth = None if datum is None else program.cable_depth(par, survey)
        velocities = tables.velocities(survey, vnmo, "vnmo")
        survey.process(slowness_from_velocity, vnmo=velocities, yoff=yoff, depth=depth, datum=datum, water=water)


if __name__ == "__main__":
    main()
