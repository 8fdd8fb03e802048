#!/usr/bin/env python3
"""Reconstruct cables between and beyond the recorded ones.

Anti-alias minimum weighted norm interpolation, after removing the moveout of water across the cables. Axis 3
holds the cables, and o3 is the first one's offset from the source. vy= helps only if the input is pressure.

Example:
    sfxlinerecon < p.rsf vy=vy.rsf factor=4 > dense.rsf
"""

from deghost import program
from deghost.methods.dual_sensor.reconstruction import reconstruct_cables


@program.main
def main(par: program.Par) -> None:
    factor = par.int("factor")  # [1..64] how many times as many cables; else enough to end the aliasing
    extend = par.float("extend", 0.0)  # [0..2000] how far to go past the outer cables in m
    check = program.cable_check(par)
    survey = program.spreads(par)
    water, vy = program.water(par, survey), program.optional_crossline_velocity(par, survey)
    survey.process(reconstruct_cables, vy=vy, factor=factor, extend=extend, check=check, water=water)


if __name__ == "__main__":
    main()
