import numpy as np
from figures import WATER, responses

from deghost.book.claims import Claim
from deghost.qc.gain import gained_error_db
from deghost.qc.measures import decibels, excerpt


def calibration(data):
    f, found, true = responses(data["filter"])
    ratio = (found / true)[(f >= 12) & (f <= 55)]
    yield Claim(
        "The filter's largest error in gain from 12 to 55 Hz, in %", 100 * np.abs(np.abs(ratio) - 1).max(), high=8
    )
    yield Claim("The same in phase, in degrees", np.abs(np.angle(ratio, deg=True)).max(), high=4)
    yield Claim("Vz: error under gain, in dB", gained_error_db(data["vz"], data["truevz"]), high=-16)


def separation(data):
    for name in ("up", "down"):
        error = gained_error_db(data[name], data[f"true{name}"])
        yield Claim(f"The {name}going field: error under gain, in dB", error, high=-15)


def first_multiple(gather):
    """Its power over that of the seabed's primary, on the nearest shots."""
    multiple, primary = (excerpt(gather, (t - 0.03, t + 0.03), (-50, 50)).data for t in (3 * WATER, WATER))
    return decibels(np.square(multiple).sum() / np.square(primary).sum())


def multiples(data):
    fall = first_multiple(data["up"]) - first_multiple(data["section"])
    yield Claim("The seabed's first surface multiple falls by, in dB", fall, low=20)
