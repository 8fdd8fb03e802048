"""Scores of trial ghost delays on one sensor's local plane waves, and the depth that they agree on."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from deghost.gather import Array, Gather
from deghost.physics.ghost import ghost_delay, power
from deghost.physics.water import Water
from deghost.transforms.local_waves import Cells, Windowing, local_waves
from deghost.transforms.noise import NoiseSpectrum
from deghost.transforms.peaks import best_trial

SLOWNESSES_PER_WINDOW = 3
DELAYS_PER_PERIOD = 16
STEEPEST_COSINE = 0.35


class DepthScores(NamedTuple):
    """Mean score by (stretch, trial depth), and each stretch's weight of evidence."""

    scores: Array
    depths: Array
    weights: Array

    def best(self, scores: Array | None = None) -> Array:
        return best_trial(self.scores if scores is None else scores, self.depths)

    @property
    def overall(self) -> Array:
        return self.weights @ self.scores / (self.weights.sum() + 1e-30)


class DelayScan:
    """The cells of `p` that can show a ghost from up to `deepest` m: the strongest few slownesses of each window."""

    def __init__(
        self, p: Gather, noise: NoiseSpectrum, deepest: float, windowing: Windowing, water: Water, vlmo: float | None
    ) -> None:
        self.water, self.noise = water, noise
        self.waves = local_waves(p, self.noise, windowing, water, vlmo)
        longest = float(ghost_delay(deepest, water))
        self.cells = Cells.for_delay(self.waves, longest, windowing.seconds)
        self.panels = self.waves.forward(p)
        self.delays = np.linspace(
            0, longest, max(int(DELAYS_PER_PERIOD * longest * self.waves.f[-1]), 16) + 1, dtype="f4"
        )[1:]
        # Padding samples the notches finely enough to sum over them.
        self.size = 2 * self.cells.windows.size
        f = fft.rfftfreq(self.size, self.waves.tau.d)
        self.omega = (2 * np.pi * f[f <= self.waves.f[-1]]).astype(np.float32)
        self._pieces = self.cells.tapered(self.panels / (np.abs(self.panels).max() or np.float32(1)))
        self.energy = np.einsum("...t,...t", self._pieces, self._pieces)

    def spectra(self, chosen: tuple[Array, ...], panels: Array | None = None) -> Array:
        """Of the chosen cells, each scaled to unit energy. `panels` stands in for those of P."""
        pieces = (
            self._pieces if panels is None else self.cells.tapered(panels / (np.abs(panels).max() or np.float32(1)))
        )
        spectra = fft.rfft(pieces[chosen], self.size)[:, : len(self.omega)]
        return spectra / np.sqrt(power(spectra).sum(axis=1, keepdims=True) + np.float32(1e-30))

    @cached_property
    def witnesses(self) -> tuple[tuple[Array, ...], Array]:
        """The cells to pool, and their weights. Late, weak windows count too, if they stand out from their noise."""
        energy = self.energy * (self.waves.cosine[:, None] > STEEPEST_COSINE)
        strongest = energy.max(axis=1, keepdims=True) + 1e-30
        contrast = np.clip(1 - 3 * np.median(self.energy, axis=1, keepdims=True) / strongest, 0, 1)
        weights = (energy / strongest) ** 2 * contrast * (strongest / strongest.max(axis=2, keepdims=True)) ** 0.35
        rank = min(SLOWNESSES_PER_WINDOW, energy.shape[1])
        chosen = np.nonzero((energy >= np.sort(energy, axis=1)[:, -rank, None]) & (weights > 0.02))
        return chosen, weights[chosen]

    def by_depth(self, scores: Array, shallowest: float, emphasis: Array | float = 1.0) -> DepthScores:
        """Pool the witnesses' `scores` by stretch, each at the delay that its own angle gives a trial depth."""
        chosen, weights = self.witnesses
        stretch, slowness, _ = chosen
        weights = weights * emphasis
        depths = self.delays / ghost_delay(1.0, self.water)
        depths = depths[depths >= min(shallowest, depths[-3])]
        position = np.maximum(
            ghost_delay(depths, self.water, self.waves.cosine[slowness, None]) / self.delays[0] - 1, 0
        )
        below = np.minimum(position.astype(int), len(self.delays) - 2)
        lower, upper = (np.take_along_axis(scores, below + step, axis=1) for step in (0, 1))
        members = (stretch == np.arange(len(self.waves.stretches))[:, None]) * weights
        total = members.sum(axis=1)
        return DepthScores(
            members @ (lower + (position - below) * (upper - lower)) / (total[:, None] + 1e-30), depths, total
        )

    def along_cable(self, values: Array, known: Array) -> Array:
        """One value for each stretch that is `known`, as a smooth curve by channel."""
        from scipy.interpolate import CubicSpline

        centres, channels = self.waves.stretches.centres[known], np.arange(self.waves.stretches.length)
        if len(centres) < 2:
            return np.full(len(channels), values[known][0])
        curve, inside = (
            CubicSpline(centres, values[known], bc_type="natural"),
            np.clip(channels, centres[0], centres[-1]),
        )
        reach = np.clip(channels - inside, -self.waves.stretches.size / 2, self.waves.stretches.size / 2)
        return curve(inside) + reach * curve(inside, 1)
