#!/usr/bin/env python3
"""Compute Vz from pressure under a flat sea.

Day et al. (2013), equation 6. The result is in m/s for pressure in Pa, and is positive down.

Example:
    sfp2vz < p.rsf depth=15 > vz.rsf
"""

from deghost import program
from deghost.methods.pressure.flat_sea import pressure_to_vz


@program.main
def main(par: program.Par) -> None:
    survey = program.gathers(par)
    water, depth = program.water(par, survey), program.cable_depth(par, survey)
    survey.process(
        pressure_to_vz, water=water, depth=depth, fit_direct=program.direct_wave(par), **program.steering(par)
    )


if __name__ == "__main__":
    main()
