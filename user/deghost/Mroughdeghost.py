#!/usr/bin/env python3
"""Remove the ghost of a known rough sea from pressure alone.

method=integral is the inversion of Asgedom et al. (2017), equations 4 and 5. The default meets the same
boundary condition with plane waves, several times as fast. Damping follows the noise. Past its ends, the sea is
taken to calm to its mean level. For a measured or imaged sea, raise eps to about 0.001.

Example:
    sfroughdeghost < p.rsf sea=sea.rsf depth=20 > up.rsf
"""

from deghost import program
from deghost.methods.pressure.rough_sea import rough_deghost
from deghost.program import tables


@program.main
def main(par: program.Par) -> None:
    sea = par.string("sea", program.REQUIRED)  # elevation in m, positive up, on axis 2's coordinate; or one per gather
    method = par.string("method", "planewave")  # [planewave,integral] how the sea's scattering is computed
    separation = par.float("separation", 5.0)  # [1..50] depth of the separation level under the cable in m
    damping = par.float("damping")  # [>0] imaginary frequency in 1/s, on whole traces as published; implies tiles=n
    eps = par.float("eps", 3e-6)  # [1e-9..1] share of the upgoing power that the sea's model may miss
    survey = program.gathers(par)
    survey.process(
        rough_deghost,
        sea=tables.sea(survey, sea),
        method=method,
        separation=separation,
        damping=damping,
        eps=eps,
        water=program.water(par, survey),
        depth=program.cable_depth(par, survey),
        vlmo=program.moveout(par),
        fit_direct=program.direct_wave(par),
        lowcut=program.low_cut(par),
        tiles=program.tiles(par),
        **program.output_field(par, survey),
    )


if __name__ == "__main__":
    main()
