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
        yield Claim(
            f"{title} fills the first notch more than PZSUM by, in dB",
            band_ratio(result, pzsum, notch - 3, notch + 3),
            low=0.5,
        )


def lags(n, data):
    stacks = stacked_lags(data, n)
    left = {title: np.linalg.norm(stack - stacks["True"]) for title, stack in stacks.items()}
    for title in ("PYZSUM", "Cross ghost"):
        text = f"{title}: its distance from the true autocorrelation, over that of the better of PZSUM and ODG"
        yield Claim(text, left[title] / min(left["PZSUM"], left["ODG"]), high=1)


spectra1, spectra2, lags1, lags2 = (partial(check, n) for check in (spectra, lags) for n in (1, 2))


def roughness(panel):
    return np.abs(np.diff(cut(panel).data, 2, axis=0)).mean()


def derivatives(data):
    text = "The Fourier derivative is no less noisy here: its roughness over the stencil's"
    yield Claim(text, roughness(data["fourier"]) / roughness(data["stencil"]), 0.9, 1.1, reproduced=False)


def medians(data):
    yield Claim(
        "Roughness after the 2D median over that after the 1D one",
        roughness(data["median"]) / roughness(data["median1d"]),
        high=0.7,
    )
