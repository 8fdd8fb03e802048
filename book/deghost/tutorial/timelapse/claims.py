import numpy as np
from figures import angles, share

from deghost import repeatability
from deghost.book.claims import Claim, near

NRMS = 2
"""Its place among the attributes."""


def avo(data):
    true = data["upgoing"]
    errors = np.abs(share(data["kept"], true, 1) - 1)[angles(true) <= 45]
    yield Claim("preserve=y: largest error in amplitude up to 45 degrees, in per cent", 100 * errors.max(), high=3)
    yield Claim("The default keeps this share of the reflection", share(data["faded"], true), high=0.8)


def difference(data):
    nominal, own = (
        np.median(repeatability(data["before"], data[name], start=0.36, end=0.46).data[:20, NRMS])
        for name in ("nominal", "after")
    )
    yield Claim("NRMS of the near seabed with the monitor's own depth, in per cent", own, high=1.5)
    yield Claim("At the nominal depth it is this many times as large", nominal / own, low=2)
    change = share(data["after"] - data["before"], data["true"])
    yield near("The reservoir's change, as a share of its amplitude", change, 0.5, 0.05)
