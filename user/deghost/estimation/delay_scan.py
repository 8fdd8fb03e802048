"""Scores of trial ghost delays on one sensor's local plane waves, and the depth that they agree on."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import fft, ndimage

from deghost.estimation.depth_scores import DepthScores
from deghost.gather import Array, Gather
from deghost.physics.ghost import ghost_delay, power
from deghost.physics.water import Water
from deghost.transforms.tapers import hann_step
from deghost.transforms.taup_panels import Cells, TaupPanels

SLOWNESSES_PER_WINDOW = 3  # Weaker cells hold mostly the transform's tails.
DELAYS_PER_PERIOD = 16  # Of the shortest waves. Enough to interpolate the peak.
STEEPEST_COSINE = 0.35  # Flatter waves are mostly guided ones.
LOUDNESS = 0.1  # Windows count by this power of their energy, so that the whole gained record has a part.
NEIGHBOURS = 5  # A window counts by its share of the loudest among this many.
SILENCE = 1e-9  # Of the loudest cell's energy. Under it lies only rounding.
IN_BAND = (0.85, 0.65)  # Of the highest frequency. A wave whose notch lies past the band has nothing to tell.
WHITENING = 0.22  # The width of the smoothing that gives the wavelet's spectrum, as a share of the notches' spacing.


class DelayScan:
    """The cells of `p` that can show a ghost from up to `deepest` m: the strongest few slownesses of each window."""

    def __init__(self, p: Gather, taup: TaupPanels, deepest: float, seconds: float | None, water: Water) -> None:
        self.water, self.taup = water, taup
        longest = float(ghost_delay(deepest, water))
        self.cells = Cells.for_delay(self.taup, longest, seconds)
        self.panels = self.taup.forward(p)
        self.delays = np.linspace(
            0, longest, max(int(DELAYS_PER_PERIOD * longest * self.taup.f[-1]), 16) + 1, dtype="f4"
        )[1:]
        # Padding samples the notches finely enough to sum over them.
        self.size = 2 * self.cells.size
        f = fft.rfftfreq(self.size, self.taup.tau.d)
        self.omega = (2 * np.pi * f[f <= self.taup.f[-1]]).astype(np.float32)
        self._pieces = self.cells.tapered(self.panels / (np.abs(self.panels).max() or np.float32(1)))
        self.energy = np.einsum("...t,...t", self._pieces, self._pieces)

    def spectra(self, chosen: tuple[Array, ...]) -> Array:
        """Of the chosen cells, each scaled to unit energy."""
        spectra = fft.rfft(self._pieces[chosen], self.size)[:, : len(self.omega)]
        return spectra / np.sqrt(power(spectra).sum(axis=1, keepdims=True) + np.float32(1e-30))

    @cached_property
    def strong_cells(self) -> tuple[tuple[Array, ...], Array]:
        """The cells to pool, and their weights. Late, weak windows count too, if they stand out from their noise."""
        energy = self.energy * (self.taup.cosine[:, None] > STEEPEST_COSINE)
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
        """`by_depth` of the strong cells' scores, for a cable near `depth`.

        The wavelet's slope would pull a pick off the notch, so it is taken out.
        """
        spectra, spacing = self.spectra(self.strong_cells[0]), 2 * np.pi / ghost_delay(depth, self.water)
        means = np.exp(-0.5 * np.square((self.omega[:, None] - self.omega) / (WHITENING * spacing)), dtype=np.float32)
        smooth = power(spectra) @ (means / means.sum(axis=0))
        spectra /= np.sqrt(smooth + 0.02 * smooth.max(axis=1, keepdims=True, initial=0) + np.float32(1e-30))
        notches = spacing / self.taup.cosine[self.strong_cells[0][1]] / (2 * np.pi * self.taup.f[-1])
        return self.by_depth(score(spectra), shallowest, 0.02 + hann_step(notches, *IN_BAND))

    def by_depth(self, scores: Array, shallowest: float, emphasis: Array | float = 1.0) -> DepthScores:
        """Pool the strong cells' `scores`, each at the delay that its own angle gives a trial depth."""
        chosen, weights = self.strong_cells
        spatial_window, slowness, _ = chosen
        weights = weights * emphasis * self.taup.cosine[slowness] ** 8
        depths = self.delays / ghost_delay(1.0, self.water)
        depths = depths[depths >= min(shallowest, depths[-3])]
        position = np.maximum(ghost_delay(depths, self.water, self.taup.cosine[slowness, None]) / self.delays[0] - 1, 0)
        below = np.minimum(position.astype(int), len(self.delays) - 2)
        lower, upper = (np.take_along_axis(scores, below + step, axis=1) for step in (0, 1))
        members = (spatial_window == np.arange(len(self.taup.spatial))[:, None]) * weights
        total = members.sum(axis=1) + 1e-30
        means = members @ (lower + (position - below) * (upper - lower)) / total[:, None]
        return DepthScores(means, total / total.sum(), depths)
