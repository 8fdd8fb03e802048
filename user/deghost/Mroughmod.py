#!/usr/bin/env python3
"""Model P, Vz and the true upgoing pressure under a frozen rough sea.

The boundary integral of Asgedom et al. (2017), equation A-1, in 2D. Sources lie under the cable, so there is no
direct arrival. Each sea in the input gives one gather. Events and wavelets are those of sfghostmod.

Example:
    sfseasurf swh=3 | sfroughmod depth=20 t0=0.4 vz=vz.rsf up=true.rsf > p.rsf
"""

from typing import Any

from deghost import program
from deghost.modeling.rough_sea import model_rough_sea
from deghost.program import loop, synthetic
from deghost.transforms.parallel import THREADS


@program.main
def main(par: program.Par) -> None:
    path = par.string("sea")  # elevation in m, positive up, by offset; else standard input
    method = par.string("method", "exact")  # [exact,kirchhoff] how the field on the surface is found
    model = synthetic.experiment(par)
    seas, outer = synthetic.read_seas(par, path)
    settings: dict[str, Any] = {
        "depth": model.depth,
        "kirchhoff": method == "kirchhoff",
        "wavelet": model.wavelet,
        "water": model.water,
    }
    THREADS.set(loop.thread_count(par))
    fields = (model_rough_sea(model.events, sea, model.time, model.channels, **settings) for sea in seas)
    synthetic.write_wavefields(par, model, fields, outer)


if __name__ == "__main__":
    main()
