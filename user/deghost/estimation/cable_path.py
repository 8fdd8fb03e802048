"""From scores by stretch and trial depth to a cable, which bends but cannot jump."""

import numpy as np

from deghost.gather import Array
from deghost.transforms.windows import Windows

STIFFNESS = 0.02
"""What a bend costs, against the pull of a stretch with the best evidence."""


def likeliest_path(scores: Array, cost: Array) -> Array:
    """The trial for each stretch that gives the highest sum of `scores`, less the `cost` by (from, to) of each step."""
    totals = scores.copy()
    for stretch in range(1, len(totals)):
        totals[stretch] += (totals[stretch - 1] - cost).max(axis=1)
    for stretch in range(len(totals) - 2, -1, -1):
        totals[stretch] -= cost[totals[stretch + 1].argmax()]
    return totals.argmax(axis=1)


def smooth_cable(picks: Array, weights: Array, stretches: Windows) -> Array:
    """Depths by channel, on the curve that is nearest to the `picks` of the stretches and bends least."""
    if len(picks) < 3:
        return np.interp(np.arange(stretches.length), stretches.centres, picks)
    weights, bends = weights / weights.max(), np.diff(np.eye(len(picks)), 2, axis=0)
    nodes = np.linalg.solve(np.diag(weights) + STIFFNESS * bends.T @ bends, weights * picks)
    # The cable goes straight on past the outer stretches' middles.
    nodes = np.concatenate([[2 * nodes[0] - nodes[1]], nodes, [2 * nodes[-1] - nodes[-2]]])
    places = stretches.centres[0] + stretches.hop * np.arange(-1, len(picks) + 1)
    return np.maximum(np.interp(np.arange(stretches.length), places, nodes), picks.min() / 2)
