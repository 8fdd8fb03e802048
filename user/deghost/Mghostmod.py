#!/usr/bin/env python3
"""Model P, Vx, Vy, Vz and the true upgoing pressure under a flat sea.

The fields are exact in 3D, from image sources. Events are point sources (zs=), flat reflectors (t0=) and plane
waves (angle=); with none, a seeded layered earth is made. Pressure goes to standard output. The axes are time,
channel, cable (if ny is above 1) and shot; shots differ only in their noise.

Example:
    sfghostmod depth=15 snr=30 vz=vz.rsf up=true.rsf > p.rsf
"""

from deghost import program
from deghost.gather import Axis, Panel
from deghost.modeling.events import nmo_velocity
from deghost.modeling.flat_sea import model_flat_sea
from deghost.program import synthetic


@program.main
def main(par: program.Par) -> None:
    ny = par.int("ny", 1)  # [1..1000] cables
    dy = par.float("dy", 75.0)  # cable spacing in m
    y0 = par.float("y0", 0.0)  # crossline offset of the first cable in m
    shots = par.int("shots", 1)  # [>0] shots
    velocity = par.string("velocity")  # output for the NMO velocity of the layered earth, by time
    model, cables = synthetic.experiment(par), Axis(ny, dy, y0, "Crossline", "m")
    fields = [
        model_flat_sea(
            model.events, model.time, model.channels, depth=model.depth, y=y, wavelet=model.wavelet, water=model.water
        )
        for y in cables.values
    ]
    outer = [axis for axis in (cables, Axis(shots, label="Shot")) if axis.n > 1]
    synthetic.write_wavefields(par, model, (field for _ in range(shots) for field in fields), outer)
    if velocity:
        speeds = Panel(nmo_velocity(model.time.values, model.seabed, model.water), (model.time,))
        synthetic.write_panels(par, [speeds], (), velocity)


if __name__ == "__main__":
    main()
