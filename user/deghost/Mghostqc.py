#!/usr/bin/env python3
"""Picture a gather before and after deghosting, or report on a whole line.

A PNG or PDF shows one gather with its f-k spectra, and the spectra and autocorrelations of its near channels, with
the expected notches marked. An HTML page covers every shot, with the worst first. Both fields are at the cable.

Example:
    sfghostqc < p.rsf after=up.rsf > qc.png
    sfghostqc < p.rsf after=up.rsf > line.html
"""

from deghost import program
from deghost.program.reports import write_report


@program.main
def main(par: program.Par) -> None:
    after = par.string("after", program.REQUIRED)  # the deghosted data, on the input's grid
    truth = par.string("true")  # the true upgoing field, if there is one: the picture's error is then printed
    kind = par.string("format")  # [png,pdf,html] else from the output's name, else png
    number = par.int("gather", 1)  # [>0] which gather to picture, counting from 1
    title = par.string("title", "")  # title of the picture or page
    survey = program.gathers(par)
    program.water(par, survey)
    exact = survey.companion(truth, "true") if truth else None
    write_report(
        survey,
        kind,
        number,
        title,
        exact,
        after=survey.companion(after, "after"),
        depth=program.optional_depth(par, survey),
    )


if __name__ == "__main__":
    main()
