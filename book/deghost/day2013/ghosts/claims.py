import numpy as np
from figures import fk_ghost, ghost

from deghost import Water
from deghost.book.claims import Claim, near
from deghost.qc.measures import decibels, lowest_between


def depths(data):
    f, level = ghost(data["p15"], data["up15"])
    for expected in (50, 100, 150, 200):
        yield near("A notch at 15 m, in Hz", lowest_between(f, level, expected - 20, expected + 20), expected, 0.5)
    better = np.maximum(*(ghost(data[f"p{depth}"], data[f"up{depth}"])[1] for depth in (8, 20)))
    yield Claim(
        "8 m and 20 m first share a notch (both under -15 dB) at, in Hz", f[(better < -15) & (f > 20)][0], 180, 190
    )


def sensors(data):
    f, on_p = ghost(data["p15"], data["up15"])
    on_vz = ghost(data["vz15"] * Water().impedance, data["up15"])[1]
    total = (10 ** (on_p / 10) + 10 ** (on_vz / 10))[(f > 5) & (f < 250)]
    yield Claim("The two squared ghosts add up to 4: largest departure", np.abs(total - 4).max(), high=0.02)


def both(data):
    on_p, on_vz = fk_ghost(data, "p"), fk_ghost(data, "vz")
    f, vertical = on_p.axes[0].values, np.maximum(on_p.data, on_vz.data)[on_p.axes[1].n // 2]
    for expected in (107, 214):
        yield near(
            "A 7 m source notches both sensors at, in Hz",
            lowest_between(f, vertical, expected - 30, expected + 30),
            expected,
            1,
        )


def noise(data):
    before = (data["noisy"] - data["clean"]).data.var()
    for name, method, expected in (("separated", "separation", -6), ("mirrored", "the mirror sum", -9)):
        yield near(
            f"Noise after {method}, in dB", decibels((data[name] - data["true"]).data.var() / before), expected, 0.3
        )
