#!/usr/bin/env python3
"""Separate up- and downgoing pressure with P and Vz.

Day et al. (2013), equations 4, 5 and 10. It assumes nothing about the sea surface. If the depth is known,
Vz is rebuilt from P at the low frequencies, where tow noise drowns it. With design= and designvz=, the operator is
designed on those records, and is linear in the input. For AVO and 4D, add preserve=y.

With seabed=y it gives the fields just above the seabed, from a Vz that sfpzcal has calibrated.

Example:
    sfpzsum < p.rsf vz=vz.rsf depth=15 > up.rsf
"""

from deghost import program
from deghost.methods.dual_sensor.separation import design_separation


@program.main
def main(par: program.Par) -> None:
    survey = program.gathers(par)
    seabed = program.on_seabed(par, survey)
    survey.process(
        program.design_then_apply(design_separation),
        water=program.water(par, survey),
        vz=program.vertical_velocity(par, survey, may_be_dead=not seabed, seabed=seabed),
        seabed=seabed,
        depth=program.optional_depth(par, survey),
        merge=program.merge(par),
        **program.design(par, survey),
        design_vz=program.design_vz(par, survey),
        repair=survey.leave_repair(),
        fit_direct=program.direct_wave(par),
        **program.output_field(par, survey, is_towed=False),
        **program.steering(par),
    )


if __name__ == "__main__":
    main()
