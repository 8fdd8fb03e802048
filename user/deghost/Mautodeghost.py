#!/usr/bin/env python3
"""Deghost with no parameters: estimate the ghost from the data, and remove it with the sensors that are there.

It attenuates spikes and swell noise, and finds the depths and the polarity and scale of Vz over pool= shots at a time.
Each gather then refines its own depth along the cable and from tile to tile. A stated depth is used unless the pooled
shots clearly show another. With no notch in them, no stated depth and no Vz, they are passed through. A closing note
counts the outcomes, and log= lists them. A ghost that the header marks as gone is left alone. Check a confidence under
0.5 with sfghostqc. side=both on shot gathers assumes a layered earth. debubble=y removes the gun's bubble too.

On a receiver gather of the seabed, it calibrates the geophone and separates the fields. side=source then removes the
source's ghost, which is exact for any earth there.

With design=, all of that is found on those records, and the result is linear in the input. If the input has another
stated depth than they do, the ghost is that depth's. For AVO and 4D, add preserve=y.

Example:
    sfautodeghost < p.rsf > up.rsf
    sfautodeghost < p.rsf vz=vz.rsf vy=vy.rsf side=both depthout=depths.rsf > up.rsf
    sfshotread < boomer.segy section=y | sfautodeghost > up.rsf
"""

from deghost import program
from deghost.program.automatic import deghost_line


@program.main
def main(par: program.Par) -> None:
    side = par.string("side", "receiver")  # [receiver,both,source] whose ghost; source is for receiver gathers
    repair = par.bool("repair", True)  # first repair spikes, bursts of swell noise, and noisy or reversed channels
    debubble = par.bool("debubble", False)  # also remove the gun's bubble, as the pooled shots show it
    start = par.float("tmin")  # start of the window in which ghosts are sought, in s; else of the trace
    end = par.float("tmax")  # end of that window in s; else of the trace
    depths = par.string("depthout")  # output for the depth used, by channel; a gather without one has its neighbour's
    sources = par.string("sdepthout")  # output for each gather's source depth with side=both, in the same way
    confidence = par.string("confidence")  # output for each gather's confidence in its depth, from 0 to 1
    log = par.string("log")  # output for a CSV table with a row for each gather
    survey = program.gathers_or_profile(par)
    deghost_line(
        survey,
        {"depths": depths, "confidence": confidence, "sdepth": sources},
        log,
        program.pool(par),
        side,
        repair=repair,
        debubble=debubble,
        section=isinstance(survey, program.Profile),
        times=(start, end),
        water=program.water(par, survey),
        vz=program.optional_vertical_velocity(par, survey, checked=False),
        vy=program.optional_crossline_velocity(par, survey),
        **program.automatic_depths(par, survey, side),
        seabed=program.on_seabed(par, survey),
        **program.design(par, survey),
        design_vz=program.design_vz(par, survey),
        design_vy=program.design_vy(par, survey),
        vlmo=program.moveout(par),
        fit_direct=program.direct_wave(par),
        lowcut=program.low_cut(par),
        **program.mode_and_datum(par, survey),
    )


if __name__ == "__main__":
    main()
