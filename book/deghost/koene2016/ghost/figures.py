import numpy as np

from deghost import Axis, Panel, Water
from deghost.physics.ghost import ghost_term, pressure_ghost
from deghost.physics.waves import vertical_wavenumber
from deghost.qc import plots

WATER = Water()


def aliasing(data):
    figure, axes = plots.grid(1, 2, sharey=True)
    plots.images(axes, {"25 m": data["coarse"], "5 m": data["fine"]})
    return figure


def ghosted(record, up, name):
    figure, axes = plots.grid(1, 2, size=(4.2, 2.8))
    plots.curves(
        axes[0],
        up.t,
        {name: record.data[0]},
        {"Upgoing": up.data[0]},
        xlim=(0.25, 0.38),
        xlabel="Time (s)",
        ylabel="Amplitude",
    )
    plots.spectra(axes[1], {name: record, "True": up}, 130)
    return figure


def pressure(data):
    return ghosted(data["p"], data["up"], "P")


def velocity(data):
    return ghosted(data["vz"] * -WATER.impedance, data["up"], "-rho c Vz")


def ghost_size(f, kx, ky=0.0):
    kz = vertical_wavenumber(2 * np.pi * f, WATER.vel, 2 * np.pi * kx, 2 * np.pi * ky)
    return np.where(kz.real > 1e-9, np.abs(pressure_ghost(ghost_term(kz, 10, 1))), np.nan)


def planes(_):
    figure, axes = plots.grid(1, 3)
    f, px = Axis(251, 1, 0, "Frequency", "Hz"), Axis(301, 0.005, -0.75, "Inline slowness", "s/km")
    kx, ky = (Axis(321, 0.001, -0.16, f"{name} wavenumber", "1/m") for name in ("Inline", "Crossline"))
    panels = {
        "f-k": Panel(ghost_size(f.values, kx.values[:, None]), (f, kx)),
        "f-p": Panel(ghost_size(f.values, f.values * px.values[:, None] / 1e3), (f, px)),
        "At 200 Hz": Panel(ghost_size(200, kx.values[:, None], ky.values), (ky, kx)),
    }
    plots.images(axes, panels, "Amplitude of the ghost", (0.0, 2.0), "viridis")
    axes[2].set_ylabel(plots.label(ky))
    return figure


def inverses(data):
    figure, axes = plots.grid(2, 2, size=(4.6, 2.6))
    for (left, right), name, title in zip(axes, ("p", "noisy_p"), ("No noise", "With noise"), strict=True):
        results = {"Regularized": data[f"{name}_regularized"], "Complex frequency": data[f"{name}_complex"]}
        plots.traces(left, {"True": data["up"]} | results, (0.1, 0.7), title=title)
        plots.spectra(right, results | {"True": data["up"]}, 130, ylim=(-40, 20))
    return figure


def sums(data):
    figure, ax = plots.grid(size=(6.5, 3.6))
    records = {"P": data["noisy_p"], "-rho c Vz": data["noisy_vz"] * -WATER.impedance}
    plots.traces(ax, records | {"PZSUM": data["pzsum"], "Mirror sum": data["mirror"], "True": data["up"]}, (0.2, 0.55))
    return figure


def impulse(data):
    figure, ax = plots.grid(size=(6.5, 3.8))
    names = {"Impulse": "spike", "Ghosted": "ghosted", "eps = 2": "strong", "eps = 0.2": "medium", "eps = 0.02": "weak"}
    plots.traces(ax, {title: data[name] for title, name in names.items()}, (0.1, 0.5))
    return figure
