#!/usr/bin/env python3
"""Model a single-channel site-survey profile, whose hydrophone heaves with the swell.

Each trace is one shot of a boomer, over a seeded seabed with folded layers, their multiples and ambient noise.
Pressure goes to standard output, with section=y and the nominal depth in its header.

Example:
    sfprofilemod up=true.rsf depthout=depths.rsf > p.rsf
"""

import numpy as np

from deghost import program
from deghost.gather import Axis, Panel
from deghost.messages import InputError
from deghost.modeling.noise import ambient_noise
from deghost.modeling.profile import heaving_depths, model_profile
from deghost.program import synthetic


@program.main
def main(par: program.Par) -> None:
    nt = par.int("nt", 1201)  # [>1] samples in a trace
    dt = par.float("dt", 0.0001)  # [1e-5..0.1] sample interval in s
    nx = par.int("nx", 600)  # [>0] traces, one for each shot
    offset = par.float("offset", 3.0)  # [>=0] distance from the source to the hydrophone in m
    depth = par.float("depth", 0.8)  # [>0] the hydrophone's nominal depth in m
    heave = par.float("heave", 0.3)  # [>=0] the most by which the swell changes that depth, in m
    seabed = par.float("seabed", 0.035)  # [>0] mean time of the seabed in s
    snr = par.float("snr", 15.0)  # [-100..300] ambient noise, in dB under the end of the record
    seed = par.int("seed", 0)  # [>=0] seed of the earth, the swell and the noise
    up = par.string("up")  # output for the true upgoing pressure
    depthout = par.string("depthout")  # output for the hydrophone's true depth at each trace
    if heave >= depth:
        raise InputError(f"heave={heave:g} lifts the hydrophone out of the water; give one under depth={depth:g}")
    time, traces = synthetic.model_axes(Axis(nt, dt, 0.0, "Time", "s"), Axis(nx, 1.0, 1.0, "Trace"))
    wavelet, depths = synthetic.field_wavelet(par, dt, "boomer"), heaving_depths(nx, depth, heave, seed)
    water = program.water(par)
    clean = model_profile(time, depths, seabed=seabed, offset=offset, wavelet=wavelet, seed=seed, water=water)
    noisy = clean._replace(p=clean.p + ambient_noise(clean.p, snr, wavelet, np.random.default_rng([seed, 2])))
    header = synthetic.header_with(depth=depth, section="y")
    synthetic.write_records(par, [noisy], header, (time, traces), (), up=up)
    if depthout:
        synthetic.write_panels(par, [Panel(depths, (traces,))], (), depthout)


if __name__ == "__main__":
    main()
