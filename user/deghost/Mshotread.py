#!/usr/bin/env python3
"""Read SEG-Y or SU shots into RSF gathers, with their geometry.

The axes are time, channel, cable (if there are several) and shot. Spacing, offsets and depths come from the
trace headers. Missing channels become dead ones, and auxiliary traces are left out. sfshotwrite goes back.

Example:
    sfshotread < shots.segy vz=vz.rsf > p.rsf
"""

from deghost import program
from deghost.program.shot_files import read_shots


@program.main
def main(par: program.Par) -> None:
    vz = par.string("vz")  # output for vertical motion traces (identification code 12 or 15)
    vy = par.string("vy")  # output for crossline motion traces (identification code 13 or 16)
    depths = par.string("depths")  # output for the depths by channel and shot; else named for you if they vary
    dt = par.float("dt")  # [1e-6..0.1] sample interval in s, if the file has none
    dx = par.float("dx")  # [0.05..1000] channel spacing in m, if the file has no geometry
    read_shots(par, {"vz": vz, "vy": vy}, depths, dt, dx)


if __name__ == "__main__":
    main()
