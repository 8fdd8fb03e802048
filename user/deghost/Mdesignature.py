#!/usr/bin/env python3
"""Remove the bubble, and on request make the wavelet zero phase or shape it, with one filter for all traces.

The signature is that of sfsignature, or a far-field one as RSF or as text: one column, or time and amplitude. It may
have any sample interval. By default a gapped prediction-error filter removes the bubble, and leaves the first pulse
alone. phase=zero also centres that pulse on the signature's time 0, so that it peaks at each reflection's time, and
keeps its amplitude spectrum. target= turns the signature into that wavelet, in its units. No ghost is removed.

Example:
    sfdesignature < up.rsf signature=signature.rsf > debubbled.rsf
    sfdesignature < up.rsf signature=farfield.txt sigdepth=6 phase=zero > final.rsf
"""

from deghost import program
from deghost.methods.wavelet.designature import design_designature
from deghost.program.marks import SHAPED
from deghost.program.wavelets import read_wavelet, write_wavelet


@program.main
def main(par: program.Par) -> None:
    signature = par.string("signature", program.REQUIRED)  # the source's signature, as RSF or text
    interval = par.float("sigdt")  # [1e-6..0.1] its sample interval in s; else its own, else the record's
    depth = par.float("sigdepth")  # [0.01..1000] depth of the source in m, if the signature holds its ghost
    phase = par.string("phase", "keep")  # [keep,zero] the phase of the first pulse
    target = par.string("target")  # the wavelet to shape it to, as RSF or text
    eps = par.float("eps", 1e-5)  # [1e-12..1] white noise of phase=zero and target=, as a share of the peak power
    path = par.string("filterout")  # output for the filter
    survey = program.sections(par)
    time = survey.axes[0]
    designed = design_designature(
        read_wavelet(par, "signature", signature, interval, time.d),
        time,
        phase=phase,
        target=read_wavelet(par, "target", target, None, time.d) if target else None,
        source_depth=depth,
        eps=eps,
        water=program.water(par),
    )
    if not designed.bubble_period:
        par.say("found no bubble in the signature")
    if target or phase == "zero":
        survey.header.put(SHAPED, "target" if target else "zero")
    if path:
        write_wavelet(par, path, designed.filter)
    survey.process(designed)


if __name__ == "__main__":
    main()
