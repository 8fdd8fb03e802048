from functools import partial

import numpy as np
from scipy import ndimage

from deghost import Panel
from deghost.qc import plots
from deghost.qc.measures import excerpt, fk_amplitude

FMAX, KMAX = 110, 0.08


def shown(gathers):
    return {title: excerpt(gather, (0.9, 2.6)) for title, gather in gathers.items()}


def data(data):
    figure, axes = plots.grid(2, 3, size=(3.6, 3.2), sharey="row")
    gathers = {"6.6 m sea": data["rough"], "1.36 m sea": data["slight"], "Upgoing": data["rough_true"]}
    plots.images(axes[0], shown(gathers))
    plots.fk_images(axes[1], gathers, FMAX)
    for ax in axes[1]:
        ax.set_xlim(-KMAX / 3, KMAX)
    return figure


def relative_error(result, true):
    wanted = fk_amplitude(true)
    level = ndimage.uniform_filter(wanted.data, 5)
    return Panel(
        np.where(level > 0.01 * level.max(), 100 * fk_amplitude(result - true).data / level, np.nan), wanted.axes
    )


def comparison(name, data):
    figure, axes = plots.grid(2, 2, size=(4.4, 3.2), sharey="row")
    results = {"Inversion": data[f"{name}_inverted"], "Flat-sea deghosting": data[f"{name}_flat"]}
    plots.images(axes[0], shown(results))
    errors = {title: relative_error(result, data[f"{name}_true"]) for title, result in results.items()}
    plots.images(axes[1], errors, "Error (%)", (0.0, 100.0), "viridis", until=FMAX)
    for ax in axes[1]:
        ax.set_xlim(-KMAX / 3, KMAX)
    return figure


rough, slight, shallow = (partial(comparison, name) for name in ("rough", "slight", "shallow"))


def noise(data):
    figure, axes = plots.grid(1, 3, size=(3.7, 3), sharey=True)
    panels = {"Input": {"Total pressure": data["shallow"], "Noise": data["noisy"] - data["shallow"]}}
    for title, way in (("Inversion", "inverted"), ("Flat-sea deghosting", "flat")):
        panels[title] = {
            "True": data["shallow_true"],
            "No noise": data[f"shallow_{way}"],
            "With noise": data[f"noisy_{way}"],
        }
    for ax, (title, gathers) in zip(axes, panels.items(), strict=True):
        plots.spectra(
            ax, {name: excerpt(g, offsets=(0, 90)) for name, g in gathers.items()}, FMAX, title=title, ylim=(-45, 25)
        )
    return figure
