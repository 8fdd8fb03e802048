#!/usr/bin/env python3
"""Model the receiver gather of a seabed node: direct wave, source ghost, bubble, all surface multiples and noise.

The fields are exact just above the seabed, from image sources. The seeded layers differ only in density, and have no
internal multiples and no shear waves. Pressure goes to standard output. The true fields have no noise.

Example:
    sfnodemod geophone=geophone.rsf up=true.rsf > p.rsf
"""

from deghost import program
from deghost.gather import Axis
from deghost.modeling.node import Geophone, model_node
from deghost.modeling.noise import noisy_node
from deghost.program import synthetic


@program.main
def main(par: program.Par) -> None:
    nt = par.int("nt", 1251)  # [>1] samples in a trace
    dt = par.float("dt", 0.004)  # [1e-5..0.1] sample interval in s
    nx = par.int("nx", 321)  # [>0] shots
    dx = par.float("dx", 12.5)  # [-1000..1000] shot spacing in m
    x0 = par.float("x0")  # offset of the first shot in m; else the node is under the middle one
    depth = par.float("depth", 450.0)  # [1..11000] water depth in m
    sdepth = par.float("sdepth", 8.0)  # [>0] gun depth in m
    snr = par.float("snr", 20.0)  # [-100..300] ambient noise, in dB under the end of the record
    seed = par.int("seed", 0)  # [>=0] seed of the earth and of the noise
    gain = par.float("gain", -30.0)  # the geophone's output for 1 m/s downwards
    natural = par.float("natural", 10.0)  # [>0] its natural frequency in Hz
    coupling = par.float("coupling", 70.0)  # [>0] the resonance of its coupling to the seabed in Hz
    geophone = par.string("geophone")  # output for the geophone's record
    vz = par.string("vz")  # output for the true vertical particle velocity, positive down
    up = par.string("up")  # output for the true upgoing pressure
    down = par.string("down")  # output for the true downgoing pressure
    primaries = par.string("primaries")  # output for the primaries alone, with a zero-phase wavelet
    shots = Axis(nx, dx, -dx * (nx // 2) if x0 is None else x0, "Offset", "m")
    axes = synthetic.model_axes(Axis(nt, dt, 0.0, "Time", "s"), shots)
    wavelet, water = synthetic.field_wavelet(par, dt, "airgun"), program.water(par)
    sensor = Geophone(gain, natural, coupling)
    node = model_node(*axes, depth=depth, source_depth=sdepth, wavelet=wavelet, geophone=sensor, seed=seed, water=water)
    header = synthetic.header_with(depth=depth, sdepth=sdepth, seabed="y")
    paths = {"geophone": geophone, "vz": vz, "up": up, "down": down, "primaries": primaries}
    synthetic.write_records(par, [noisy_node(node, snr, wavelet, seed)], header, axes, [], **paths)


if __name__ == "__main__":
    main()
