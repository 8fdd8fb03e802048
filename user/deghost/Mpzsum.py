#!/usr/bin/env python3
"""Separate up- and downgoing pressure with P and Vz.

Day et al. (2013), equations 4, 5 and 10. It assumes nothing about the sea surface. If the depth is known,
Vz is rebuilt from P at the low frequencies, where tow noise drowns it.

Example:
    sfpzsum < p.rsf vz=vz.rsf depth=15 > up.rsf
"""

from deghost import program
from deghost.methods.dual_sensor.separation import separate


@program.main
def main(par: program.Par) -> None:
    survey = program.gathers(par)
    survey.process(
        separate,
        water=program.water(par, survey),
        vz=program.vertical_velocity(par, survey),
        depth=program.optional_depth(par, survey),
        merge=program.merge(par),
        fit_direct=program.direct_wave(par),
        **program.output_field(par, survey),
        **program.steering(par),
    )


if __name__ == "__main__":
    main()
