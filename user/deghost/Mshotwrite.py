#!/usr/bin/env python3
"""Write RSF gathers back to SEG-Y or SU, keeping every header.

The output is the template with new samples in its pressure traces. Other traces stay as they were.
A template of integers is written as IEEE floats. It takes the parameters of sfshotread, but needs none of them
while the input's header keeps the keys that sfshotread wrote.

Example:
    sfshotwrite < up.rsf template=shots.segy > up.segy
"""

from deghost import program
from deghost.program.shot_files import write_shots


@program.main
def main(par: program.Par) -> None:
    template = par.string("template", program.REQUIRED)  # the SEG-Y or SU file that sfshotread read
    history = par.bool("history", False)  # write the programs, parameters and depths into free lines of the text header
    write_shots(par, template, history)


if __name__ == "__main__":
    main()
