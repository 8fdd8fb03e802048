#!/usr/bin/env python3
"""Optimal deghosting: weight P and Vz by their ghosts and their noise.

Koene (2016), equations 2-13 (posthumus), 2-15 (odg) and 2-16 (rodg). It needs a flat sea and the right depth.
A noise file holds power by frequency in Hz, scaled so that white noise has its variance at every frequency;
that of Vz is in (m/s)^2.

Example:
    sfodg < p.rsf vz=vz.rsf depth=15 > up.rsf
"""

from deghost import program
from deghost.methods.dual_sensor.odg import optimal_deghost
from deghost.program import tables


@program.main
def main(par: program.Par) -> None:
    method = par.string("method", "odg")  # [odg,posthumus,rodg] how the sensors are weighted
    wiener = par.bool("wiener", True)  # odg also fades plane waves that are mostly noise; n is the published form
    p_noise = par.string("pnoise")  # file with the noise spectrum of P; else estimated
    vz_noise = par.string("vznoise")  # file with the noise spectrum of Vz; else estimated
    survey = program.gathers(par)
    survey.process(
        optimal_deghost,
        water=program.water(par, survey),
        vz=program.vertical_velocity(par, survey),
        depth=program.cable_depth(par, survey),
        method=method,
        wiener=wiener,
        p_noise=tables.noise_spectrum(survey, p_noise, "pnoise"),
        vz_noise=tables.noise_spectrum(survey, vz_noise, "vznoise"),
        fit_direct=program.direct_wave(par),
        **program.output_field(par, survey),
        **program.steering(par),
    )


if __name__ == "__main__":
    main()
