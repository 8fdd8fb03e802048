#!/usr/bin/env python3
"""PYZSUM: separate P and Vz with the crossline angle that Vy shows.

Koene (2016), section 3-2, on one cable. The thesis' settings are fk=n smoothing=median eps=0.01 pmax=0.000833
xwin=612. The optional outputs have the axes intercept time, inline slowness and window.

Example:
    sfpyzsum < p.rsf vy=vy.rsf vz=vz.rsf depth=15 > up.rsf
"""

from deghost import program
from deghost.methods.multisensor.pyzsum import pyzsum
from deghost.program import adaptive_options


@program.main
def main(par: program.Par) -> None:
    fk = par.bool("fk", True)  # apply the inline obliquity in f-k, where it is exact; n applies it in tau-p
    eps = par.float("eps", 0.006)  # [1e-6..0.25] regularization of the scalar, which peaks at 1 / (2 sqrt(eps))
    slowness = par.string("slowness")  # output for the crossline slowness in s/m
    scalar = par.string("scalar")  # output for the scalar on rho c Vz
    survey = program.gathers(par)
    survey.process(
        pyzsum,
        {"slowness": slowness, "scalar": scalar},
        fk=fk,
        eps=eps,
        ratio=adaptive_options.ratio(par),
        windowing=adaptive_options.windowing(par),
        water=program.water(par, survey),
        vy=program.crossline_velocity(par, survey),
        vz=program.vertical_velocity(par, survey),
        depth=program.optional_depth(par, survey),
        merge=program.merge(par),
        vlmo=program.moveout(par),
        fit_direct=program.direct_wave(par),
        **program.output_field(par, survey),
    )


if __name__ == "__main__":
    main()
