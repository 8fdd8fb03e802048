"""A phase shift that varies along the cable, written as a short sum of constant ones."""

from collections.abc import Callable, Iterator
from functools import reduce

import numpy as np

from deghost.gather import Array, Depth, Gather, flat_depth


def depth_nodes(depths: Array, wavenumber: float, spare: int = 4) -> Iterator[tuple[float, Array]]:
    """(node, share by channel), with exp(i kz depths) = sum of share * exp(i kz node) up to kz = `wavenumber`."""
    from numpy.polynomial import chebyshev

    middle, half = (depths.max() + depths.min()) / 2, max(np.ptp(depths) / 2, 1e-6)
    degree = int(wavenumber * half) + spare
    nodes = chebyshev.chebpts1(degree + 1)
    shares = chebyshev.chebvander((depths - middle) / half, degree) @ np.linalg.inv(chebyshev.chebvander(nodes, degree))
    for node, share in zip(nodes, shares.T, strict=True):
        yield float(middle + half * node), share.astype(np.float32)


def at_local_depth(deghost: Callable[[float], Gather], depth: Depth, wavenumber: float) -> Gather:
    """Each channel of `deghost` at its own depth, for a ghost operator that has no pole."""
    level = flat_depth(depth)
    if level is not None:
        return deghost(level)
    parts = (deghost(node) * share[:, None] for node, share in depth_nodes(np.asarray(depth), 2 * wavenumber))
    return reduce(Gather.__add__, parts)
