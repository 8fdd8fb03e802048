from functools import partial

import numpy as np
from figures import NEAR, along_seabed, cut, stacked_lags

from deghost.book.claims import Claim
from deghost.qc.measures import band_ratio, lowest_between, power_spectrum


def spectra(n, data):
    p, pzsum, pyzsum, cross = (along_seabed(data[f"{name}{n}"], n, NEAR) for name in ("p", "pzsum", "pyzsum", "cross"))
    spectrum = power_spectrum(p)
    notch = lowest_between(spectrum.axes[0].values, spectrum.data, 25, 70)
    for title, result in (("PYZSUM", pyzsum), ("The cross ghost", cross)):
        yield Claim(f"{title} fills the first notch more than PZSUM by, in dB", band_ratio(result, pzsum, notch - 3, notch + 3), low=0.5)


def lags(n, data):
    stacks = stacked_lags(data, n)
    delay = (stacks["P"] - stacks["True"])[5:].argmin() + 5
    left = {title: abs(stack[delay] - stacks["True"][delay]) for title, stack in stacks.items()}
    for title in ("PYZSUM", "Cross ghost"):
        yield Claim(f"{title}: the ghost's trough, as a share of that which PZSUM or ODG leaves", left[title] / min(left["PZSUM"], left["ODG"]), high=1)


spectra1, spectra2, lags1, lags2 = (partial(check, n) for check in (spectra, lags) for n in (1, 2))


def wrong_sign(panel):
    py = cut(panel).data
    return (py < -5e-5).sum() / np.count_nonzero(py)


def derivatives(data):
    text = "The two derivatives are about as noisy here, not the Fourier one less: its share of outliers over the stencil's"
    yield Claim(text, wrong_sign(data["fourier"]) / wrong_sign(data["stencil"]), 0.9, 1.1, reproduced=False)


def medians(data):
    yield Claim("Outliers after the 2D median, as a share of those after the 1D one", wrong_sign(data["median"]) / wrong_sign(data["median1d"]), high=0.7)
