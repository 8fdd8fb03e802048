#!/usr/bin/env python3
"""Least-squares tau-p transform along the cable, and its inverse.

Koene (2016), section 3-2-2. Axis 1 becomes intercept time at zero offset, lengthened to hold every event, and
axis 2 inline slowness. The header keeps the gather's axes for the way back. That panel, and the time for it,
grow with the square of the cable's length. With xwin they grow only as the cable does: a new axis 3 holds
tapered windows that overlap by half, each with its intercepts at its own middle.

Example:
    sftaupx < p.rsf > taup.rsf
    sftaupx < taup.rsf inv=y > p2.rsf
"""

from deghost import program
from deghost.program import taup_panels
from deghost.transforms.taup import inverse_taup, taup


@program.main
def main(par: program.Par) -> None:
    inverse = par.bool("inv", False)  # go back from tau-p to the gather
    pmax = par.float("pmax", 0.000833)  # [1e-4..2e-3] largest slowness in s/m
    count = par.int("np")  # [1..20001] slownesses; else a little finer than the cable resolves
    fmax = par.float("fmax")  # [>0] highest frequency in Hz; else Nyquist
    damping = par.float("damping", 0.0001)  # [>0] damping, as a share of the normal equations' diagonal
    vlmo = par.float("vlmo")  # anti-alias moveout velocity in m/s; 0 for none; else from the offsets
    metres = par.float("xwin", 0.0)  # [>=0] length of a window along the cable in m; 0 for all of it
    survey = program.sections(par, taup_panels.has_windows) if inverse else program.gathers(par)
    water = program.water(par, survey)
    if inverse:
        time, channels = taup_panels.remembered_axes(survey)
        survey.process(
            lambda slanted: inverse_taup(taup_panels.as_panel(slanted), time, channels, water=water, vlmo=vlmo)
        )
    else:
        taup_panels.remember_axes(survey, metres)
        survey.process(taup, pmax=pmax, count=count, fmax=fmax, damping=damping, water=water, vlmo=vlmo, metres=metres)


if __name__ == "__main__":
    main()
