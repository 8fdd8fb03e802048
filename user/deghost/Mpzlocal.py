#!/usr/bin/env python3
"""Separate P and Vz with a crossline slowness that changes from sample to sample.

Klüver and Day (2011). Each cable is separated on panels of constant crossline slowness, and each sample is taken
from the two panels nearest to its own. sfpyslow makes the slowness.

Example:
    sfpzlocal < p.rsf vz=vz.rsf slow=py.rsf depth=15 > up.rsf
"""

from deghost import program
from deghost.methods.dual_sensor.local_slowness import separate_locally


@program.main
def main(par: program.Par) -> None:
    slow = par.string("slow", program.REQUIRED)  # crossline slowness in s/m, on the pressure's grid
    step = par.float("step", 0.05)  # [0.01..1] share by which the scaling filter F grows from panel to panel
    survey = program.gathers(par)
    survey.process(
        separate_locally,
        step=step,
        water=program.water(par, survey),
        vz=program.vertical_velocity(par, survey),
        slowness=program.slowness(survey, slow),
        depth=program.optional_depth(par, survey),
        merge=program.merge(par),
        vlmo=program.moveout(par),
        fit_direct=program.direct_wave(par),
        tiles=program.tiles(par),
        **program.output_field(par, survey),
    )


if __name__ == "__main__":
    main()
