"""The direct wave of a profile, which is nearly the same on every trace, and has died away before the seabed."""

import numpy as np

from deghost.conditioning.direct_path import ONSET_OVER_BACKGROUND
from deghost.gather import Array, Gather
from deghost.operators.conditioning import Step
from deghost.transforms.smoothing import block_powers

LOUDER = 100  # In power, than all that follows. A weaker one does the filter no harm, and stays.
SILENT, PAST_MULTIPLE = 2.0, 2.2
"""It is no seabed if the record then falls to this many times its least power, until this many times its own time."""
COMPONENTS = 3  # For its amplitude, and the small changes of its time and shape.
UNLIKE = 0.05  # They leave less than this share of its amplitude, and more of a seabed under a swell.


def design_direct_removal(p: Gather, period: float) -> Step | None:
    """A Karhunen-Loève filter on the time ahead of the seabed. None unless the first arrival surely is direct."""
    size = max(round(period / p.dt), 1)
    level = block_powers(p.data, size).mean(axis=0)
    peak = int(level.argmax())
    risen = np.flatnonzero(level[peak:] > ONSET_OVER_BACKGROUND * np.minimum.accumulate(level[peak:]))
    if not len(risen) or p.nx < 4 * COMPONENTS:
        return None
    seabed = peak + int(risen[0])
    is_apart = level[peak:seabed].min() < SILENT * level[level > 0].min()
    is_early = PAST_MULTIPLE * p.t[peak * size] < p.t[seabed * size]
    if not (is_apart and is_early and level[peak] > LOUDER * level[seabed:].max()):
        return None
    ahead = slice((seabed - 1) * size)
    _, sizes, shapes = np.linalg.svd(p.data[:, ahead].astype(float), full_matrices=False)
    if np.linalg.norm(sizes[COMPONENTS:]) > UNLIKE * np.linalg.norm(sizes):
        return None
    shapes = shapes[:COMPONENTS]

    def subtract(traces: Array) -> None:
        traces[:, ahead] -= traces[:, ahead] @ shapes.T @ shapes

    return subtract
