#!/usr/bin/env python3
"""Model a long raw shot: direct wave, both ghosts, water-layer multiples, dense reflections and ambient noise.

The record loses about 60 dB from its first arrival to its end. The fields are exact in the water, from image
sources, over a seeded layered earth with no refractions. Pressure goes to standard output. The true fields have no
direct wave and no noise. The source's band follows dt=, so a sparker shot is the same command with smaller numbers.

Example:
    sfrawmod vz=vz.rsf up=true.rsf > p.rsf
    sfrawmod dt=0.0001 nt=2001 nx=96 dx=1 x0=10 seabed=0.04 depth=0.8 sdepth=0.3 > sparker.rsf
"""

from deghost import program
from deghost.gather import Axis
from deghost.modeling.noise import noisy_shot
from deghost.modeling.raw_shot import model_raw_shot, stratified_earth
from deghost.program import synthetic


@program.main
def main(par: program.Par) -> None:
    nt = par.int("nt", 3001)  # [>1] samples in a trace
    dt = par.float("dt", 0.002)  # [1e-5..0.1] sample interval in s
    nx = par.int("nx", 240)  # [>0] channels
    dx = par.float("dx", 12.5)  # [-1000..1000] channel spacing in m
    x0 = par.float("x0", 150.0)  # offset of the first channel in m
    sdepth = par.float("sdepth", 6.0)  # [>0] gun depth in m
    seabed = par.float("seabed", 0.6)  # [>0] time of the seabed in s
    snr = par.float("snr", 15.0)  # [-100..300] ambient noise, in dB under the end of the record
    seed = par.int("seed", 0)  # [>=0] seed of the earth and of the noise
    shots = par.int("shots", 1)  # [>0] shots, which differ only in their noise
    vz = par.string("vz")  # output for the vertical particle velocity, positive down
    up = par.string("up")  # output for the true upgoing pressure
    bare = par.string("bare")  # output for the true upgoing pressure without the source's ghost
    axes = synthetic.model_axes(Axis(nt, dt, 0.0, "Time", "s"), Axis(nx, dx, x0, "Offset", "m"))
    depth, water = synthetic.modelled_depth(par, nx), program.water(par)
    wavelet = synthetic.field_wavelet(par, dt, "airgun")
    earth = stratified_earth(seabed, nt * dt, wavelet, seed=seed, water=water)
    shot = model_raw_shot(earth, *axes, depth=depth, source_depth=sdepth, wavelet=wavelet, water=water)
    header = synthetic.depth_header(par, depth)
    header.put("sdepth", sdepth)
    records = (noisy_shot(shot, snr, wavelet, [seed, index]) for index in range(shots))
    outer = [Axis(shots, label="Shot")] * (shots > 1)
    synthetic.write_records(par, records, header, axes, outer, vz=vz, up=up, bare=bare)


if __name__ == "__main__":
    main()
