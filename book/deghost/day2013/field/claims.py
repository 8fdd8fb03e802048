from figures import channel, fields

from deghost.book.claims import Claim
from deghost.qc.measures import band_ratio


def outer(data):
    up, plain, better = (channel(gather, "outer") for gather in fields(data, "outer").values())
    yield Claim("Up plus down vanishes under 20 Hz: its level under up, in dB", band_ratio(plain, up, 0, 17), high=-25)
    yield Claim("Local slowness lowers it from 20 to 100 Hz by, in dB", band_ratio(plain, better, 20, 100), low=3)


def far(data):
    _, plain, better = (channel(gather, "far") for gather in fields(data, "far").values())
    yield Claim("Linear moveout lowers it from 70 to 120 Hz by, in dB", band_ratio(plain, better, 70, 120), low=5)
    yield Claim("and changes it under 50 Hz by, in dB", band_ratio(plain, better, 22, 50), -0.5, 0.5)
