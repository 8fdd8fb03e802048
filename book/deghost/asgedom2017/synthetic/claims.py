import numpy as np

from deghost.book.claims import Claim
from deghost.physics.ghost import ghost_term, power, pressure_ghost
from deghost.physics.waves import vertical_wavenumber
from deghost.qc.measures import decibels, error_db, excerpt, fk_amplitude


def error(data, name, way="inverted"):
    return error_db(data[f"{name}_{way}"], data["shallow_true" if name == "noisy" else f"{name}_true"])


def common(data, name, depth, contrast=3):
    yield Claim("The inversion's error, in dB", error(data, name), high=-15)
    yield Claim("It beats flat-sea deghosting by, in dB", error(data, name, "flat") - error(data, name), low=10)
    inside, outside = by_notch(data, name, depth)
    yield Claim("Its error in the notches exceeds that between them by, in dB", inside - outside, low=contrast)


def by_notch(data, name, depth):
    """The relative error in dB, in the notches of a flat sea and between them."""
    true = data[f"{name}_true"]
    missed, whole = (
        fk_amplitude(excerpt(g, offsets=(60, true.x[-1] - 60))) for g in (data[f"{name}_inverted"] - true, true)
    )
    f, k = (2 * np.pi * axis.values for axis in whole.axes)
    in_notch = power(pressure_ghost(ghost_term(vertical_wavenumber(f, 1500, k[:, None]), depth, 1))) < 0.4
    return [decibels(power(missed.data[part]).sum() / power(whole.data[part]).sum()) for part in (in_notch, ~in_notch)]


def rough(data):
    # This sea scatters the notches away, so the error only leans towards where they would be.
    yield from common(data, "rough", 20, contrast=0)
    yield Claim("The error of method=integral, in dB", error(data, "rough", "integral"), high=-15)


def slight(data):
    yield from common(data, "slight", 20)
    growth = by_notch(data, "slight", 20)[0] - by_notch(data, "rough", 20)[0]
    yield Claim("The error in the notches grows as the sea calms, by, in dB", growth, low=1)


def shallow(data):
    yield from common(data, "shallow", 10)


def noise(data):
    yield Claim("Noise raises the inversion's error by, in dB", error(data, "noisy") - error(data, "shallow"), low=1)
    yield Claim(
        "With noise, it still beats flat-sea deghosting by, in dB",
        error(data, "noisy", "flat") - error(data, "noisy"),
        low=6,
    )
