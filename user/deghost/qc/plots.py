"""The plots that the reports and the book are made of, in colours that colour-blind readers can tell apart."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from deghost.gather import Array, Axis, Gather, Panel
from deghost.qc.measures import decibels, fk_amplitude, power_spectrum

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
REFERENCE: dict[str, Any] = {"color": "black", "linestyle": (0, (3, 2)), "linewidth": 0.9}
matplotlib.rcParams.update({
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.titlesize": 10,
    "axes.formatter.limits": (-3, 5),
    "font.size": 9,
    "legend.fontsize": 8,
    "lines.linewidth": 1.3,
    "text.parse_math": False,  # A user's title stays text.
})  # fmt: skip


def grid(rows: int = 1, columns: int = 1, size: tuple[float, float] = (3.4, 3.0), **shared: Any) -> tuple[Figure, Any]:
    """A figure of panels of `size` inches each."""
    figure = Figure(figsize=(columns * size[0] + 0.8, rows * size[1] + 0.2), layout="constrained")
    return figure, figure.subplots(rows, columns, **shared)


def label(axis: Axis) -> str:
    return f"{axis.label} ({axis.unit})" if axis.unit else axis.label


def images(
    axes: Sequence[Axes],
    panels: Mapping[str, Gather | Panel],
    quantity: str = "Amplitude",
    limits: tuple[float, float] | float | None = None,
    cmap: str = "gray",
    until: float | None = None,
) -> None:
    """Panels on one colour scale, with their first axis running down to `until`. A single limit is symmetric."""
    if limits is None:
        limits = clip_level(next(iter(panels.values())))
    low, high = limits if isinstance(limits, tuple) else (-limits, limits)
    for ax, (title, panel) in zip(axes, panels.items(), strict=True):
        (top, bottom), (left, right) = ((a.o - (a.d or 1) / 2, a.o + (a.d or 1) * (a.n - 0.5)) for a in panel.axes[:2])
        image = ax.imshow(panel.data.T, cmap, vmin=low, vmax=high, aspect="auto", extent=(left, right, bottom, top))
        ax.set(title=title, xlabel=label(panel.axes[1]), xlim=(left, right), ylim=(min(bottom, until or np.inf), top))
        ax.locator_params(axis="x", nbins=5)
        if ax is axes[0]:
            ax.set_ylabel(label(panel.axes[0]))
    ax.figure.colorbar(image, ax=list(axes), label=quantity, shrink=0.85, pad=0.02, aspect=30)


def clip_level(panel: Gather | Panel, percentile: float = 99.0) -> float:
    return float(np.percentile(np.abs(panel.data), percentile) or np.abs(panel.data).max() or 1)


def fk_images(axes: Sequence[Axes], gathers: Mapping[str, Gather], fmax: float, span: float = 50.0) -> None:
    spectra = {title: fk_amplitude(gather) for title, gather in gathers.items()}
    peak = np.quantile(next(iter(spectra.values())).data, 0.9999) or 1
    levels = {title: Panel(decibels(np.square(panel.data / peak)), panel.axes) for title, panel in spectra.items()}
    images(axes, levels, "Amplitude (dB)", (-span, 0.0), "viridis", until=fmax)


def curves(
    ax: Axes, x: Array, lines: Mapping[str, Array], reference: Mapping[str, Array] | None = None, **labels: Any
) -> None:
    """`reference` curves are dashed in black, over the others. A name that starts with _ stays out of the legend."""
    for name, values in lines.items():
        ax.plot(x, values, label=name)
    for name, values in (reference or {}).items():
        ax.plot(x, values, label=name, **REFERENCE)
    ax.margins(x=0)
    ax.set(**labels)
    ax.grid(alpha=0.3)
    if len(ax.get_legend_handles_labels()[1]) > 1:
        ax.legend()


def traces(
    ax: Axes, gathers: Mapping[str, Gather], times: Sequence[float], scale: float | None = None, **labels: Any
) -> None:
    """The first trace of each gather, one under the other, with `scale` as half their distance."""
    scale = scale or next(iter(gathers.values())).peak
    for row, gather in enumerate(gathers.values()):
        ax.plot(gather.t, gather.data[0] / (2 * scale) - row, color=COLOURS[0], linewidth=1)
    ax.set_yticks(-np.arange(len(gathers)), list(gathers))
    ax.set(xlim=times, ylim=(0.3 - len(gathers), 0.7), xlabel="Time (s)", **labels)


def spectra(
    ax: Axes, gathers: Mapping[str, Gather], fmax: float, span: float = 50.0, hertz: float = 1.0, **labels: Any
) -> None:
    """Power spectra relative to the first one's peak. One named `True` is the reference."""
    panels = {name: power_spectrum(gather, hertz) for name, gather in gathers.items()}
    first = next(iter(panels.values()))
    levels = {name: decibels(panel.data / (first.data.max() or 1)) for name, panel in panels.items()}
    reference = {name: levels.pop(name) for name in list(levels) if name == "True"}
    settings = {"xlabel": "Frequency (Hz)", "ylabel": "Power (dB)", "xlim": (0, fmax), "ylim": (-span, 8)}
    curves(ax, first.axes[0].values, levels, reference, **(settings | labels))


def encoded(figure: Figure, kind: str = "png") -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=100)
    return content.getvalue()
