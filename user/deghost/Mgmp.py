#!/usr/bin/env python3
"""Interpolate and deghost across cables by generalized matching pursuit.

Koene (2016), equation 2-17. Axis 3 holds the cables. The result is upgoing pressure; without vz=, it is the
total pressure, interpolated with the help of Vy (MIMAP).

Example:
    sfgmp < p.rsf vy=vy.rsf vz=vz.rsf depth=15 factor=2 > up.rsf
"""

from deghost import program
from deghost.methods.multisensor.matching_pursuit import Pursuit, matching_pursuit


@program.main
def main(par: program.Par) -> None:
    factor = par.int("factor", 1)  # [1..64] how many times as many cables to write
    waves = par.int("waves", 4)  # [1..200] plane waves fitted to each frequency and inline wavenumber
    slownesses = par.int("np")  # [3..2001] crossline slownesses to choose from; else by the band
    cables = par.int("cables", 2)  # [2..100] neighbouring cables fitted together
    seconds = par.float("twin")  # [>0] length of a time window in s; else 12 periods of the waves
    check = program.cable_check(par)
    survey = program.spreads(par, "use a 2D program such as sfpyzsum")
    if par.has("vz"):
        program.mark(survey)
    survey.process(
        matching_pursuit,
        factor=factor,
        pursuit=Pursuit(waves, slownesses, cables, seconds),
        check=check,
        water=program.water(par, survey),
        vy=program.crossline_velocity(par, survey),
        vz=program.optional_vertical_velocity(par, survey),
        depth=program.optional_depth(par, survey),
        vlmo=program.moveout(par),
        fit_direct=program.direct_wave(par),
    )


if __name__ == "__main__":
    main()
