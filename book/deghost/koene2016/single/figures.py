import numpy as np
from scipy import fft

from deghost.methods.pressure.energy_minimization import LEAST_GAIN, MULTIPLE_GAIN, constrained, energy_gain
from deghost.qc import plots

DELAYS = 1e-4 * np.arange(1, 501)


def ringing(data):
    figure, axes = plots.grid(1, 2, size=(4.4, 3.6))
    by_delay = {f"{delay} ms" + " (true)" * (delay == 25): data[f"up{delay}_95"] for delay in (20, 23, 25, 27, 30)}
    by_r0 = {f"r0 = {r0 / 100:g}" + " (true)" * (r0 == 95): data[f"up25_{r0}"] for r0 in (50, 70, 85, 95, 100)}
    for ax, results in zip(axes, (by_delay, by_r0), strict=True):
        plots.traces(ax, results, (0.25, 0.65), 1.3)
    return figure


def ambiguity(data):
    figure, axes = plots.grid(1, 2, size=(4.4, 2.8), sharey=True)
    for ax, delay in zip(axes, (25, 20), strict=True):
        steps = {"Data": data["p"], "Deghosted": data[f"up{delay}_95"], "Ghosted again": data[f"again{delay}"]}
        plots.traces(ax, steps, (0.25, 0.65), 1.5, title=f"A delay of {delay} ms")
    return figure


def cost(data, name):
    figure, ax = plots.grid(size=(6.5, 3))
    p = data["p"]
    f = fft.rfftfreq(p.nt, p.dt)
    gain = energy_gain(fft.rfft(p.data)[:, f <= 100], 2 * np.pi * f[f <= 100], DELAYS, 0.95, 1e-6)[0]
    lines = {"Cost function": gain} | ({"Allowed": constrained(gain, DELAYS, 100)} if name == "bound" else {})
    plots.curves(ax, 1e3 * DELAYS, lines, xlabel="Trial delay (ms)", ylabel="Energy before over energy after")
    if name == "bound":
        ax.hlines((LEAST_GAIN, MULTIPLE_GAIN), 0, 50, "gray", ":", label="Bars for a peak and for its multiples")
    ax.axvline(1e3 * data[f"{name}_delay"].data.item(), label="Picked by sfemin", **plots.REFERENCE)
    ax.legend()
    return figure


def free(data):
    return cost(data, "free")


def bound(data):
    return cost(data, "bound")
