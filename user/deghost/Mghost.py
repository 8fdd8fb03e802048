#!/usr/bin/env python3
"""Add the ghost of a flat sea to an upgoing field.

Koene (2016), equation 1-11. The depth goes into the header, where the other programs find it.

Example:
    sfghost < up.rsf depth=15 > p.rsf
"""

from deghost import program
from deghost.methods.pressure.flat_sea import add_ghost


@program.main
def main(par: program.Par) -> None:
    component = par.string("component", "p")  # [p,vz] what the input is
    survey = program.gathers(par)
    water, depth = program.water(par, survey), program.ghost_depth(par, survey)
    program.mark(survey, par.given.get("side", "receiver").lower(), is_gone=False)
    survey.process(add_ghost, component=component, water=water, depth=depth, **program.steering(par))


if __name__ == "__main__":
    main()
