#!/usr/bin/env python3
"""Estimate the source's signature from a whole line of shots, as one trace that peaks at 1.

By default it is the minimum-phase wavelet of the gained autocorrelation, pooled over all shots. from=direct stacks the
direct wave instead, which has the true phase, but needs water that is deep enough to keep it apart. The ghosts are not
part of the signature: they are found as in sfautodeghost side=both. A note and the header give the bubble's period
and the peak-to-bubble ratio, or the note says that there is no bubble.

Example:
    sfsignature < p.rsf > signature.rsf
    sfsignature < p.rsf from=direct > signature.rsf
"""

from deghost import program
from deghost.program.wavelets import write_signature


@program.main
def main(par: program.Par) -> None:
    origin = par.string("from", "autocorrelation")  # [autocorrelation,direct] what the signature is taken from
    survey = program.gathers_to_inspect(par)
    write_signature(
        survey,
        origin == "direct",
        program.pool(par),
        section=isinstance(survey, program.Profile),
        water=program.water(par, survey),
        depth=program.optional_depth(par, survey),
        source_depth=program.source_depth(par, survey),
    )


if __name__ == "__main__":
    main()
