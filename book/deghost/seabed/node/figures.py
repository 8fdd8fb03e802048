import numpy as np

from deghost.modeling.node import Geophone
from deghost.qc import plots
from deghost.qc.gain import automatic_gain

WATER = 450 / 1500
"""One way through it, in s."""


def responses(stored):
    """Frequencies in the source's band, and there the filter and the geophone's inverse."""
    f = np.arange(3.0, 70.0)
    return f, np.exp(-2j * np.pi * f[:, None] * stored.axes[0].values) @ stored.data.ravel(), 1 / Geophone().response(f)


def calibration(data):
    f, found, true = responses(data["filter"])
    figure, axes = plots.grid(1, 2)
    parts = {
        "Gain (dB)": lambda own: 20 * np.log10(np.abs(own)),
        "Phase (degrees)": lambda own: np.angle(-own, True) + 180,
    }
    for ax, (label, part) in zip(axes, parts.items(), strict=True):
        plots.curves(ax, f, {"Found": part(found)}, {"True": part(true)}, xlabel="Frequency (Hz)", ylabel=label)
    return figure


def separation(data):
    figure, axes = plots.grid(1, 4, size=(3.2, 5.5))
    names = {"Pressure": "p", "Downgoing": "down", "Upgoing": "up", "True upgoing": "trueup"}
    gained = {title: data[name] * automatic_gain(data[name]) for title, name in names.items()}
    plots.images(axes, gained, "Amplitude under AGC", 2.5)
    return figure


def multiples(data):
    figure, axes = plots.grid(1, 3, size=(3.6, 5.5))
    names = {"Upgoing": "up", "Deconvolved": "section", "True primaries": "primaries"}
    gained = {title: data[name] * (data[name].t ** 2 / data[name].peak) for title, name in names.items()}
    plots.images(axes, gained, "Amplitude times time squared", 0.05, until=3.5)
    for ax in axes:
        ax.plot([0] * 3, WATER * np.array([3, 5, 7]), ">", color=plots.COLOURS[1], markersize=4)
    return figure
