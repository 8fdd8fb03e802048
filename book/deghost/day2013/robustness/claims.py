import numpy as np
from figures import METHODS, amplitude, closed_form, measured, time_shift, timing_error

from deghost.book.claims import Claim, near
from deghost.qc.measures import lowest_between


def agreement(data, case):
    for method, title in METHODS.items():
        f, ratio = measured(data, case, method)
        yield Claim(
            f"{title}: median departure from the closed form",
            np.median(np.abs(ratio - closed_form(case, method, f))),
            high=0.02,
        )


def density(data):
    yield from agreement(data, "density")
    f, ratio = measured(data, "density", "separation")
    for notch in (50, 100, 150):
        yield near(
            "The separation's error peaks at, in Hz",
            lowest_between(f, -np.abs(ratio), notch - 20, notch + 20),
            notch,
            1,
        )
    f, ratio = measured(data, "density", "pressure")
    yield Claim("Pressure deghosting is left alone: median error in dB", np.median(np.abs(amplitude(ratio))), high=0.02)
    f, ratio = measured(data, "density", "mirror")
    yield Claim(
        "The mirror sum has no phase error: largest, in degrees", np.abs(np.angle(ratio, deg=True)).max(), high=0.05
    )


def depth(data):
    yield from agreement(data, "depth")
    yield Claim(
        "Separation is left alone: largest error in dB",
        np.abs(amplitude(measured(data, "depth", "separation")[1])).max(),
        high=0.01,
    )


def crossline(data):
    yield from agreement(data, "crossline")
    yield near(
        "The obliquity error, from the separation's weakest response",
        1 / np.abs(measured(data, "crossline", "separation")[1]).min(),
        1.15,
        0.01,
    )
    yield near("With the delay's error alone, the mirror sum's phase jumps at, in Hz", jump(data, "delay"), 187, 1)
    text = "With the obliquity error too, as in equation 8, it jumps not at 187 Hz but at"
    yield Claim(text, jump(data, "mirror"), 192, 194.5, reproduced=False)


def jump(data, method):
    f, ratio = measured(data, "crossline", method)
    return f[np.abs(np.diff(np.unwrap(np.angle(ratio)))).argmax()]


def aliased(data):
    yield from agreement(data, "aliased")
    f, ratio = measured(data, "aliased", "separation")
    yield near(
        "The separation goes wrong, by over 0.05, from, in Hz", f[(np.abs(ratio - 1) > 0.05) & (f > 20)][0], 69, 3
    )
    yield Claim("Its largest amplitude error, in dB", np.abs(amplitude(ratio)).max(), 5, 6.1)
    f, ratio = measured(data, "aliased", "lmo")
    yield Claim(
        "With vlmo=3000, the largest error from 20 to 120 Hz, in dB",
        np.abs(amplitude(ratio))[(f > 20) & (f < 120)].max(),
        high=0.3,
    )


def timing(data):
    yield near(
        "The error at 60 degrees over that at 0", timing_error(data, 60, 100) / timing_error(data, 0, 100), 0.5, 0.01
    )


def shift(data):
    f, found = time_shift(data["aliased_moved"], data["aliased_up"])
    yield near("The shift under 60 Hz, in ms", np.median(found[f < 60]), 3.33, 0.05)
    yield near("The largest shift of aliased energy, in ms: twice the true one", found[f > 80].max(), 6.67, 0.1)
