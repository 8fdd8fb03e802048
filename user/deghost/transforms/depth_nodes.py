"""A phase shift that varies along the cable, written as a short sum of constant ones."""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from deghost.gather import Array


def depth_nodes(depths: Array, wavenumber: float) -> Iterator[tuple[float, Array]]:
    """(node, share by channel), with exp(i kz depths) = sum of share * exp(i kz node) up to kz = `wavenumber`."""
    middle, half = (depths.max() + depths.min()) / 2, max(np.ptp(depths) / 2, 1e-6)
    degree = int(wavenumber * half) + 4
    nodes = chebyshev.chebpts1(degree + 1)
    shares = chebyshev.chebvander((depths - middle) / half, degree) @ np.linalg.inv(chebyshev.chebvander(nodes, degree))
    for node, share in zip(nodes, shares.T, strict=True):
        yield float(middle + half * node), share.astype(np.float32)
