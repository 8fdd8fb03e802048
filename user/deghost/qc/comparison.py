"""One gather before and after deghosting."""

import numpy as np
from matplotlib.figure import Figure

from deghost.gather import Depth, Gather
from deghost.physics.ghost import ghost_delay
from deghost.physics.water import SEAWATER, Water
from deghost.qc import plots
from deghost.qc.measures import autocorrelation, near_channels, notch_frequencies


def compare(
    before: Gather, after: Gather, *, depth: Depth | None = None, title: str = "", water: Water = SEAWATER
) -> Figure:
    """Gathers, f-k spectra, and the spectra and autocorrelations of the near channels. `depth` marks the ghost."""
    figure, axes = plots.grid(2, 3, size=(3.9, 4.0))
    pair = {"Before": before, "After": after}
    near = {name: near_channels(gather) for name, gather in pair.items()}
    fmax = plots.shown_band(before)
    plots.images(axes[0, :2], pair)
    plots.fk_images(axes[1, :2], pair, fmax)
    plots.spectra(axes[0, 2], near, fmax, hertz=2.0, title="Spectra, near channels")
    lags = {name: autocorrelation(gather) for name, gather in near.items()}
    stacked = {name: panel.data.mean(axis=0) for name, panel in lags.items()}
    lag = lags["Before"].axes[0]
    plots.curves(
        axes[1, 2],
        lag.values,
        stacked,
        xlabel=plots.label(lag),
        ylabel="Correlation",
        title="Autocorrelation, near channels",
    )
    level = 0.0 if depth is None else float(np.broadcast_to(depth, before.nx)[before.distance.argmin()])
    if level > 0:
        for index, notch in enumerate(notch_frequencies(level, fmax, water)):
            axes[0, 2].axvline(notch, label="_" * bool(index) + f"Notches at {level:.3g} m", **plots.REFERENCE)
            for ax in axes[1, :2]:
                k = np.linspace(-0.5, 0.5, 101) / abs(before.dx)
                ax.plot(k, np.hypot(notch, water.vel * k), **(plots.REFERENCE | {"color": "white", "alpha": 0.6}))
        axes[1, 2].axvline(float(ghost_delay(level, water)), label="Ghost delay", **plots.REFERENCE)
        axes[0, 2].legend()
        axes[1, 2].legend()
    if title:
        figure.suptitle(title)
    return figure
