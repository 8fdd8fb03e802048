#!/usr/bin/env python3
"""Deghost with no parameters: estimate the ghost from the data, and remove it with the sensors that are there.

For each gather it attenuates spikes and swell noise, then finds the depth along the cable and from tile to tile, the
noise, and the polarity and scale of Vz. A stated depth is used unless the data clearly show another. It says what it
found the first time that each kind of result comes up. With no notch, no stated depth and no Vz, it passes the gather
through. Check a confidence under 0.5 with sfghostqc. side=both on shot gathers assumes a layered earth.

With design=, all of that is found on those records, and the result is linear in the input. If the input has another
stated depth than they do, the ghost is that depth's. For AVO and 4D, add preserve=y.

Example:
    sfautodeghost < p.rsf > up.rsf
    sfautodeghost < p.rsf vz=vz.rsf vy=vy.rsf side=both depthout=depths.rsf > up.rsf
    sfshotread < boomer.segy section=y | sfautodeghost > up.rsf
"""

from deghost import program
from deghost.methods.automatic import design_automatic


@program.main
def main(par: program.Par) -> None:
    side = par.string("side", "receiver")  # [receiver,both] whose ghost; the deeper one found is the cable's
    repair = par.bool("repair", True)  # first repair spikes, bursts of swell noise, and noisy or reversed channels
    depths = par.string("depthout")  # output for the effective depth by channel; 0 where there is none
    confidence = par.string("confidence")  # output for each gather's confidence in that depth, from 0 to 1
    survey = program.gathers_or_profile(par)
    survey.process(
        program.design_then_apply(design_automatic),
        {"depths": depths, "confidence": confidence},
        side=side,
        repair=repair,
        section=isinstance(survey, program.Profile),
        water=program.water(par, survey),
        vz=program.optional_vertical_velocity(par, survey, checked=False),
        vy=program.optional_crossline_velocity(par, survey),
        depth=program.optional_depth(par, survey),
        source_depth=program.source_depth(par, survey),
        **program.design(par, survey),
        design_vz=program.design_vz(par, survey),
        design_vy=program.design_vy(par, survey),
        vlmo=program.moveout(par),
        fit_direct=program.direct_wave(par),
    )


if __name__ == "__main__":
    main()
