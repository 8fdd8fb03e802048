"""Scores of trial ghost delays on one sensor's local plane waves, and the depth that they agree on."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from deghost.estimation.cable_path import likeliest_path
from deghost.gather import Array, Gather
from deghost.physics.ghost import ghost_delay, power
from deghost.physics.water import Water
from deghost.transforms.peaks import best_trial
from deghost.transforms.slant_panels import Cells, Slants
from deghost.transforms.tapers import hann_step

SLOWNESSES_PER_WINDOW = 3
DELAYS_PER_PERIOD = 16
STEEPEST_COSINE = 0.35
LOUDNESS = 0.1
"""Windows count by this power of their energy, so that the whole gained record is heard."""
NEIGHBOURS = 5
"""A window counts by its share of the loudest among this many."""
SILENCE = 1e-9
IN_BAND = (0.85, 0.65)
WHITENING = 0.22
"""The width of the smoothing that gives the wavelet's spectrum, as a share of the notches' spacing."""
JUMP = 3.0
"""What a change of depth by a factor e between stretches costs, where a stretch's best score is 1."""
NEAR = 0.06
"""Depths that differ by less than this share have the same notch."""


class DepthScores(NamedTuple):
    """Mean score by (stretch, trial depth), and each stretch's weight of evidence."""

    scores: Array
    depths: Array
    weights: Array

    def best(self, scores: Array | None = None) -> Array:
        return best_trial(self.scores if scores is None else scores, self.depths)

    def path(self, scores: Array) -> Array:
        """For each stretch, the best of `scores` near the likeliest path of a cable, which cannot jump."""
        totals = scores / (scores.max(axis=1, keepdims=True) + 1e-30)
        cost = JUMP * np.abs(np.log(self.depths / self.depths[:, None]))
        near = np.abs(np.log(self.depths / self.depths[likeliest_path(totals, cost), None])) < NEAR
        return scores * near


class DelayScan:
    """The cells of `p` that can show a ghost from up to `deepest` m: the strongest few slownesses of each window."""

    def __init__(self, p: Gather, slants: Slants, deepest: float, seconds: float | None, water: Water) -> None:
        self.water, self.slants = water, slants
        longest = float(ghost_delay(deepest, water))
        self.cells = Cells.for_delay(self.slants, longest, seconds)
        self.panels = self.slants.forward(p)
        self.delays = np.linspace(
            0, longest, max(int(DELAYS_PER_PERIOD * longest * self.slants.f[-1]), 16) + 1, dtype="f4"
        )[1:]
        # Padding samples the notches finely enough to sum over them.
        self.size = 2 * self.cells.size
        f = fft.rfftfreq(self.size, self.slants.tau.d)
        self.omega = (2 * np.pi * f[f <= self.slants.f[-1]]).astype(np.float32)
        self._pieces = self.cells.tapered(self.panels / (np.abs(self.panels).max() or np.float32(1)))
        self.energy = np.einsum("...t,...t", self._pieces, self._pieces)

    def spectra(self, chosen: tuple[Array, ...]) -> Array:
        """Of the chosen cells, each scaled to unit energy."""
        spectra = fft.rfft(self._pieces[chosen], self.size)[:, : len(self.omega)]
        return spectra / np.sqrt(power(spectra).sum(axis=1, keepdims=True) + np.float32(1e-30))

    @cached_property
    def witnesses(self) -> tuple[tuple[Array, ...], Array]:
        """The cells to pool, and their weights. Late, weak windows count too, if they stand out from their noise."""
        energy = self.energy * (self.slants.cosine[:, None] > STEEPEST_COSINE)
        strongest = energy.max(axis=1, keepdims=True) + 1e-30
        contrast = np.clip(1 - 3 * np.median(self.energy, axis=1, keepdims=True) / strongest, 0, 1)
        # Beside a loud window are only its edges and the transform's own tails.
        around = ndimage.maximum_filter1d(strongest, NEIGHBOURS)
        loudness = strongest / around * (around / around.max(axis=2, keepdims=True)) ** LOUDNESS
        weights = (energy / strongest) ** 2 * contrast * loudness * (strongest > SILENCE * strongest.max())
        rank = min(SLOWNESSES_PER_WINDOW, energy.shape[1])
        chosen = np.nonzero((energy >= np.sort(energy, axis=1)[:, -rank, None]) & (weights > 0.02))
        return chosen, weights[chosen]

    def pooled(self, score: Callable[[Array], Array], depth: float, shallowest: float) -> DepthScores:
        """`by_depth` of the witnesses' scores, for a cable near `depth`.

        The wavelet's slope would pull a pick off the notch, so it is taken out. A wave whose notch lies past the
        band has nothing to tell.
        """
        spectra, spacing = self.spectra(self.witnesses[0]), 2 * np.pi / ghost_delay(depth, self.water)
        means = np.exp(-0.5 * np.square((self.omega[:, None] - self.omega) / (WHITENING * spacing)), dtype=np.float32)
        smooth = power(spectra) @ (means / means.sum(axis=0))
        spectra /= np.sqrt(smooth + 0.02 * smooth.max(axis=1, keepdims=True, initial=0) + np.float32(1e-30))
        notches = spacing / self.slants.cosine[self.witnesses[0][1]] / (2 * np.pi * self.slants.f[-1])
        return self.by_depth(score(spectra), shallowest, 0.02 + hann_step(notches, *IN_BAND))

    def by_depth(self, scores: Array, shallowest: float, emphasis: Array | float = 1.0) -> DepthScores:
        """Pool the witnesses' `scores` by stretch, each at the delay that its own angle gives a trial depth."""
        chosen, weights = self.witnesses
        stretch, slowness, _ = chosen
        weights = weights * emphasis * self.slants.cosine[slowness] ** 8
        depths = self.delays / ghost_delay(1.0, self.water)
        depths = depths[depths >= min(shallowest, depths[-3])]
        position = np.maximum(
            ghost_delay(depths, self.water, self.slants.cosine[slowness, None]) / self.delays[0] - 1, 0
        )
        below = np.minimum(position.astype(int), len(self.delays) - 2)
        lower, upper = (np.take_along_axis(scores, below + step, axis=1) for step in (0, 1))
        members = (stretch == np.arange(len(self.slants.stretches))[:, None]) * weights
        total = members.sum(axis=1)
        return DepthScores(
            members @ (lower + (position - below) * (upper - lower)) / (total[:, None] + 1e-30), depths, total
        )

    def along_cable(self, values: Array, known: Array) -> Array:
        """One value for each stretch that is `known`, as a smooth curve by channel."""
        from scipy.interpolate import CubicSpline

        centres, channels = self.slants.stretches.centres[known], np.arange(self.slants.stretches.length)
        if len(centres) < 2:
            return np.full(len(channels), values[known][0])
        curve, inside = (
            CubicSpline(centres, values[known], bc_type="natural"),
            np.clip(channels, centres[0], centres[-1]),
        )
        reach = np.clip(channels - inside, -self.slants.stretches.size / 2, self.slants.stretches.size / 2)
        return curve(inside) + reach * curve(inside, 1)


def levelled(depths: Array) -> Array:
    """One depth for all channels, if they differ by no more than picks do."""
    low, middle, high = np.quantile(depths, (0.1, 0.5, 0.9))
    return np.full_like(depths, middle) if high - low < NEAR * middle else depths
