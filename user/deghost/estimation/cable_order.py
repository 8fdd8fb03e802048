"""A check that the cables of a spread lie side by side, in order."""

import numpy as np
from scipy import fft

from deghost.gather import Gather, Spread
from deghost.messages import InputError, note
from deghost.physics.water import Water
from deghost.transforms.peaks import peak_position

CLEAR_FLUX = 0.3  # A correlation that neither noise nor diffractions from the side reach.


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


def with_outward_vy(vy: Gather, p: Gather) -> Gather:
    """Energy flows away from the source, so the correlation of P with Vy rises with the crossline offset.

    Only a spread shows that, and only methods across cables need the sign.
    """
    if not isinstance(p, Spread) or len(p.data) < 2:
        return vy
    on_p, on_vy = (np.diff(own.data[:, :: max(p.nx // 16, 1)].astype(float)) for own in (p, vy))  # Without tow noise.
    flux, *powers = ((one * other).sum(axis=(1, 2)) for one, other in ((on_p, on_vy), (on_p, on_p), (on_vy, on_vy)))
    correlation, sides = flux / np.sqrt(powers[0] * powers[1].mean() + 1e-300), p.y / np.abs(p.y).max()
    if correlation @ sides > -CLEAR_FLUX * np.abs(sides).sum():
        return vy
    note("Vy points to smaller crossline offsets, so its sign was changed; vyflip=n keeps it")
    return vy * -1
