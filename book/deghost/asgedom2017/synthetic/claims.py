import numpy as np

from deghost.book.claims import Claim
from deghost.physics.ghost import echo, power, pressure_ghost
from deghost.physics.waves import vertical_wavenumber
from deghost.qc.measures import error_db, excerpt, fk_amplitude


def error(data, name, way="inverted"):
    return error_db(data[f"{name}_{way}"], data["shallow_true" if name == "noisy" else f"{name}_true"])


def common(data, name, depth):
    yield Claim("The inversion's error, in dB", error(data, name), high=-15)
    yield Claim("It beats flat-sea deghosting by, in dB", error(data, name, "flat") - error(data, name), low=10)
    true = data[f"{name}_true"]
    missed, whole = (fk_amplitude(excerpt(g, offsets=(60, true.x[-1] - 60))) for g in (data[f"{name}_inverted"] - true, true))
    f, k = (2 * np.pi * axis.values for axis in whole.axes)
    in_notch = power(pressure_ghost(echo(vertical_wavenumber(f, 1500, k[:, None]), depth, 1))) < 0.4
    inside, outside = (power(missed.data[part]).sum() / power(whole.data[part]).sum() for part in (in_notch, ~in_notch))
    yield Claim("Its relative error in the notches over that between them", inside / outside, low=3)


def rough(data):
    yield from common(data, "rough", 20)
    yield Claim("The error of method=integral, in dB", error(data, "rough", "integral"), high=-15)


def slight(data):
    yield from common(data, "slight", 20)
    yield Claim("The error grows as the sea calms by, in dB", error(data, "slight") - error(data, "rough"), low=0)


def shallow(data):
    yield from common(data, "shallow", 10)


def noise(data):
    yield Claim("Noise raises the inversion's error by, in dB", error(data, "noisy") - error(data, "shallow"), low=1)
    yield Claim("With noise, it still beats flat-sea deghosting by, in dB", error(data, "noisy", "flat") - error(data, "noisy"), low=6)
