#!/usr/bin/env python3
"""Sum the upgoing pressure with its own ghost, from P and Vz.

Day et al. (2013), equation 8. It has less noise than sfpzsum, but needs a flat sea and the right depth.

Example:
    sfmirrorsum < p.rsf vz=vz.rsf depth=15 > up.rsf
"""

from deghost import program
from deghost.methods.dual_sensor.separation import mirror_sum


@program.main
def main(par: program.Par) -> None:
    survey = program.gathers(par)
    survey.process(
        mirror_sum,
        water=program.water(par, survey),
        vz=program.vertical_velocity(par, survey),
        depth=program.cable_depth(par, survey),
        merge=program.merge(par),
        fit_direct=program.direct_wave(par),
        **program.output_field(par, survey),
        **program.steering(par),
    )


if __name__ == "__main__":
    main()
