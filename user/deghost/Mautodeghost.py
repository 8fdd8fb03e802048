#!/usr/bin/env python3
"""Deghost with no parameters: estimate the ghost from the data, and choose the method.

It finds the effective depth along the cable (tow depth plus waves), the reflectivity, the noise, and the polarity
and scale of Vz, for each gather. A stated depth is only a hint. It says what it found the first time that it
makes each choice. Where it finds no ghost, it passes the gather through, with a confidence of 0. Check a
confidence under 0.5 with sfghostqc.

Example:
    sfautodeghost < p.rsf > up.rsf
    sfautodeghost < p.rsf vz=vz.rsf vy=vy.rsf depthout=depths.rsf > up.rsf
"""

from deghost import program
from deghost.methods.automatic import auto_deghost


@program.main
def main(par: program.Par) -> None:
    depths = par.string("depthout")  # output for the effective depth by channel; 0 where no ghost was found
    confidence = par.string("confidence")  # output for each gather's confidence in that depth, from 0 to 1
    survey = program.gathers(par)
    survey.process(
        auto_deghost,
        {"depths": depths, "confidence": confidence},
        water=program.water(par, survey),
        vz=program.optional_vertical_velocity(par, survey, checked=False),
        vy=program.optional_crossline_velocity(par, survey),
        depth=program.optional_depth(par, survey),
        vlmo=program.moveout(par),
        fit_direct=program.direct_wave(par),
    )


if __name__ == "__main__":
    main()
