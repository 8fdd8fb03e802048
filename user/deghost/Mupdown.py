#!/usr/bin/env python3
"""Deconvolve the upgoing field of a seabed receiver gather by the downgoing one (Amundsen, 2001).

Over a near-layered earth, this removes the source's ghost, its bubble and all multiples of the sea surface. The input
is the upgoing field, with down=, or else the pressure, with a calibrated vz=. The division is damped by the noise. The
result has the wavelet target=, or a zero-phase one from flow= to fhigh=. The seabed is at time 0, as if the shots lay
on it; datum=0 moves them to the sea surface, so that each reflection has the time that it was recorded at.

Example:
    sfupdown < up.rsf down=down.rsf flow=5 fhigh=70 > reflectivity.rsf
    sfupdown < p.rsf vz=vz.rsf datum=0 > primaries.rsf
"""

from deghost import program
from deghost.messages import InputError
from deghost.program.nodes import crossline_distance
from deghost.program.seabed import deconvolve_node
from deghost.program.wavelets import read_wavelet


@program.main
def main(par: program.Par) -> None:
    down = par.string("down")  # the downgoing field, with the direct wave, on the input's grid
    low = par.float("flow")  # [>=0] the result is flat from this frequency in Hz; else by the data
    high = par.float("fhigh")  # [>0] up to this frequency in Hz; else by the data, or where the shots alias
    target = par.string("target")  # the result's wavelet, as RSF or text, in place of that band
    eps = par.float("eps", 3e-4)  # [1e-12..1] damping on top of the noise, as a share of the peak power
    spreading = par.string("spreading")  # [point,line] the source's; else the one under which multiples cancel best
    datum = par.float("datum")  # [0..11000] depth in m to which the shots are moved; else the seabed's
    survey = program.gathers(par)
    if bool(down) == par.has("vz"):
        raise InputError("it needs both fields; give down= with the upgoing one, or vz= with the pressure")
    program.mark(survey, "both", warns=False)
    survey.header.put("o1", 0.0)
    survey.process(
        deconvolve_node,
        water=program.water(par, survey),
        down=survey.companion(down, "down") if down else None,
        vz=program.optional_vertical_velocity(par, survey, seabed=True),
        depth=program.optional_depth(par, survey),
        crossline=crossline_distance(survey),
        band=(low, high),
        target=read_wavelet(par, "target", target, None, survey.axes[0].d) if target else None,
        eps=eps,
        spreading=spreading,
        datum=datum,
    )


if __name__ == "__main__":
    main()
