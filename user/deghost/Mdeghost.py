#!/usr/bin/env python3
"""Remove the ghost of a flat sea from pressure alone, or from Vz alone.

The default is a windowed f-k Wiener filter, which also handles slanted and curved cables. With design=, it is
designed on those records, and is linear in the input. For AVO and 4D, add preserve=y.
method=regularized and method=complex are the whole-gather filters of Koene (2016), equations 1-7 and 1-8,
which ring on long raw records. side=both removes the source's ghost in the same inversion. On shot gathers,
side=source and side=both assume a layered earth, in which a wave leaves the source at its angle at the cable.

Example:
    sfshotread < shots.segy | sfdeghost > up.rsf
    sfdeghost < p.rsf depth=15 > up.rsf
    sfdeghost < p.rsf side=both depth=15 sdepth=7 > bare.rsf
    sfdeghost < monitor.rsf design=base.rsf preserve=y > up.rsf
"""

from deghost import program
from deghost.methods.pressure.flat_sea import design_deghosting


@program.main
def main(par: program.Par) -> None:
    method = par.string("method", "adaptive")  # [adaptive,regularized,complex] how the notches are stabilized
    component = par.string("component", "p")  # [p,vz] what the input is
    eps = par.float("eps")  # [>0] damping of method=regularized (0.01), or error allowed for depths= (0.0003)
    damping = par.float("damping", 1.0)  # [>0] imaginary frequency of method=complex, in 1/s
    repair = par.bool("repair", False)  # first repair spikes, bursts of swell noise, and noisy or reversed channels
    survey = program.gathers_or_profile(par)
    survey.process(
        program.design_then_apply(design_deghosting),
        method=method,
        component=component,
        eps=eps,
        damping=damping,
        water=program.water(par, survey),
        **program.ghosts_and_output(par, survey),
        repair=repair,
        section=isinstance(survey, program.Profile),
        fit_direct=program.direct_wave(par),
        lowcut=program.low_cut(par),
        **program.steering(par),
    )


if __name__ == "__main__":
    main()
