"""PyLops' results over a few settings. The benchmark keeps the best, with the truth at hand."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pylops.optimization.basic import cgls
from pylops.waveeqprocessing import Deghosting, WavefieldDecomposition

from deghost import Gather, Water
from deghost.gather import Array

WATER = Water()
ITERATIONS = (2, 4, 8, 15, 30, 60)
TAPERS = ((70, 40), (90, 30), (90, 10), (95, 4), (99, 2), (100, 2))
"""The share of the critical angle in percent, and the taper's length."""
PADDING = 1.1
"""Its ghost is periodic in time, so without padding the first arrivals would wrap around to the end."""


def separations(p: Gather, vz: Gather) -> Iterator[Gather]:
    sizes = tuple(2 ** int(np.ceil(np.log2(2 * n))) for n in (p.nx, p.nt))
    grid = (p.nt, p.nx, p.dt, abs(p.dx), WATER.rho, WATER.vel)
    for critical, taper in TAPERS:
        settings = {"nffts": sizes, "critical": critical, "ntaper": taper, "kind": "analytical"}
        yield p.like(WavefieldDecomposition(p.data, vz.data, *grid, **settings)[0].real)


def deghostings(p: Gather, depth: float) -> Iterator[Gather]:
    nt = 2 * round(PADDING * p.nt / 2)
    data, iterates = np.pad(p.data, ((0, 0), (0, nt - p.nt))).T.astype(float), []

    def keep(model: Array) -> None:
        iterates.append(model.real.reshape(nt, p.nx)[: p.nt].T.astype(np.float32))

    def solver(operator: Any, samples: Array) -> Any:
        return cgls(operator, samples, np.zeros_like(samples), niter=ITERATIONS[-1], tol=0, callback=keep)

    settings = {"win": np.ones(data.shape), "npad": 41, "ntaper": 3, "solver": solver, "dtype": "float64"}
    Deghosting(data, nt, p.nx, p.dt, abs(p.dx), WATER.vel, depth, **settings)
    return (p.like(iterates[count - 1]) for count in ITERATIONS)
