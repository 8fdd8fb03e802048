#!/usr/bin/env python3
"""Picture a gather before and after deghosting, or report on a whole line, and warn of false energy.

A PNG or PDF shows one gather before and after, and their difference, all under the input's AGC. Beside them is a map
of false energy, and under them are early and late spectra, autocorrelations and f-k spectra, with the notches marked.
An HTML page covers every shot, with the worst first, and checks the wavelet, the low frequencies and the direct wave.
Both fields are at the cable. Shots are counted from 1.

False energy is what the result holds, and no short filter of the input explains. Where a tile has four times the
input's energy of it, a warning names the shot. The misfit is what is left of the input, under gain, once the result
is given its ghost back and taken from it. A section is taken in blocks of about 400 traces, which gather= counts.

Example:
    sfghostqc < p.rsf after=up.rsf > qc.png
    sfghostqc < p.rsf after=up.rsf > line.html
"""

from deghost import program
from deghost.program import reports
from deghost.program.marks import SHAPED


@program.main
def main(par: program.Par) -> None:
    after = par.string("after", program.REQUIRED)  # the deghosted data, on the input's grid
    truth = par.string("true")  # the true upgoing field, if there is one: the picture's error is then printed
    kind = par.string("format")  # [png,pdf,html] else from the output's name, else png
    number = par.int("gather")  # [>0] the one gather to picture and check; else all are checked and the first is shown
    title = par.string("title", "")  # title of the picture or page
    gained = par.bool("gain", True)  # show the gathers under the input's AGC; n shows true amplitudes
    log = par.string("log")  # the log= of sfautodeghost, for the page to show the depths that were used
    survey = program.gathers_to_inspect(par)
    program.water(par, survey)
    geometry = {}
    if not isinstance(survey, program.Profile):
        geometry = {"depth": program.optional_depth(par, survey), "source_depth": program.source_depth(par, survey)}
    exact = survey.companion(truth, "true") if truth else None
    result = survey.open_companion(after, "after")
    is_shaped = result.header.string(SHAPED) != survey.header.string(SHAPED)
    request = reports.Request(kind, number, title, gained, log, is_shaped)
    reports.write_report(survey, request, survey.feed(result), exact, **geometry)


if __name__ == "__main__":
    main()
