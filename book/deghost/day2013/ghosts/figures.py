import numpy as np

from deghost import Panel, Water
from deghost.qc import plots
from deghost.qc.measures import decibels, fk_amplitude, transfer

GHOST_AXES = {"xlabel": "Frequency (Hz)", "ylabel": "Amplitude (dB)", "xlim": (0, 250), "ylim": (-35, 10)}


def ghost(record, up):
    f, ratio = transfer(record, up)
    return f, decibels(np.abs(ratio) ** 2)


def depths(data):
    figure, ax = plots.grid(size=(6.5, 3.2))
    for depth in (8, 15, 20):
        f, level = ghost(data[f"p{depth}"], data[f"up{depth}"])
        plots.curves(ax, f, {f"{depth} m": level}, **GHOST_AXES)
    return figure


def sensors(data):
    figure, ax = plots.grid(size=(6.5, 3.2))
    for name, record in (("Pressure", data["p15"]), ("Particle velocity", data["vz15"] * Water().impedance)):
        f, level = ghost(record, data["up15"])
        plots.curves(ax, f, {name: level}, **GHOST_AXES)
    return figure


def fk_ghost(data, component):
    ghosted, plain = fk_amplitude(data[f"both_{component}"]), fk_amplitude(data["fan"])
    f, k = (axis.values for axis in plain.axes)
    level = decibels((ghosted.data / plain.data) ** 2)
    return Panel(np.where(np.abs(k[:, None]) * Water().vel < 0.98 * f, level, np.nan), plain.axes)


def both(data):
    figure, axes = plots.grid(1, 2, size=(3.8, 4), sharey=True)
    panels = {"Pressure": fk_ghost(data, "p"), "Particle velocity": fk_ghost(data, "vz")}
    plots.images(axes, panels, "Amplitude (dB)", (-20.0, 12.0), "viridis", until=250)
    return figure


def noise(data):
    figure, axes = plots.grid(1, 2, size=(4.8, 3.6))
    records = {"P with noise": data["noisy"], "rho c Vz": data["vz"] * Water().impedance}
    plots.traces(axes[0], records | {"Separation": data["separated"], "Mirror sum": data["mirrored"]}, (0.1, 0.35))
    errors = {"On P": data["noisy"] - data["clean"]}
    errors |= {
        "After separation": data["separated"] - data["true"],
        "After the mirror sum": data["mirrored"] - data["true"],
    }
    plots.spectra(axes[1], errors, 250, span=35, hertz=2, title="Noise")
    return figure
