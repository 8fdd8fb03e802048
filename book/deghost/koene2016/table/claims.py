import numpy as np
from figures import APEX_TIMES, DEPTH, SOURCES, crossed, dominant_picks, ray

from deghost.book.claims import Claim, near
from deghost.methods.multisensor.pyzsum import obliquity_scalar
from deghost.qc.measures import error_db, excerpt


def apex_error(result, true, case):
    return error_db(*(excerpt(gather, APEX_TIMES[case], (-100, 100)) for gather in (result, true)), trim=0)


def crossline(data):
    errors = [error_db(data[f"pzsum{angle}"], data[f"up{angle}"]) for angle in (0, 30, 50, 70)]
    yield Claim("The error grows with each angle by at least, in dB", np.diff(errors).min(), low=0)


def regularized(_):
    yield near("The scalar's largest value", obliquity_scalar(np.linspace(0, 1, 1001), 0.01).max(), 5, 0.01)


def gain(data, result, case, over="pzsum"):
    return apex_error(data[over], data["true"], case) - apex_error(result, data["true"], case)


def whole(data):
    yield Claim("Case 1: PYZSUM equals PZSUM to, in dB", apex_error(data["whole"], data["pzsum"], 1), high=-20)
    for case in (2, 3):
        yield Claim(f"Case {case}: it beats PZSUM at the apex by, in dB", gain(data, data["whole"], case), low=2)
    yield Claim(
        "Case 4: it fails near px = 0, where its error exceeds that in windows by, in dB",
        gain(data, data["windowed"], 4, "whole"),
        low=3,
    )


def windowed(data):
    yield Claim("Case 1: PYZSUM equals PZSUM to, in dB", apex_error(data["windowed"], data["pzsum"], 1), high=-20)
    for case in (2, 3, 4):
        yield Claim(f"Case {case}: it beats PZSUM at the apex by, in dB", gain(data, data["windowed"], case), low=2)


def picks(data):
    for case in (1, 2, 4):
        x, delay, _ = dominant_picks(data[f"picks{case}"], case)
        miss = np.median(np.abs(delay - 2 * DEPTH * ray(SOURCES[case][0], x)[2]))
        yield Claim(f"Case {case}: the median error of the picked delay, in ms", 1e3 * miss, high=1)


def adaptive(data):
    for case in (2, 4):
        yield Claim(
            f"Case {case}: the cross ghost beats ODG at the apex by, in dB",
            gain(data, crossed(data), case, "odg"),
            low=6,
        )
