#!/usr/bin/env python3
"""Adaptive deghosting by the two- or three-component cross ghost.

Koene (2016), section 4-2. Each local plane wave gets the ghost delay and vertical slowness that its sensors agree
on; depth= is only nominal. The low band is then ODG, and the rest PZSUM. The thesis' settings are fk=n refine=n
delays=200 r0=0.95 twin=0.2 xwin=612 pmax=0.000833.

picks= has the axes window in time, inline slowness, window along the cable, and then: delay in s, pz and py in
s/m, r0, confidence. costs= has the trial slownesses and delays ahead of the first three.

Example:
    sfcrossghost < p.rsf vy=vy.rsf vz=vz.rsf depth=15 picks=picks.rsf > up.rsf
"""

from deghost import program
from deghost.estimation.cross_ghost_picks import Search
from deghost.methods.multisensor.cross_ghost import cross_ghost
from deghost.program import adaptive_options


@program.main
def main(par: program.Par) -> None:
    fk = par.bool("fk", True)  # apply the inline obliquity in f-k, where it is exact; n applies it in tau-p
    margin = par.float("margin")  # [0..200] how much deeper than depth= the cable may be, in m; else a third
    delays = par.int("delays")  # [2..2000] trial delays; else by the band
    slownesses = par.int("slownesses", 10)  # [1..200] trial vertical slownesses
    refine = par.bool("refine", True)  # pick between grid points, and let weak picks give way to the 2D model
    reflectivity = par.bool("findr0", False)  # also search the reflectivity, from 0.6 to 1
    picks = par.string("picks")  # output for the picks
    costs = par.string("costs")  # output for the cost surfaces, as shares of each window's energy
    survey = program.gathers(par)
    survey.process(
        cross_ghost,
        {"picks": picks, "costs": costs},
        search=Search(margin, delays, slownesses, refine, reflectivity),
        fk=fk,
        keep_costs=bool(costs),
        windowing=adaptive_options.cell_windowing(par),
        water=program.water(par, survey),
        vz=program.vertical_velocity(par, survey),
        vy=program.optional_crossline_velocity(par, survey),
        depth=program.cable_depth(par, survey),
        merge=program.merge(par),
        vlmo=program.moveout(par),
        fit_direct=program.direct_wave(par),
        **program.output_field(par, survey),
    )


if __name__ == "__main__":
    main()
