"""One gather before and after deghosting."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from deghost.gather import Axis, Panel
from deghost.physics.water import SEAWATER, Water
from deghost.qc import plots
from deghost.qc.curves import draw_curves, measure_curves
from deghost.qc.false_energy import LIMIT_DB
from deghost.qc.gain import automatic_gain, measuring_gain
from deghost.qc.inspection import Inspection
from deghost.qc.measures import notch_frequencies

GAINED_CLIP = 2.0
"""In units of the input's local RMS."""


def compare(shot: Inspection, *, title: str = "", gained: bool = True, water: Water = SEAWATER) -> Figure:
    """Above, the gathers and the map of false energy. Below, spectra and autocorrelations, which are always gained."""
    figure = Figure(figsize=(14, 9.6), layout="constrained")
    rows = figure.add_gridspec(2, height_ratios=(2.1, 1))
    upper, lower = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
    top = upper.subplots(1, 4, sharey=True, width_ratios=(1, 1, 1, 0.4))
    _draw_gathers(top, shot, gained)

    bottom = lower.subplots(1, 3 if shot.is_section else 5)
    curves, depth = measure_curves(shot), _near_depth(shot)
    draw_curves(bottom[:3], curves, depth, water)
    if not shot.is_section:
        gain = measuring_gain(shot.before)
        plots.fk_images(bottom[3:], {"f-k before": shot.before * gain, "f-k after": shot.after * gain}, curves.fmax)
        k = np.linspace(-0.5, 0.5, 101) / abs(shot.before.dx)
        for notch in notch_frequencies(depth, curves.fmax, water) if depth else ():
            for ax in bottom[3:]:
                ax.plot(k, np.hypot(notch, water.vel * k), **(plots.REFERENCE | {"color": "white", "alpha": 0.6}))
        for ax in bottom[3:]:
            ax.locator_params(axis="x", nbins=3)
    figure.suptitle("\n".join(filter(None, (title, summary(shot)))), fontsize=12)
    return figure


def summary(shot: Inspection) -> str:
    false = shot.false
    found = f"FALSE ENERGY of {false.decibels:+.0f} dB at {false.time:.3g} s" if false.is_found else "No false energy"
    if np.isnan(shot.misfit):
        return f"{found}; no misfit, as " + ("the phase was changed" if shot.is_shaped else "the depth is not known")
    return f"{found}; misfit under gain {shot.misfit:+.1f} dB" + ", with both ghosts put back" * shot.both_ghosts


def _near_depth(shot: Inspection) -> float | None:
    if shot.depths is None:
        return None
    return float(np.median(shot.depths) if shot.is_section else shot.depths[shot.before.distance.argmin()])


def _draw_gathers(axes: list[Axes], shot: Inspection, gained: bool) -> None:
    before, after, tiles = shot.before, shot.after, shot.false.tiles

    def across(axis: Axis) -> Axis:
        return axis._replace(label="Trace", unit="") if shot.is_section else axis

    gain = automatic_gain(before) if gained else 1.0
    gathers = {"Before": before, "After": after, "Difference: before less after": before - after}
    panels = {name: Panel(part.data * gain, (part.axes[0], across(part.axes[1]))) for name, part in gathers.items()}
    quantity, clip = ("Amplitude under the input's AGC", GAINED_CLIP) if gained else ("Amplitude", None)
    plots.images(axes[:3], panels, quantity, clip)
    extent = axes[0].get_ylim()
    step = before.dx * before.nx / len(tiles.data)
    cable = before.axes[1]._replace(n=len(tiles.data), d=step, o=before.x0 + (step - before.dx) / 2)
    panel = Panel(tiles.data, (tiles.axes[0], across(cable)))
    quantity = f"Unexplained energy over the input's (dB); false above {LIMIT_DB:+g}"
    plots.images(axes[3:], {"False energy": panel}, quantity, (0.0, 3 * LIMIT_DB), "Reds")
    axes[3].set(ylabel="", ylim=extent)
    axes[3].locator_params(axis="x", nbins=2)
    if shot.false.is_found:
        place = before.x[shot.false.channel - 1], shot.false.time
        axes[1].plot(*place, "o", markersize=30, markeredgewidth=2, fillstyle="none", color=plots.COLOURS[1])
