import numpy as np

from deghost import Axis, Panel
from deghost.qc import plots
from deghost.qc.repeatability import ATTRIBUTES
from deghost.transforms.moveout import flatten

NEAR = 16
WAYS = {"plain": "Crossline dip neglected", "local": "Local crossline slowness"}


def midpoints(survey):
    """Sail lines lie half a spread apart, so their cables' midpoints follow on."""
    cables, lines = survey.axes[2:]
    return Axis(cables.n * lines.n, cables.d / 2, cables.o / 2, "Crossline midpoint", "m")


def stack(survey, vnmo):
    """Over a layered earth, a cable's record is also a midpoint gather."""
    time, channels, cables = survey.axes[:3]
    lag = np.hypot(channels.values[:NEAR], cables.values[:, None])[..., None] / vnmo.data[0]
    flat = flatten(survey.data[:, :, :NEAR], time.values, lag) * (lag < 2.2 * time.values)
    return Panel(flat.mean(axis=2).reshape(-1, time.n), (time, midpoints(survey)))


def less(first, second):
    return Panel(first.data - second.data, first.axes)


def slowness(data):
    survey = data["monitor_py"]
    figure, axes = plots.grid(1, 6, size=(1.8, 3.6), sharey=True)
    cables = {
        f"y = {y:g} m": Panel(1e3 * py, survey.axes[:2])
        for y, py in zip(survey.axes[2].values, survey.data[0], strict=True)
    }
    plots.images(axes, cables, "Crossline slowness (s/km)", 0.667, "RdBu_r")
    return figure


def surface(data):
    figure, axes = plots.grid(1, 2, size=(4.6, 3.6), sharey=True)
    stacks = {title: stack(data[f"surface_{way}"], data["vnmo"]) for way, title in WAYS.items()}
    plots.images(axes, stacks, limits=np.abs(stack(data["base"], data["vnmo"]).data).max() / 4)
    return figure


def differences(data):
    return {title: stack(less(data[f"monitor_{way}"], data["base"]), data["vnmo"]) for way, title in WAYS.items()}


def difference(data):
    figure, axes = plots.grid(1, 3, size=(3.6, 3.6), sharey=True)
    stacks = differences(data)
    stacks["Between the two"] = less(*stacks.values())
    plots.images(axes, stacks, limits=np.abs(stack(data["base"], data["vnmo"]).data).max() / 10)
    return figure


def profile(panel):
    """As (midpoint, attribute)."""
    return panel.data[:, :, :NEAR].mean(axis=2).reshape(-1, len(ATTRIBUTES))


def attributes(data):
    figure, axes = plots.grid(len(ATTRIBUTES), 2, size=(4.8, 1.45), sharex=True, sharey="row")
    across = midpoints(data["deep_plain"])
    for column, window in zip(axes.T, ("shallow", "deep"), strict=True):
        for index, ax in enumerate(column):
            lines = {
                "_" * bool(index) + title: profile(data[f"{window}_{way}"])[:, index] for way, title in WAYS.items()
            }
            plots.curves(ax, across.values, lines, ylabel=ATTRIBUTES[index] if window == "shallow" else "")
        column[0].set_title(f"{window.capitalize()} window")
        column[-1].set_xlabel(plots.label(across))
    return figure
