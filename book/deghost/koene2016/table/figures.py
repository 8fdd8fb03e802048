import numpy as np

from deghost import Panel, Water
from deghost.methods.multisensor.pyzsum import obliquity_scalar
from deghost.physics.waves import incidence_cosine
from deghost.qc import plots
from deghost.qc.measures import EVERYTHING, autocorrelation, excerpt, middle_trace

WATER, DEPTH = Water(), 50
SOURCES = {
    1: [(0, 0, 500)],
    2: [(0, 800, 200)],
    3: [(0, 0, 1300), (0, 600, 1200)],
    4: [(0, -1500, 1500), (800, 1500, 1500)],
}
APEX_TIMES = {1: (0.25, 0.43), 2: (0.47, 0.65), 3: (0.78, 1.0), 4: (1.33, 1.62)}


def crossline(data):
    figure, axes = plots.grid(4, 3, size=(3.3, 1.7), sharex="col", sharey="col")
    for row, angle in zip(axes, (0, 30, 50, 70), strict=True):
        p, vz, up, pzsum = (data[f"{name}{angle}"] for name in ("p", "vz", "up", "pzsum"))
        plots.curves(
            row[0],
            p.t,
            {"P": p.data[0], "-rho c Vz": -WATER.impedance * vz.data[0]},
            xlim=(0.26, 0.38),
            ylabel=f"{angle} degrees",
        )
        plots.curves(row[1], p.t, {"PZSUM": pzsum.data[0]}, {"True": up.data[0]}, xlim=(0.26, 0.38))
        plots.spectra(row[2], {"True": up, "PZSUM": pzsum}, 120, span=30, xlabel="Frequency (Hz)" * (angle == 70))
    for ax in axes[-1, :2]:
        ax.set_xlabel("Time (s)")
    return figure


def regularized(_):
    figure, ax = plots.grid(size=(6, 2.8))
    px = np.linspace(-1 / 1200, 1 / 1200, 4001)
    cosine = incidence_cosine(WATER.vel, px)
    exact = {"1 / cos": 1 / np.where(cosine > 0, cosine, np.nan)}
    plots.curves(
        ax,
        1e3 * px,
        {"Regularized": obliquity_scalar(cosine, 0.01)},
        exact,
        ylim=(0, 8),
        xlabel="Inline slowness (s/km)",
        ylabel="Scalar",
    )
    return figure


def gained(gathers):
    figure, axes = plots.grid(1, len(gathers), size=(3.9, 4), sharey=True)
    plots.images(
        axes, {title: gather * gather.t for title, gather in gathers.items()}, "Amplitude times t", 2.5e-4, until=2.7
    )
    return figure


def sensors(data):
    return gained({"P": data["p"], "rho c Vy": data["vy"] * WATER.impedance, "rho c Vz": data["vz"] * WATER.impedance})


def early(panel, until=1.7):
    """From 0 s on, with the slowness in s/km."""
    tau, px = panel.axes[:2]
    kept = (tau.values >= 0) & (tau.values < until)
    tau = tau._replace(n=kept.sum(), o=tau.values[kept][0])
    return Panel(panel.data[:, kept], (tau, px._replace(d=1e3 * px.d, o=1e3 * px.o, unit="s/km")))


def inline(data):
    figure, axes = plots.grid(1, 2, size=(4, 3))
    scalar = data["scalar"]
    quiet = Panel(
        scalar.data[:, np.searchsorted(scalar.axes[0].values, 2.0) :], (scalar.axes[0]._replace(o=2.0), scalar.axes[1])
    )
    quiet = early(quiet._replace(axes=(quiet.axes[0]._replace(n=quiet.data.shape[1]), quiet.axes[1])), 3.0)
    plots.images(axes[:1], {"After the last event": quiet}, "Scalar", (0.0, 5.0), "viridis")
    plots.curves(
        axes[1], quiet.axes[1].values, {"_": quiet.data[:, -1]}, xlabel=plots.label(quiet.axes[1]), ylabel="Scalar"
    )
    return figure


def slanted(data):
    figure, axes = plots.grid(1, 2, size=(4.6, 4), sharey=True)
    plots.images(axes[:1], {"P": early(data["taup"])})
    plots.images(axes[1:], {"PYZSUM scalar": early(data["scalar"])}, "Scalar", (1.0, 5.0), "viridis")
    return figure


