import numpy as np

from deghost import Gather
from deghost.qc import plots
from deghost.qc.gain import automatic_gain
from deghost.qc.measures import excerpt

STEPS = {"p": "Raw", "bare": "Deghosted", "debubbled": "Debubbled", "zero": "Zero phase"}
SEABED = np.hypot(150, 1500 - 12 - 9) / 1500
"""From the gun to the nearest channel, in s."""


def first(line):
    time, channels, _ = line.axes
    return Gather(line.data[0], dt=time.d, dx=channels.d, x0=channels.o)


def steps(data):
    figure, axes = plots.grid(2, 4, size=(3.2, 3.6), height_ratios=(2, 1))
    shots = {title: first(data[name]) for name, title in STEPS.items()}
    gained = {title: shot * automatic_gain(shot) for title, shot in shots.items()}
    plots.images(axes[0], gained, "Amplitude under AGC", 2.5, until=2.5)
    for ax, shot in zip(axes[1], shots.values(), strict=True):
        near = excerpt(shot, (SEABED - 0.1, SEABED + 0.3), (150, 150))
        plots.curves(ax, near.t, {"_": near.data[0] / near.peak}, xlabel="Time (s)", ylim=(-1.1, 1.1))
        ax.axvline(SEABED, **plots.REFERENCE)
    return figure
