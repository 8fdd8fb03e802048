#!/usr/bin/env python3
"""Separate, deghost or redatum a whole spread in f-kx-ky.

Day et al. (2013), equations 4 to 7. Axis 3 holds the cables, and o3 is the first one's offset from the source.
Coarse cables are first reconstructed as by sfxlinerecon; the result is on the recorded ones. Without vz=, the
pressure alone is deghosted.

Example:
    sfpzsum3 < p.rsf vz=vz.rsf depth=15 > up.rsf
"""

from deghost import program
from deghost.methods.dual_sensor.separation3d import separate_spread


@program.main
def main(par: program.Par) -> None:
    factor = par.int("factor")  # [1..64] how many times as many cables to work on; else enough for the signal's band
    eps = par.float("eps", 0.003)  # [>0] damping of the inverse ghost, where pressure alone is used
    check = program.cable_check(par)
    survey = program.spreads(par)
    survey.process(
        separate_spread,
        factor=factor,
        eps=eps,
        check=check,
        water=program.water(par, survey),
        vz=program.optional_vertical_velocity(par, survey),
        vy=program.optional_crossline_velocity(par, survey),
        depth=program.optional_depth(par, survey),
        merge=program.merge(par),
        vlmo=program.moveout(par),
        fit_direct=program.direct_wave(par),
        tiles=program.tiles(par),
        **program.output_field(par, survey),
    )


if __name__ == "__main__":
    main()