def whole(data):
    return gained({"PZSUM": data["pzsum"], "PYZSUM": data["whole"], "PYZSUM less true": data["whole"] - data["true"]})


def windowed(data):
    return gained(
        {
            "PZSUM": data["pzsum"],
            "PYZSUM in windows": data["windowed"],
            "PYZSUM less true": data["windowed"] - data["true"],
        }
    )


def crossed(data):
    return data["cross1"] + data["cross2"] + data["cross3"] + data["cross4"]


def adaptive(data):
    return gained(
        {"ODG": data["odg"], "Cross ghost": crossed(data), "Cross ghost less true": crossed(data) - data["true"]}
    )


def pyzsum_results(data):
    return {"P": data["p"], "PZSUM": data["pzsum"], "PYZSUM": data["windowed"], "True": data["true"]}


def cross_results(data):
    return {"P": data["p"], "ODG": data["odg"], "Cross ghost": crossed(data), "True": data["true"]}


def pieces(results, case):
    return {name: excerpt(middle_trace(gather), APEX_TIMES[case], EVERYTHING) for name, gather in results.items()}


def traces(results):
    figure, axes = plots.grid(2, 2, size=(4.6, 2.5))
    for case, ax in enumerate(axes.flat, 1):
        *others, (_, true) = pieces(results, case).items()
        lines = {"_" * (case > 1) + name: piece.data[0] for name, piece in others}
        plots.curves(
            ax,
            true.t,
            lines,
            {"_" * (case > 1) + "True": true.data[0]},
            title=f"Case {case}",
            xlabel="Time (s)",
            ylabel="Amplitude",
        )
    return figure


def spectra(results):
    figure, axes = plots.grid(2, 2, size=(4.6, 2.5))
    for case, ax in enumerate(axes.flat, 1):
        padded = {
            name: piece.like(np.pad(piece.data, ((0, 0), (0, 400)))) for name, piece in pieces(results, case).items()
        }
        plots.spectra(ax, padded, 110, span=40, title=f"Case {case}")
    return figure


def ray(source, x):
    """Travel time, px and pz."""
    distance = np.sqrt((x - source[0]) ** 2 + source[1] ** 2 + source[2] ** 2)
    return distance / WATER.vel, (x - source[0]) / distance / WATER.vel, source[2] / distance / WATER.vel


def lags(results):
    figure, axes = plots.grid(4, 4, size=(2.6, 1.7), sharex=True, sharey=True)
    for row, (case, sources) in zip(axes, SOURCES.items(), strict=True):
        true = results["True"]
        mask = sum(np.abs(true.t - ray(source, true.x)[0][:, None]) < 0.07 for source in sources) > 0
        panels = {f"{name}, case {case}": autocorrelation(gather * mask) for name, gather in results.items()}
        plots.images(row, panels, "Correlation", 0.6, "RdBu_r")
    return figure


def dominant_picks(picks, case):
    """Offset, delay and pz by window along the cable, at the inline slowness of the case's first source."""
    px, x = picks.axes[1].values, picks.axes[2].values
    nearest = np.abs(px - ray(SOURCES[case][0], x)[1][:, None]).argmin(axis=1)
    delay, pz = picks.data[:2, np.arange(len(x)), nearest, 0]
    return x, delay, pz


def picks(data):
    figure, axes = plots.grid(2, 4, size=(2.8, 2.4), sharex=True, sharey="row")
    for (above, below), case in zip(axes.T, SOURCES, strict=True):
        x, delay, pz = dominant_picks(data[f"picks{case}"], case)
        true = {f"_{source}": 1e3 * ray(source, x)[2] for source in SOURCES[case]}
        plots.curves(
            above,
            x,
            {"_": 1e3 * delay},
            {name: 2 * DEPTH * values for name, values in true.items()},
            title=f"Case {case}",
        )
        plots.curves(below, x, {"_": 1e3 * pz}, true, xlabel="Offset (m)")
    axes[0, 0].set_ylabel("Delay (ms)")
    axes[1, 0].set_ylabel("pz (s/km)")
    return figure


pyzsum_traces, pyzsum_spectra, pyzsum_lags = (
    lambda data, draw=draw: draw(pyzsum_results(data)) for draw in (traces, spectra, lags)
)
cross_traces, cross_spectra, cross_lags = (
    lambda data, draw=draw: draw(cross_results(data)) for draw in (traces, spectra, lags)
)
