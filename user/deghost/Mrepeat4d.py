#!/usr/bin/env python3
"""Measure how well a monitor survey repeats its base.

For each trace, axis 1 of the result holds: RMS of the base, RMS of the monitor, NRMS in per cent, the peak
cross-correlation, the time shift in s (positive if the monitor is late), the phase rotation in degrees, and the
RMS ratio of monitor to base. These are the attributes of Klüver and Day (2011), Figure 4.

Example:
    sfrepeat4d < base.rsf monitor=monitor.rsf tmin=0.2 tmax=0.6 > attributes.rsf
"""

from deghost import program
from deghost.qc.repeatability import repeatability


@program.main
def main(par: program.Par) -> None:
    monitor = par.string("monitor", program.REQUIRED)  # the monitor survey, on the grid of the base
    start = par.float("tmin")  # start of the window in s; else of the trace
    end = par.float("tmax")  # end of the window in s; else of the trace
    survey = program.sections(par)
    survey.process(repeatability, monitor=survey.companion(monitor, "monitor"), start=start, end=end)


if __name__ == "__main__":
    main()
