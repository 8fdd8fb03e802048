import numpy as np
from figures import differences, profile, stack

from deghost import Water
from deghost.book.claims import Claim, near
from deghost.methods.dual_sensor.local_slowness import panel_slowness
from deghost.physics.waves import incidence_cosine
from deghost.qc.measures import decibels

OUTER, INNER = [0, 5], [2, 3]


def energy(section, cables, start, end):
    t = section.axes[0].values
    return np.square(section.data.reshape(-1, 6, len(t))[:, cables][..., (t >= start) & (t < end)]).sum()


def slowness(data):
    py = np.abs(data["monitor_py"].data[0, :, 0, 150])
    yield Claim("At 0.3 s, the slowness of an inner cable over that of an outer one", py[2] / py[0], high=0.3)
    scale = 1 / incidence_cosine(1500, np.array([panel_slowness(index, 0.05, Water()) for index in range(10)]))
    yield near("Panels are apart by this share of F", np.mean(scale[1:] / scale[:-1]) - 1, 0.05, 1e-4)


def surface(data):
    plain, local, base = (stack(data[name], data["vnmo"]) for name in ("surface_plain", "surface_local", "base"))
    yield Claim(
        "Local slowness lowers the shallow residual of outer cables by, in dB",
        decibels(energy(plain, OUTER, 0, 0.5) / energy(local, OUTER, 0, 0.5)),
        low=6,
    )
    change = plain._replace(data=plain.data - local.data)
    yield Claim(
        "It leaves inner cables unchanged: change under the base, in dB",
        decibels(energy(change, INNER, 0, 1.5) / energy(base, INNER, 0, 1.5)),
        high=-20,
    )
    yield Claim(
        "It leaves late times unchanged: change after 1 s under the base, in dB",
        decibels(energy(change, OUTER, 1, 1.5) / energy(base, OUTER, 1, 1.5)),
        high=-20,
    )


def difference(data):
    plain, local = differences(data).values()
    yield Claim(
        "The shallow 4D difference of outer cables falls by, in dB",
        decibels(energy(plain, OUTER, 0, 0.5) / energy(local, OUTER, 0, 0.5)),
        low=6,
    )


def attributes(data):
    def footprint(name):
        nrms = profile(data[name])[:, 2].reshape(-1, 6)
        return nrms[:, OUTER].mean() - nrms[:, INNER].mean()

    yield Claim(
        "Share of the shallow NRMS footprint that is left",
        footprint("shallow_local") / footprint("shallow_plain"),
        high=0.4,
    )
    yield Claim(
        "The deep footprint in 2D, as a share of the shallow one",
        footprint("deep_plain") / footprint("shallow_plain"),
        high=0.15,
    )
