#!/usr/bin/env python3
"""Optimal deghosting: weight P and Vz by their ghosts and their noise.

Koene (2016), equations 2-13 (posthumus), 2-15 (odg) and 2-16 (rodg). As published, they need a flat sea and the right
depth. The default is their Wiener form, which turns to separation where the sensors disagree with those. With design=
and designvz=, the operator is designed on those records, and is linear in the input. For AVO and 4D, add preserve=y.
A noise file holds power by frequency in Hz, scaled so that white noise has its variance at every frequency;
that of Vz is in (m/s)^2.

Example:
    sfodg < p.rsf vz=vz.rsf depth=15 > up.rsf
"""

from deghost import program
from deghost.methods.dual_sensor.odg import design_odg
from deghost.program import tables


@program.main
def main(par: program.Par) -> None:
    method = par.string("method", "odg")  # [odg,posthumus,rodg] how the sensors are weighted
    wiener = par.bool("wiener", True)  # odg adapts to the noise and to the sea; n is the published form
    p_noise = par.string("pnoise")  # file with the noise spectrum of P; else estimated
    vz_noise = par.string("vznoise")  # file with the noise spectrum of Vz; else estimated
    survey = program.gathers(par)
    survey.process(
        program.design_then_apply(design_odg),
        water=program.water(par, survey),
        vz=program.vertical_velocity(par, survey, may_be_dead=True),
        depth=program.cable_depth(par, survey),
        method=method,
        wiener=wiener,
        p_noise=tables.noise_spectrum(survey, p_noise, "pnoise"),
        vz_noise=tables.noise_spectrum(survey, vz_noise, "vznoise"),
        **program.design(par, survey),
        design_vz=program.design_vz(par, survey),
        repair=survey.leave_repair(),
        fit_direct=program.direct_wave(par),
        **program.output_field(par, survey),
        **program.steering(par),
    )


if __name__ == "__main__":
    main()
