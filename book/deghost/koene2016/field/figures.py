from functools import partial

import numpy as np

from deghost import Panel, Water
from deghost.qc import plots
from deghost.qc.measures import autocorrelation, excerpt
from deghost.transforms.moveout import flatten

WATER = Water()
METHODS = {"p": "P", "pzsum": "PZSUM", "odg": "ODG", "pyzsum": "PYZSUM", "cross": "Cross ghost", "true": "True"}
SEABED = {1: (0.16, 230), 2: (0.48, 400)}
"""Zero-offset time, and the cable's crossline offset."""
NEAR, FAR = (60, 250), (1000, 1200)


def results(data, n):
    return {title: data[f"{name}{n}"] for name, title in METHODS.items()}


def sensors(n, data):
    figure, axes = plots.grid(1, 3, size=(3.4, 3.8), sharey=True)
    records = {
        "P": data[f"p{n}"],
        "rho c Vy": data[f"vy{n}"] * WATER.impedance,
        "rho c Vz": data[f"vz{n}"] * WATER.impedance,
    }
    plots.images(axes, {title: record * record.t for title, record in records.items()}, "Amplitude times t")
    return figure


def shots(n, data):
    figure, axes = plots.grid(2, 3, size=(3.4, 3.4), sharex=True, sharey=True)
    plots.images(
        list(axes.flat), {title: g * g.t for title, g in results(data, n).items()}, "Amplitude times t", until=1.6
    )
    axes[1, 0].set_ylabel("Time (s)")
    return figure


def along_seabed(gather, n, offsets):
    """Each channel shifted so that the seabed is at 0.1 s. Unlike NMO, this stretches nothing."""
    part, (t0, y) = excerpt(gather, offsets=offsets), SEABED[n]
    starts = np.round((np.hypot(t0, np.hypot(part.x, y) / WATER.vel) - 0.1) / part.dt).astype(int)
    return part.like(np.take_along_axis(part.data, starts[:, None] + np.arange(100), axis=1) * np.hanning(100) ** 0.5)


def spectra(n, data):
    figure, axes = plots.grid(1, 2, size=(5, 3.2), sharey=True)
    for ax, offsets in zip(axes, (NEAR, FAR), strict=True):
        pieces = {title: along_seabed(gather, n, offsets) for title, gather in results(data, n).items()}
        padded = {title: piece.like(np.pad(piece.data, ((0, 0), (0, 400)))) for title, piece in pieces.items()}
        plots.spectra(ax, padded, 100, span=30, title="{} to {} m".format(*offsets))
    return figure


def corrected(gather, n):
    part, (t0, y) = excerpt(gather, offsets=NEAR), SEABED[n]
    flat = part.like(flatten(part.data, part.t, np.hypot(part.x, y)[:, None] / WATER.vel))
    return excerpt(flat, (t0 - 0.1, t0 + 0.6), taper=True)


def stacked_lags(data, n):
    return {
        title: autocorrelation(corrected(gather, n), 0.07).data.mean(axis=0)
        for title, gather in results(data, n).items()
    }


def lags(n, data):
    figure, axes = plots.grid(1, 7, size=(1.7, 3.6), width_ratios=[1] * 6 + [3.5])
    plots.images(axes[:6], {title: corrected(gather, n) for title, gather in results(data, n).items()})
    for ax in axes[:6]:
        ax.tick_params(labelleft=ax is axes[0])
        ax.set_xticks((100, 200))
    stacks = stacked_lags(data, n)
    true = stacks.pop("True")
    plots.curves(axes[6], 2.0 * np.arange(len(true)), stacks, {"True": true}, xlabel="Lag (ms)", ylabel="Correlation")
    return figure


sensors1, sensors2, shots1, shots2, spectra1, spectra2, lags1, lags2 = (
    partial(draw, n) for draw in (sensors, shots, spectra, lags) for n in (1, 2)
)


def cut(panel, gain=1.0, times=(0.0, 0.6)):
    """Positive slownesses, in s/km."""
    tau, px = panel.axes[:2]
    rows, columns = px.values > -1e-4, (tau.values >= times[0]) & (tau.values < times[1])
    tau = tau._replace(n=columns.sum(), o=tau.values[columns][0])
    px = px._replace(n=rows.sum(), d=1e3 * px.d, o=1e3 * px.values[rows][0], unit="s/km")
    return Panel(gain * panel.data[rows][:, columns], (tau, px))


def slownesses(axes, panels):
    plots.images(
        axes, {title: cut(panel, 1e3) for title, panel in panels.items()}, "Crossline slowness (s/km)", 0.667, "RdBu_r"
    )


def derivatives(data):
    figure, axes = plots.grid(2, 2, size=(4.2, 3), sharex=True, sharey=True)
    plots.images(axes[0], {"P": cut(data["slanted_p"]), "rho c Vy": cut(data["slanted_vy"], WATER.impedance)})
    slownesses(axes[1], {"Five-point stencil": data["stencil"], "Fourier derivative": data["fourier"]})
    return figure


def medians(data):
    figure, axes = plots.grid(1, 2, size=(4.2, 3), sharey=True)
    slownesses(axes, {"Median in time": data["median1d"], "Cascaded 5 x 5 median": data["median"]})
    return figure


def scalars(data):
    figure, axes = plots.grid(1, 2, size=(4.2, 3), sharey=True)
    panels = {"Median in time": data["scalar_median1d"], "Cascaded 5 x 5 median": data["scalar_median"]}
    plots.images(
        axes, {title: cut(panel, times=(0, 1.2)) for title, panel in panels.items()}, "Scalar", (1.0, 4.0), "viridis"
    )
    return figure


def apertures(data):
    figure, axes = plots.grid(1, 4, size=(2.7, 3), sharey=True)
    panels = {f"{nx} channels": data[f"window{nx}"] for nx in (25, 50, 100, 200)}
    plots.images(axes, {title: cut(panel, 1 / np.abs(panel.data).max()) for title, panel in panels.items()}, limits=0.6)
    return figure
