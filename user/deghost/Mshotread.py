#!/usr/bin/env python3
"""Read SEG-Y or SU shots into RSF gathers, with their geometry.

The axes are time, channel, cable (if there are several) and shot. Spacing, offsets and depths come from the
trace headers, and one line says what was understood. Missing channels become dead ones, and auxiliary traces are
left out. Shots keep their own delays and offsets through a side file. Where the headers fail, dx= with x0= takes the
channels in the file's order. The traces may come in any order. section=y gives time by trace, and key=gx gives the
receiver gathers of seabed nodes. sfshotwrite goes back.

Example:
    sfshotread < shots.segy vz=vz.rsf > p.rsf
    sfshotread < bare.su nchan=50 channels=3:50 dx=12.5 x0=100 depth=10 > p.rsf
    sfshotread < nodes.segy key=gx vz=vz.rsf > p.rsf
    sfshotread < sparker.segy section=y > profile.rsf
"""

from deghost import program
from deghost.program.shot_files import read_shots


@program.main
def main(par: program.Par) -> None:
    vz = par.string("vz")  # output for vertical motion traces (identification code 12 or 15)
    vy = par.string("vy")  # output for crossline motion traces (identification code 13 or 16)
    depths = par.string("depths")  # output for the depths by channel and shot; else named for you if they vary
    geometry = par.string("geometry")  # output for each shot's own delay and offsets; else named for you if needed
    vzfile = par.string("vzfile")  # a SEG-Y or SU file of its own that holds Vz, paired with P by its headers
    check = par.bool("check", True)  # refuse envelopes, analytic pairs, and records of a few traces without offsets
    read_shots(par, {"vz": vz, "vy": vy}, depths, geometry, vzfile, check)


if __name__ == "__main__":
    main()
