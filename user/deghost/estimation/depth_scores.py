"""From the scores of local plane waves to a cable, which bends but cannot jump."""

from typing import NamedTuple

import numpy as np

from deghost.gather import Array
from deghost.transforms.peaks import best_trial
from deghost.transforms.tapers import hann_step
from deghost.transforms.windows import Windows

WEAK, STRONG, CERTAIN = 0.14, 0.4, 0.7
"""Scores from which a ghost is taken, from which it overrides a stated depth, and from which it has confidence 1."""
JUMP = (0.4, 1.5)  # What a change of log depth between spatial windows costs, and its square.
NEAR_PICK = 0.07  # In log depth. Depths this near have the same notch.
LEVEL_PULL = 0.3  # Where the ghost is faint, spatial windows with low scores keep to the level of the rest.
BENT = (0.01, 0.03)  # By how much a bent cable must fit better than a level one, to count at all and in full.
STIFFNESS = 0.02  # What a bend costs, against the pull of the spatial window with the most weight.


class DepthScores(NamedTuple):
    """By (spatial window, trial depth), where a full ghost scores about 1. The windows' `weights` add up to 1."""

    scores: Array
    weights: Array
    depths: Array

    def viterbi_path(self, allowed: Array | bool = True) -> Array:
        """The trial for each spatial window that gives the highest sum of scores, less the cost of its steps."""
        logs = np.log(self.depths, dtype=np.float32)
        steps = np.abs(logs - logs[:, None])
        cost = steps * (JUMP[0] + JUMP[1] * steps)
        totals = np.where(allowed, (self.weights / self.weights.max())[:, None] * self.scores, -1)
        for index in range(1, len(totals)):
            totals[index] += (totals[index - 1] - cost).max(axis=1)
        for index in range(len(totals) - 2, -1, -1):
            totals[index] -= cost[totals[index + 1].argmax()]
        return totals.argmax(axis=1)

    def cable(
        self, path: Array, spatial: Windows, confidence: float = 1.0, reliability: Array | float = 1.0
    ) -> tuple[float, Array]:
        """Near the depths `path`, the best level, and the depths by channel: level as far as bends explain no more."""
        trials, emphasis = np.log(self.depths), self.weights**2 / (self.weights @ self.weights)
        is_near = np.abs(trials - np.log(path)[:, None]) < NEAR_PICK
        near, around = np.where(is_near, self.scores, -1), np.where(is_near.any(axis=0), emphasis @ self.scores, -1)
        better = emphasis @ near.max(axis=1) / max(around.max(), 1e-3) - 1
        level, pull = float(np.exp(best_trial(around, trials))), LEVEL_PULL * (1 - confidence) + 1e-4
        weights, bent = reliability * self.weights / self.weights.max(), hann_step(better * confidence**2, *BENT)
        picks = (weights * np.exp(best_trial(near, trials)) + pull * level) / (weights + pull)
        return level, level + bent * (smooth_cable(picks, weights + pull, spatial) - level)


def smooth_cable(picks: Array, weights: Array, spatial: Windows) -> Array:
    """Depths by channel, on the curve that is nearest to the `picks` of the spatial windows and bends least."""
    if len(picks) < 3:
        return np.interp(np.arange(spatial.length), spatial.centres, picks)
    weights, bends = weights / weights.max(), np.diff(np.eye(len(picks)), 2, axis=0)
    nodes = np.linalg.solve(np.diag(weights) + STIFFNESS * bends.T @ bends, weights * picks)
    # The cable goes straight on past the outer windows' middles.
    nodes = np.concatenate([[2 * nodes[0] - nodes[1]], nodes, [2 * nodes[-1] - nodes[-2]]])
    places = spatial.centres[0] + spatial.hop * np.arange(-1, len(picks) + 1)
    return np.maximum(np.interp(np.arange(spatial.length), places, nodes), picks.min() / 2)
