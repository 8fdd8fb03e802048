import numpy as np
from figures import profiles

from deghost.book.claims import Claim
from deghost.qc.measures import band_ratio


def image(data):
    _, imaged, true = (values[30:-30] for values in profiles(data))
    yield Claim("The image's RMS error, in m", np.sqrt(np.mean((imaged - true) ** 2)), high=0.3)
    yield Claim("Its wave height over the true one", imaged.std() / true.std(), 0.85, 1.15)


def residuals(data):
    inverted, flat = (
        band_ratio(data[name] - data["separated"], data["separated"], 20, 100) for name in ("inverted", "flat")
    )
    yield Claim("Above 20 Hz, the inversion matches separation to, in dB", inverted, high=-10)
    yield Claim("That is better than flat-sea deghosting by, in dB", flat - inverted, low=8)
