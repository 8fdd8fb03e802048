"""A check that the cables of a spread lie side by side, in order."""

import numpy as np
from scipy import fft

from deghost.gather import Spread
from deghost.messages import InputError
from deghost.physics.water import Water
from deghost.transforms.peaks import peak_position


def require_cable_order(spread: Spread, water: Water, check: bool = True) -> None:
    """Reflections arrive soonest near the source and later to both sides; shuffled cables make them zigzag."""
    if len(spread.data) < 2:
        raise InputError("this is a single cable; put several on axis 3, or use a 2D program such as sfpzsum")
    if not check:
        return
    near = np.argsort(np.abs(spread.x))[: max(spread.nx // 4, 1)]
    spectra = fft.rfft(spread.data[:, near].astype(float), 2 * spread.nt)
    correlations = fft.fftshift(fft.irfft((spectra[1:] * spectra[:-1].conj()).sum(axis=1)), axes=-1)
    lags = (peak_position(correlations) - spread.nt) * spread.dt
    energy = np.square(spread.data[:, near], dtype=float).sum(axis=(1, 2))
    is_clear = correlations.max(axis=1) > 0.3 * np.sqrt(energy[1:] * energy[:-1])
    # Between neighbours, the lag can only grow; a diffraction's would do so as well.
    falls = np.diff(lags[is_clear]) < -0.25 * abs(spread.dy) / water.vel
    if falls.any():
        cable = int(np.flatnonzero(is_clear)[1:][falls][0]) + 1
        raise InputError(
            f"the cables seem to be in the wrong order: arrival times zigzag around cable {cable}; "
            "sort axis 3 by crossline position, or give check=n"
        )
