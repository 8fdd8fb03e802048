#!/usr/bin/env python3
"""Crossline slowness by the time gradient ratio, in s/m.

Koene (2016), equation 3-10. It holds for one event at a time, so it works best on the panels of sftaupx. The
thesis uses smoothing=median.

Example:
    sftgr < p_taup.rsf vy=vy_taup.rsf > py.rsf
"""

from deghost import program
from deghost.estimation.tgr import crossline_slowness
from deghost.program import adaptive_options, taup_panels


@program.main
def main(par: program.Par) -> None:
    survey = program.sections(par)
    survey.process(
        crossline_slowness,
        slanted=taup_panels.is_slanted(survey),
        ratio=adaptive_options.ratio(par),
        water=program.water(par, survey),
        vy=program.crossline_velocity(par, survey),
    )


if __name__ == "__main__":
    main()
