import numpy as np

from deghost.qc import plots

IMAGE_DEPTH = 1650 - 12


def angles(gather):
    return np.degrees(np.arctan(gather.x / IMAGE_DEPTH))


def share(result, truth, axis=None):
    """The least-squares factor from the truth to the result."""
    return (result.data * truth.data).sum(axis) / np.square(truth.data).sum(axis)


def avo(data):
    figure, axes = plots.grid(size=(6, 3.5))
    true = data["upgoing"]
    lines = {"Default": share(data["faded"], true, 1), "preserve=y": share(data["kept"], true, 1)}
    labels = {"xlabel": "Angle at the cable (degrees)", "ylabel": "Amplitude over the true one", "ylim": (0, 1.2)}
    plots.curves(axes, angles(true), lines, {"True": np.ones(true.nx)}, **labels)
    return figure


def difference(data):
    figure, axes = plots.grid(1, 3, size=(3.4, 4.5))
    panels = {
        "At the nominal depth": data["nominal"] - data["before"],
        "With design= and its own depth": data["after"] - data["before"],
        "True change": data["true"] / 2,
    }
    plots.images(list(axes.flat), panels, limits=2 * data["true"].peak)
    return figure
