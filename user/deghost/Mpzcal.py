#!/usr/bin/env python3
"""Calibrate a seabed geophone against its hydrophone, and write Vz in m/s, positive down.

The input is the pressure of receiver gathers. Each node gets one smooth filter, for the polarity, the scale, the
geophone's response and its coupling, from the cross-ghost condition after the direct wave (Soubaras, 1996). It is
fitted on the nearest shot line. The water's depth is refined from depth= or the header, or found from the direct wave.
A note gives the misfit, which is under -10 dB for a good fit. A window with too little in it is refused.

Example:
    sfpzcal < p.rsf vz=geophone.rsf filterout=filter.rsf > vz.rsf
    sfpzcal < p.rsf vz=geophone.rsf filter=filter.rsf > vz.rsf
"""

from deghost import program
from deghost.program.seabed import calibrate_nodes


@program.main
def main(par: program.Par) -> None:
    stored = par.string("filter")  # a filter from filterout=, for all gathers or for each, to apply in place of a fit
    path = par.string("filterout")  # output for each gather's filter
    start = par.float("tmin")  # start of the fitted window in s; the direct wave and its ghost are always left out
    end = par.float("tmax")  # end of that window in s; else of the trace
    survey = program.gathers(par)
    calibrate_nodes(
        survey,
        stored,
        path,
        times=(start, end),
        water=program.water(par, survey),
        vz=program.vertical_velocity(par, survey, checked=False),
        depth=program.optional_depth(par, survey),
    )


if __name__ == "__main__":
    main()
