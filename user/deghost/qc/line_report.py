"""One page on a whole line, with the shots that are hardest to trust first."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from deghost.gather import Array, Axis, Panel
from deghost.messages import numbers
from deghost.methods.summary import Outcome
from deghost.operators.faults import Faults
from deghost.physics.water import Water
from deghost.qc import page, plots
from deghost.qc.comparison import compare, summary
from deghost.qc.curves import Curves, draw_curves, measure_curves
from deghost.qc.false_energy import LIMIT_DB
from deghost.qc.inspection import POOR_MISFIT_DB, Inspection
from deghost.qc.wavelet import Wavelets

PICTURED, LISTED, PLACES = 3, 20, 48
MEANINGS = (
    "False energy is the part of the result that is no filtered copy of the input, in the worst tile, over the "
    f"input's energy there. Above {LIMIT_DB:+g} dB, the result holds something that was not recorded.",
    "The misfit is what is left of the input, under gain, once the result is given its ghost back and taken from it. "
    "Under -10 dB the result fits a ghost at the depth that the data show. Near 0 dB the ghost is still there. "
    "Noise, waves and energy from the side also raise it. The confidence is that of the estimated depth, from 0 to 1. "
    "Shots and channels count from 1.",
)
CHECKED = (
    "Checked: false energy, the misfit, the low octaves against the noise, the direct wave, and the bubble. Not "
    "checked: amplitudes, phase, and what lies inside the notches."
)
WAVELET_CAPTION = (
    "The spectra are those of the record's middle third by level, and the noise is that of its quietest tenth. The "
    "direct arrival is timed by the stated offsets. The wavelet stacks the near channels' strongest reflection."
)


class Row(NamedTuple):
    """A shot, or a block of a section's traces. `place` is its number, or that of the block's middle trace."""

    name: str
    place: float
    false: float
    where: str
    misfit: float
    depths: Array
    stated: float | None
    confidence: float
    faults: Faults

    @property
    def rank(self) -> tuple[float, float]:
        """The worst sort first. Under its limit, false energy says less than the misfit does."""
        return -max(self.false, LIMIT_DB), -np.nan_to_num(self.misfit, nan=np.inf)


class Line:
    """A row of numbers for each shot, sums over them, and the few gathers that will be pictured."""

    def __init__(self, shots: Iterable[Inspection], water: Water) -> None:
        self.rows: list[Row] = []
        self.samples: list[tuple[Row, Inspection]] = []
        for number, shot in enumerate(shots, 1):
            self.rows.append(_row(number, shot))
            self.samples = sorted([*self.samples, (self.rows[-1], shot)], key=lambda pair: pair[0].rank)
            del self.samples[PICTURED:-1]
            if number == 1:
                self.wavelets = Wavelets(shot.before, water)
            self.wavelets.add(shot)
            curves = measure_curves(shot)
            self.curves: Curves = curves if number == 1 else self.curves.plus(curves)
        self.is_section, self.is_shaped = self.samples[0][1].is_section, self.samples[0][1].is_shaped


def _row(number: int, shot: Inspection) -> Row:
    x, false = shot.before.x, shot.false
    depths = np.full(PLACES, np.nan)
    if shot.depths is not None and (shot.confidence or shot.is_section):
        depths = shot.depths[np.linspace(0, len(x) - 1, PLACES).astype(int)]
    name, place, where = str(number), float(number), f"channel {false.channel}"
    if shot.is_section:
        name, place, where = f"{x[0]:.0f} to {x[-1]:.0f}", float(x.mean()), f"trace {x[false.channel - 1]:.0f}"
    where = f"{false.time:.3g} s, {where}".replace(" ", "\N{NO-BREAK SPACE}") if false.is_found else ""
    return Row(name, place, false.decibels, where, shot.misfit, depths, shot.stated, shot.confidence, shot.faults)


def line_report(
    shots: Iterable[Inspection], title: str, water: Water, gained: bool = True, used: Sequence[Outcome] = ()
) -> str:
    return page.page(title or "Deghosting report", _sections(Line(shots, water), water, gained, used))


def _sections(line: Line, water: Water, gained: bool, used: Sequence[Outcome]) -> Iterator[str]:
    count, called = len(line.rows), "Traces" if line.is_section else "Shot"
    yield from _summary(line)
    if count > 1:
        yield page.tag("h2", "The whole line")
        caption = "Spectra and autocorrelations are under gain, and summed over the near channels of all shots."
        yield page.picture(plots.encoded(_overview(line, water)), caption)
    yield page.tag("h2", "The wavelet and the low frequencies")
    yield page.picture(plots.encoded(line.wavelets.figure()), WAVELET_CAPTION)
    if used:
        yield from _as_logged(line, used)
    yield page.tag("h2", "Worst first" if count > 1 else "Figures")
    if count > 1:
        shown = f"These are the worst {LISTED} of {count}. " * (count > LISTED)
        yield page.tag("p", f"{shown}Those with false energy are ranked by it, and the others by their misfit.")
    ranked = sorted(line.rows, key=lambda row: row.rank)
    yield _table(ranked[:LISTED], called, line.is_section)
    yield from (page.tag("p", meaning) for meaning in MEANINGS)
    if count > LISTED:
        yield page.folded(f"All {count}, in order", _table(line.rows, called, line.is_section))
    for index, (row, shot) in enumerate(line.samples, 1):
        standing = ", the worst" if index == 1 else ", the best" if index == len(line.samples) else ""
        yield page.tag("h2", f"{called} {row.name}" + standing * (count > 1))
        yield page.picture(plots.encoded(compare(shot, gained=gained, water=water)), f"{summary(shot)}.")


def _as_logged(line: Line, used: Sequence[Outcome]) -> Iterator[str]:
    yield page.tag("h2", "What was used")
    statuses = [outcome.status for outcome in used]
    gathers = {
        own: [index for index, status in enumerate(statuses, 1) if status == own] for own in dict.fromkeys(statuses)
    }
    yield page.table(["Outcome", "Count", "Gathers"], ([own, str(len(at)), numbers(at)] for own, at in gathers.items()))
    if len(used) == 1:
        yield page.tag("p", f"The depth used was {used[0].depth:.3g} m, with confidence {used[0].confidence:.2f}.")
        return
    figure, axes = plots.grid(1, 2, size=(6.6, 3.3))
    places, columns = np.arange(1, len(used) + 1), np.array([outcome[1:6] for outcome in used]).T
    mean, low, high, source = np.where(columns[:4] > 0, columns[:4], np.nan)
    axes[0].fill_between(places, low, high, alpha=0.25, label="Range along the cable")
    axes[0].plot(
        np.arange(1, len(line.rows) + 1),
        [row.depths.mean() for row in line.rows],
        "k.",
        label="This page's own estimate",
    )
    depths = {"Cable": mean} | ({"Source": source} if np.isfinite(source).any() else {})
    plots.curves(axes[0], places, depths, xlabel="Gather", ylabel="Depth (m)", title="Depths used")
    plots.curves(axes[1], places, {"_": columns[4]}, xlabel="Gather", ylim=(0, 1.05), title="Confidence")
    yield page.picture(plots.encoded(figure), "From the log. This page's own estimate takes each shot alone.")


def _summary(line: Line) -> Iterator[str]:
    rows, called = line.rows, "blocks of traces" if line.is_section else "shots"

    def among(chosen: list[Row]) -> str:
        whole = "this section" if line.is_section else "this shot"
        return f"{len(chosen) or 'any'} of the {len(rows)} {called}" if len(rows) > 1 else whole

    false = [row for row in rows if row.false > LIMIT_DB]
    tested = [row for row in rows if not np.isnan(row.misfit)]
    poor = [row for row in tested if row.misfit > POOR_MISFIT_DB]
    if false:
        yield page.alert(f"False energy in {among(false)}, up to {max(row.false for row in false):+.0f} dB.")
    if poor:
        yield page.alert(
            f"A poor misfit, over {POOR_MISFIT_DB:g} dB, in {among(poor)}: the result does not explain the input."
        )
    verdicts = list(line.wavelets.verdicts())
    yield from (page.alert(text) for is_warning, text in verdicts if is_warning)
    sentences = [] if false else [f"No false energy in {among(false)}."]
    if tested:
        middle = np.median([row.misfit for row in tested])
        sentences.append(f"The {'median ' * (len(tested) > 1)}misfit is {middle:+.1f} dB.")
    if line.is_shaped:
        sentences.append("The wavelet's phase was changed, so there is no misfit.")
    elif untested := [row for row in rows if np.isnan(row.misfit)]:
        sentences.append(f"No ghost was found in {among(untested)}, so there is no misfit; give depth=.")
    if faulty := [row for row in rows if any(row.faults)]:
        sentences.append(f"The input has noise to repair in {among(faulty)}: {Faults.total(r.faults for r in rows)}.")
    sentences += [text for is_warning, text in verdicts if not is_warning]
    yield page.tag("p", " ".join(sentences))
    yield page.tag("p", CHECKED)


def _table(rows: list[Row], called: str, is_section: bool) -> str:
    heads = [called, "False energy (dB)", "Where", "Misfit (dB)", "Estimated depth (m)"]
    heads += [] if is_section else ["Stated depth (m)", "Confidence", "Faults in the input"]
    cells = (
        [r.name, f"{r.false:+.1f}", r.where, _cell(r.misfit, "+.1f"), _cell(r.depths.mean()), _cell(r.stated)]
        + [f"{r.confidence:.2f}", str(r.faults)]
        for r in rows
    )
    return page.table(heads, (row[: len(heads)] for row in cells))


def _cell(value: float | None, form: str = "#.3g") -> str:
    return "none" if value is None or not np.isfinite(value) else format(value, form)


def _overview(line: Line, water: Water) -> Figure:
    figure, axes = plots.grid(2, 3, size=(4.4, 3.3))
    places, called = [row.place for row in line.rows], "Trace" if line.is_section else "Shot"
    measures = (
        ("False energy", np.array([row.false for row in line.rows]), LIMIT_DB),
        ("Misfit", np.array([row.misfit for row in line.rows]), POOR_MISFIT_DB),
    )
    for ax, (name, values, limit) in zip(axes[0], measures, strict=False):
        over = values > limit
        ax.scatter(places, values, np.where(over, 24, 9), np.where(over, plots.COLOURS[1], plots.COLOURS[0]))
        ax.axhline(limit, **plots.REFERENCE)
        ax.set(xlabel=called, ylabel=f"{name} (dB)", title=f"{name} (limit {limit:+g} dB)")
    depths, ax = np.array([row.depths for row in line.rows]), axes[0, 2]
    known = depths[np.isfinite(depths)]
    if line.is_section:
        ax.plot(places, depths.mean(axis=1), "o", markersize=3)
        ax.set(
            xlabel=called,
            ylabel="Depth (m)",
            title="Mean depth that the result implies",
            ylim=(0, 1.1 * known.max(initial=0) or 1),
        )
    else:
        low, high = np.quantile(known, (0.01, 0.99)) * (0.96, 1.04) if len(known) else (0.0, 1.0)
        channels = Axis(PLACES, (line.samples[0][1].before.nx - 1) / (PLACES - 1), 1.0, "Channel")
        panel = Panel(depths, (channels, Axis(len(depths), 1.0, 1.0, called)))
        plots.images([ax], {"Estimated depth (blank: no ghost found)": panel}, "Depth (m)", (low, high), "viridis")
    for ax in axes[0]:
        ax.locator_params(axis="x", integer=True, nbins=5)
        ax.ticklabel_format(axis="x", style="plain")
    draw_curves(axes[1], line.curves, float(np.median(known)) if len(known) else None, water, timed=False)
    return figure
