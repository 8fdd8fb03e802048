#!/usr/bin/env python3
"""Image the sea surface from P and Vz.

The separated fields are carried upward to where they cancel, as in the field example of Asgedom et al. (2017).
The result is elevation in m, positive up, by channel and gather, as sfroughdeghost reads it.

Example:
    sfseaimage < p.rsf vz=vz.rsf depth=20 > sea.rsf
"""

from deghost import program
from deghost.methods.dual_sensor.sea_imaging import image_sea


@program.main
def main(par: program.Par) -> None:
    fmin = par.float("fmin", 20.0)  # [>=0] lowest frequency used in Hz, to stay above the tow noise
    reach = par.float("reach", 8.0)  # [0.5..30] how far from the mean level to search, in m
    smoothing = par.float("smoothing", 3.0)  # [>=0] smoothing along the cable in m
    survey = program.gathers(par)
    survey.process(
        image_sea,
        fmin=fmin,
        reach=reach,
        smoothing=smoothing,
        water=program.water(par, survey),
        vz=program.vertical_velocity(par, survey),
        depth=program.cable_depth(par, survey),
        vlmo=program.moveout(par),
        fit_direct=program.direct_wave(par),
    )


if __name__ == "__main__":
    main()
