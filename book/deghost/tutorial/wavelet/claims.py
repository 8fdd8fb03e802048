import numpy as np
from figures import SEABED, first

from deghost.book.claims import Claim, near
from deghost.qc.gain import automatic_gain
from deghost.qc.measures import autocorrelation, excerpt
from deghost.transforms.peaks import peak_position


def bubble(shots):
    """The mean autocorrelation's peak from 100 to 200 ms, where the gun's period lies."""
    shot = first(shots)
    return autocorrelation(shot * automatic_gain(shot), 0.2).data.mean(axis=0)[25:].max()


def steps(data):
    yield Claim("The bubble's correlation after deghosting", bubble(data["bare"]), low=0.15)
    yield Claim("The same after debubbling", bubble(data["debubbled"]), high=0.05)
    trace = excerpt(first(data["zero"]), (SEABED - 0.04, SEABED + 0.04), (150, 150), taper=True)
    fine = np.fft.irfft(np.fft.rfft(trace.data[0]), 8 * trace.nt)
    peak = trace.t0 + peak_position(fine) * trace.dt / 8
    yield near("The zero-phase seabed's peak less its true time, in ms", 1e3 * (peak - SEABED), 0, 1)
    f = np.fft.rfftfreq(256, trace.dt)
    spectrum = np.fft.rfft(trace.data[0], 256) * np.exp(2j * np.pi * f * (peak - trace.t0))
    phase = np.abs(np.angle(spectrum[(f > 15) & (f < 50)], deg=True)).max()
    yield Claim("Its largest phase about that peak from 15 to 50 Hz, in degrees", phase, high=15)
