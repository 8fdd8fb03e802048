"""Files and modelled shots for the tests. The RSF code here shares nothing with the package's."""

import os
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from deghost import Axis, Spread
from deghost.modeling.events import layered_earth
from deghost.modeling.flat_sea import Wavefield, model_flat_sea
from deghost.modeling.wavelets import Wavelet

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("DEGHOST_SAMPLES", ROOT.parent / "shared" / "data"))
AXES = 'd1=0.004 o1=0 unit1="s" d2=12.5 o2=100 unit2="m"'
WAVELET = Wavelet(low=6, high=75)
TIME = Axis(400, 0.004)

needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="DEGHOST_SAMPLES does not name the sample data")
needs_madagascar = pytest.mark.skipif(not os.environ.get("RSFROOT"), reason="RSFROOT does not name a Madagascar")


def write_rsf(path, data, keys=AXES, data_format="native_float", dtype="=f4"):
    sizes = " ".join(f"n{index}={n}" for index, n in enumerate(reversed(np.shape(data)), 1))
    np.asarray(data).astype(dtype).tofile(f"{path}@")
    Path(path).write_text(f'{sizes} {keys}\ndata_format="{data_format}" in="./{Path(path).name}@"\n')


def read_header(path):
    text = Path(path).read_bytes().partition(b"\x0c\x0c\x04")[0].decode()
    return {key: value.strip('"') for key, value in re.findall(r'(?<!\S)(\w+)=("[^"]*"|\S+)', text)}


def read_rsf(path):
    keys, embedded = read_header(path), Path(path).read_bytes().partition(b"\x0c\x0c\x04")[2]
    raw = embedded if keys["in"] == "stdin" else (Path(path).parent / keys["in"]).read_bytes()
    return np.frombuffer(raw, "=f4").reshape([int(keys.get(f"n{i}", 1)) for i in range(9, 0, -1)]).squeeze()


def model(depth=15.0, y=0.0, nx=160, dx=6.25, x0=100.0, seabed=0.5, seed=0, **settings):
    events = layered_earth(seabed, 1.3, 5, seed=seed)
    return model_flat_sea(events, TIME, Axis(nx, dx, x0), depth=depth, y=y, wavelet=WAVELET, **settings)


shot = cache(model)


@cache
def spread(count=6, dy=75.0):
    y = dy * (np.arange(count) - (count - 1) / 2)
    cables = [shot(y=at, nx=96, seabed=0.25) for at in y]
    grid = {"dt": TIME.d, "dx": 6.25, "x0": 100.0, "dy": dy, "y0": y[0]}
    return Wavefield(
        *(Spread(np.stack([gather.data for gather in part]), **grid) for part in zip(*cables, strict=True))
    )
