from functools import partial

import numpy as np

from deghost.qc import plots
from deghost.qc.measures import decibels, middle_trace, transfer

VEL, FMAX = 1500.0, 200.0
METHODS = {"pressure": "Pressure deghosting", "separation": "Separation", "mirror": "Mirror sum"}


def aliased_cosine(f):
    """Of the angle that a wave at 60 degrees seems to have at 12.5 m."""
    cycles = f * np.sin(np.radians(60)) / VEL * 12.5
    return np.sqrt(1 - ((cycles - np.round(cycles)) * VEL / (12.5 * f)) ** 2)


def closed_form(case, method, f):
    """Output over true upgoing field, from Day et al.'s equations 4, 7 and 8."""
    true = {"crossline": np.cos(np.radians(30)), "aliased": 0.5}.get(case, 1.0)
    assumed = aliased_cosine(f) if case == "aliased" else 1.0
    depth = 8 if method == "pressure" else 15
    ghost_term = np.exp(-4j * np.pi * f * depth * true / VEL)
    assumed_term = np.exp(-4j * np.pi * f * (depth + 0.5 * (case == "depth")) * assumed / VEL)
    p, scaled = 1 - ghost_term, (1 + ghost_term) * true / assumed * (1.05 if case == "density" else 1)
    if method == "pressure":
        return p / (1 - assumed_term)
    return (p + scaled) / 2 if method == "separation" else ((p + scaled) - (p - scaled) / assumed_term) / 4


def measured(data, case, method):
    f, ratio = transfer(data[f"{case}_{method}"], data[f"{case}_up8" if method == "pressure" else f"{case}_up"])
    band = (f > 3) & (f <= FMAX)
    return f[band], ratio[band]


def errors(case, limits, data):
    figure, axes = plots.grid(2, 3, size=(3.5, 2.4), sharex=True, sharey="row")
    for (method, title), (above, below) in zip(METHODS.items(), axes.T, strict=True):
        f, ratio = measured(data, case, method)
        exact = closed_form(case, method, f)
        levels, phases = ([measure(r) for r in (ratio, exact)] for measure in (amplitude, partial(np.angle, deg=True)))
        plots.curves(above, f, {"_": levels[0]}, {"_": levels[1]}, title=title, ylim=(-limits[0], limits[0]))
        plots.curves(
            below, f, {"_": phases[0]}, {"_": phases[1]}, xlabel="Frequency (Hz)", ylim=(-limits[1], limits[1])
        )
    axes[0, 0].set_ylabel("Amplitude error (dB)")
    axes[1, 0].set_ylabel("Phase error (degrees)")
    return figure


def amplitude(ratio):
    return decibels(np.abs(ratio) ** 2)


def series(case, data):
    figure, axes = plots.grid(1, 2, size=(4.6, 4.2), sharey=True)
    p, up = (middle_trace(data[f"{case}_gun_{name}"]) for name in ("p", "up"))
    names = {"separation": "Separation", "merged": "Separation, merged", "mirror": "Mirror sum, merged"}
    results = {"Total pressure": p, "True upgoing": up} | {
        title: middle_trace(data[f"{case}_gun_{name}"]) for name, title in names.items()
    }
    span = up.t[np.abs(up.data).argmax()] + np.array([-0.05, 0.15])
    plots.traces(axes[0], results, span, up.peak, title="Result")
    differences = {title: (result - up) * (title in names.values()) for title, result in results.items()}
    plots.traces(axes[1], differences, span, up.peak, title="Result less true upgoing")
    return figure


density = partial(errors, "density", (0.6, 3))
depth = partial(errors, "depth", (15, 190))
crossline = partial(errors, "crossline", (25, 190))
aliased = partial(errors, "aliased", (25, 190))
density_traces, depth_traces, crossline_traces, aliased_traces = (
    partial(series, case) for case in ("density", "depth", "crossline", "aliased")
)


def time_shift(moved, original):
    """By frequency, in ms."""
    f, ratio = transfer(moved, original)
    band = (f > 5) & (f <= FMAX)
    return f[band], -1e3 * np.unwrap(np.angle(ratio[band])) / (2 * np.pi * f[band])


def timing_error(data, angle, centimetres):
    f, shift = time_shift(data[f"moved{angle}_{centimetres}"], data[f"moved{angle}_0"])
    return shift[f < 80].mean()


def timing(data):
    figure, ax = plots.grid(size=(5.5, 3.2))
    metres = np.array([0, 1, 2])
    for angle in (0, 30, 60):
        found = [timing_error(data, angle, 100 * error) for error in metres]
        exact = 1e3 * metres * np.cos(np.radians(angle)) / VEL
        plots.curves(
            ax, metres, {f"{angle} degrees": found}, {"_": exact}, xlabel="Depth error (m)", ylabel="Timing error (ms)"
        )
    return figure


def shift(data):
    figure, ax = plots.grid(size=(6, 3.2))
    f, found = time_shift(data["aliased_moved"], data["aliased_up"])
    lines = {"Applied": found, "True": np.full_like(f, 1e4 * 0.5 / VEL)}
    plots.curves(
        ax,
        f,
        lines,
        {"Closed form": 1e4 * aliased_cosine(f) / VEL},
        xlabel="Frequency (Hz)",
        ylabel="Time shift (ms)",
        ylim=(0, 8),
    )
    return figure
