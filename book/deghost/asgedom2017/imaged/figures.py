import numpy as np

from deghost.qc import plots
from deghost.qc.measures import excerpt


def profiles(data):
    """Offsets, and there the imaged and the true elevation."""
    x = data["image"].axes[0].values
    return x, data["image"].data[0], np.interp(x, data["sea"].axes[0].values, data["sea"].data[0])


def image(data):
    figure, axes = plots.grid(1, 3, size=(3.8, 3.2), width_ratios=(1, 1, 1.5))
    plots.images(axes[:1], {"Total pressure": excerpt(data["p"], (0.4, 1.5))})
    plots.fk_images(axes[1:2], {"Its f-k spectrum": data["p"]}, 110)
    axes[1].set_xlim(-0.03, 0.08)
    x, imaged, true = profiles(data)
    plots.curves(
        axes[2], x, {"Imaged": imaged}, {"True": true}, xlabel="Offset (m)", ylabel="Elevation (m)", title="Sea surface"
    )
    return figure


def residuals(data):
    figure, axes = plots.grid(2, 3, size=(3.6, 3.2), sharey="row")
    reference, results = data["separated"], {"Inversion": data["inverted"], "Flat-sea deghosting": data["flat"]}
    plots.images(axes[0], {title: excerpt(g, (0.4, 1.5)) for title, g in ({"Separation": reference} | results).items()})
    plots.fk_images(
        axes[1],
        {"Separation": reference} | {f"{title}, residual": g - reference for title, g in results.items()},
        110,
        span=40,
    )
    for ax in axes[1]:
        ax.set_xlim(-0.03, 0.08)
    return figure
