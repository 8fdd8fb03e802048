#!/usr/bin/env python3
"""Make a Pierson-Moskowitz sea.

The result is elevation in m, positive up, along axis 1, as sfroughmod and sfroughdeghost read it.

Example:
    sfseasurf swh=3 nx=2000 dx=1.5 x0=-500 seed=1 > sea.rsf
"""

from deghost import program
from deghost.gather import Axis
from deghost.modeling.rough_sea import wind_sea
from deghost.program import synthetic


@program.main
def main(par: program.Par) -> None:
    swh = par.float("swh", program.REQUIRED)  # [0..20] significant wave height in m
    nx = par.int("nx", 2000)  # [2..1e7] samples
    dx = par.float("dx", 1.5)  # [0.05..1000] their spacing in m
    x0 = par.float("x0", -600.0)  # offset of the first in m
    shortest = par.float("shortest", 15.0)  # [>0] length of the shortest wave in m
    shots = par.int("shots", 1)  # [>0] independent seas, one for each gather
    seed = par.int("seed", 0)  # [>=0] seed of the waves' phases
    seas = (
        wind_sea(Axis(nx, dx, x0, "Offset", "m"), swh, shortest=shortest, seed=[seed, shot]) for shot in range(shots)
    )
    synthetic.write_panels(par, seas, [Axis(shots, label="Shot")] if shots > 1 else [])


if __name__ == "__main__":
    main()
