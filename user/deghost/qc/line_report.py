"""One page on a whole line, with the shots that are hardest to trust first."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from deghost.estimation.depth import find_depths
from deghost.gather import Array, Axis, Depth, Gather, Panel
from deghost.methods.shot import prepare
from deghost.physics.water import Water
from deghost.qc import page, plots
from deghost.qc.comparison import compare
from deghost.qc.measures import autocorrelation, decibels, near_channels, power_spectrum, surface_pressure

PICTURED, LISTED, PLACES = 3, 50, 48


class Inspection(NamedTuple):
    """What one shot shows. `depths` are those estimated from it, else the stated ones, else None."""

    before: Gather
    after: Gather
    surface: Gather | None
    depths: Array | None
    stated: float | None
    confidence: float

    @property
    def misfit(self) -> float:
        """Up plus down at the surface over up, in dB; infinite where there is no depth to test with."""
        if self.surface is None:
            return np.inf
        return float(decibels(self.surface.data.var(dtype=float) / (self.after.data.var(dtype=float) + 1e-300)))


def inspect_shot(before: Gather, after: Gather, *, depth: Depth | None, water: Water) -> Inspection:
    """The test uses the depth that the data show, so that it also catches a wrong stated one."""
    stated = None if depth is None or not np.all(depth) else float(np.mean(depth))
    shot = prepare(before, water=water, fit_direct=True, isolate=False)
    live, found = shot.restore(shot.p), find_depths(shot.p, shot.noise("p").ambient, shot.period, stated, water)
    depths = found.depths if found else np.broadcast_to(depth, before.nx) if depth is not None and stated else None
    surface = None
    if depths is not None and after.data.any():
        surface = surface_pressure(live, after, depths if np.ptp(depths) > 0.5 else float(np.median(depths)), water)
    return Inspection(before, after, surface, depths, stated, found.confidence if found else 0.0)


class _Line:
    """Sums over the shots, a row of numbers for each, and the few gathers that will be pictured."""

    def __init__(self, shots: Iterable[Inspection]) -> None:
        self.rows: list[tuple[int, float, float, float | None]] = []
        self.depths: list[Array] = []
        self.worst: list[tuple[int, Inspection]] = []
        self.spectra: dict[str, Array | float] = {}
        self.lags: dict[str, Array | float] = {}
        for number, shot in enumerate(shots, 1):
            self._add(number, shot)

    def _add(self, number: int, shot: Inspection) -> None:
        if number == 1 or shot.misfit < self.best[1].misfit:
            self.best: tuple[int, Inspection] = number, shot
        self.worst = sorted([*self.worst, (number, shot)], key=lambda pair: -pair[1].misfit)[:PICTURED]
        self.rows.append((number, shot.misfit, shot.confidence, shot.stated))
        places = np.linspace(0, shot.before.nx - 1, PLACES).astype(int)
        self.depths.append(
            shot.depths[places] if shot.confidence and shot.depths is not None else np.full(PLACES, np.nan)
        )
        for name, gather in (
            ("Before", shot.before),
            ("After", shot.after),
            ("Up plus down at the surface", shot.surface),
        ):
            if gather is not None:
                self.spectra[name] = self.spectra.get(name, 0.0) + power_spectrum(near_channels(gather), 2.0).data
                if gather is not shot.surface:
                    self.lags[name] = self.lags.get(name, 0.0) + autocorrelation(near_channels(gather)).data.mean(
                        axis=0
                    )


def line_report(shots: Iterable[Inspection], title: str, water: Water) -> str:
    return page.page(title or "Deghosting report", _sections(_Line(shots), water))


def _sections(line: _Line, water: Water) -> Iterator[str]:
    misfits = np.array([row[1] for row in line.rows])
    tested = misfits[np.isfinite(misfits)]
    verdict = f"The median misfit is {np.median(tested):.1f} dB" if len(tested) else "No misfit could be measured"
    yield page.tag(
        "p", f"{len(misfits)} shots; a ghost was found in {sum(row[2] > 0 for row in line.rows)}. {verdict}."
    )
    yield page.tag(
        "p",
        "The misfit is the energy of up plus down at the sea surface, where they should cancel, over that of up. "
        "Under -10 dB the result fits a ghost at the depth that the data show. Near 0 dB the ghost is still there. "
        "Noise, waves and energy from the side also raise it.",
    )
    yield page.tag("h2", "Worst shots first")
    ranked = sorted(line.rows, key=lambda row: -row[1])[:LISTED]
    heads = ("Shot (from 1)", "Misfit (dB)", "Estimated depth (m)", "Stated depth (m)", "Confidence in the estimate")
    yield page.table(
        heads, ([n, _cell(m), _cell(line.depths[n - 1].mean()), _cell(s), f"{c:.2f}"] for n, m, c, s in ranked)
    )
    yield page.tag("h2", "The whole line")
    yield page.picture(
        plots.encoded(_overview(line, misfits)),
        "Spectra and autocorrelations are stacked over the near channels of all shots.",
    )
    yield page.tag("h2", "Sample gathers")
    samples = {number: (shot, "among the worst") for number, shot in line.worst} | {
        line.best[0]: (line.best[1], "the best")
    }
    for number, (shot, rank) in samples.items():
        figure = compare(shot.before, shot.after, depth=shot.depths, water=water)
        yield page.picture(plots.encoded(figure), f"Shot {number}, {rank}: misfit {_cell(shot.misfit)} dB.")
        if shot.surface is not None:
            figure, axes = plots.grid(1, 2, size=(3.9, 3.2), sharey=True)
            plots.images(axes, {"Up": shot.after, "Up plus down at the surface": shot.surface})
            yield page.picture(plots.encoded(figure), f"Shot {number}: what is left at the surface.")


def _cell(value: float | None) -> str:
    return "none" if value is None or not np.isfinite(value) else f"{value:.1f}"


def _overview(line: _Line, misfits: Array) -> Figure:
    figure, axes = plots.grid(2, 2, size=(5.4, 3.2))
    sample, count = line.best[1].before, len(misfits)
    peak = np.max(line.spectra["Before"]) or 1
    levels = {name: decibels(values / peak) for name, values in line.spectra.items()}
    band = (0, plots.shown_band(sample))
    f, lag = power_spectrum(sample).axes[0], autocorrelation(sample).axes[0]
    plots.curves(
        axes[0, 0],
        f.values,
        levels,
        xlabel=plots.label(f),
        ylabel="Power (dB)",
        xlim=band,
        ylim=(-60, 8),
        title="Spectra",
    )
    stacked = {name: np.asarray(values) / count for name, values in line.lags.items()}
    plots.curves(
        axes[0, 1], lag.values, stacked, xlabel=plots.label(lag), ylabel="Correlation", title="Stacked autocorrelation"
    )
    axes[1, 0].plot(np.arange(1, count + 1), misfits, "o", markersize=3)
    axes[1, 0].set(xlabel="Shot", ylabel="Misfit (dB)", title="Up plus down at the surface", xlim=(0.5, count + 0.5))
    depths = np.array(line.depths)
    limits = np.nanquantile(depths, (0.01, 0.99)) + (-0.5, 0.5) if np.isfinite(depths).any() else (0.0, 1.0)
    by_place = Panel(
        depths, (Axis(PLACES, (sample.nx - 1) / (PLACES - 1), 1.0, "Channel"), Axis(count, 1.0, 1.0, "Shot"))
    )
    plots.images(
        [axes[1, 1]],
        {"Estimated depth (blank: no ghost found)": by_place},
        "Depth (m)",
        (limits[0], limits[1]),
        "viridis",
    )
    for ax in axes[1]:
        ax.locator_params(axis="x", integer=True)
    return figure
