#!/usr/bin/env python3
"""Move an up- or downgoing field to another depth.

Day et al. (2013), equation 4, or equation 2 from a cable that is not level.

Example:
    sfredatum < up.rsf depth=15 datum=8 > up8.rsf
"""

from deghost import program
from deghost.methods.redatuming import redatum


@program.main
def main(par: program.Par) -> None:
    datum = par.float("datum", program.REQUIRED)  # [0..11000] depth of the output in m
    mode = par.string("mode", "up")  # [up,down] which way the input travels
    survey = program.gathers(par)
    water, depth = program.water(par, survey), program.cable_depth(par, survey)
    program.put_depth(survey, datum)
    survey.process(redatum, datum=datum, mode=mode, water=water, depth=depth, **program.steering(par))


if __name__ == "__main__":
    main()
