from deghost.book.claims import Claim, near
from deghost.qc.measures import error_db, lowest_between, power_spectrum


def notch(record, low, high):
    spectrum = power_spectrum(record)
    return lowest_between(spectrum.axes[0].values, spectrum.data, low, high)


def pressure(data):
    yield near("The first notch of P, in Hz", notch(data["p"], 20, 60), 40, 0.5)


def velocity(data):
    yield near("The second notch of Vz, in Hz", notch(data["vz"], 40, 80), 60, 0.5)


def inverses(data):
    def advantage(name):
        return error_db(data[f"{name}_regularized"], data["up"]) - error_db(data[f"{name}_complex"], data["up"])

    yield Claim("Without noise, the complex frequency is better by, in dB", advantage("p"), low=10)
    yield Claim("With noise, regularization is better by, in dB", -advantage("noisy_p"), low=2)


def sums(data):
    gain = error_db(data["pzsum"], data["up"]) - error_db(data["mirror"], data["up"])
    yield near("The mirror sum has less noise than PZSUM by, in dB", gain, 3, 0.7)
