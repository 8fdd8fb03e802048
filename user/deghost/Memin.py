#!/usr/bin/env python3
"""Adaptive deghosting of pressure alone, by energy minimization.

Koene (2016), equation 2-3. The right ghost delay leaves the least energy; depth= is only nominal. The constraints
ask for a notch within the band, a clear loss of energy, and no multiple of the delay that does as well.

Example:
    sfemin < p.rsf depth=15 depthout=depths.rsf > up.rsf
"""

from deghost import program
from deghost.methods.pressure.energy_minimization import minimize_energy
from deghost.program import adaptive_options


@program.main
def main(par: program.Par) -> None:
    constraints = par.bool("constraints", True)  # apply the three constraints of equation 2-3
    eps = par.float("eps", 0.03)  # [>0] damping of the trial inverse filters
    adaptive_options.single_sensor(par, minimize_energy, constraints=constraints, eps=eps)


if __name__ == "__main__":
    main()
