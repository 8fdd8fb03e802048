#!/usr/bin/env python3
"""Adaptive deghosting of pressure alone, by sparse inversion (SSAD).

Koene (2016), equations 2-1 and A-3. The right ghost delay gives the sparsest upgoing field; depth= is only nominal.
By default the picks are pooled, and the Wiener filter of sfdeghost removes that ghost. With pool=n, each local plane
wave is inverted sparsely with its own pick, as published.

Example:
    sfssad < p.rsf depth=15 depthout=depths.rsf > up.rsf
"""

from deghost import program
from deghost.methods.pressure.ssad import sparse_adaptive
from deghost.program import adaptive_options


@program.main
def main(par: program.Par) -> None:
    sparsity = par.float("sparsity", 0.02)  # [0..1] weight of the L1 norm with pool=n, as a share of a wave's peak
    adaptive_options.single_sensor(par, sparse_adaptive, sparsity=sparsity)


if __name__ == "__main__":
    main()
