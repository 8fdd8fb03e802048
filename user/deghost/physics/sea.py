"""The shape of the sea surface: elevation in m, positive up."""

import numpy as np

from deghost.gather import Array, Axis, Panel
from deghost.messages import InputError

FADE_STEPS = 20  # An abrupt end of the sea would diffract.
CLEARANCE = 0.03  # The least share of the cable's depth that has to stay above it.
UPSAMPLING_TAPS = 8  # Of Lanczos' kernel.


def resample_sea(sea: Panel, start: float, stop: float, step: float, cable: Array) -> Panel:
    """The sea from `start` to `stop`. It has to cover the `cable`'s offsets; beyond its ends, it calms to level."""
    axis = sea.axes[0]
    x, elevation = axis.values[:: int(np.sign(axis.d))], np.asarray(sea.data, float).ravel()[:: int(np.sign(axis.d))]
    if axis.n < 2 or x[0] > cable.min() + abs(axis.d) or x[-1] < cable.max() - abs(axis.d):
        raise InputError(
            f"the sea runs from {x[0]:g} to {x[-1]:g} m, but the cable from {cable.min():g} to {cable.max():g} m; "
            "give a sea that covers the cable, on the same coordinate"
        )
    fine = Axis(int((stop - start) / step) + 1, step, start, "Offset", "m")
    inside = np.clip(fine.values, x[0], x[-1])
    # Straight lines between coarse samples would add corners, which scatter.
    position = (inside - x[0]) / abs(axis.d)
    taps = np.floor(position)[:, None] + np.arange(1 - UPSAMPLING_TAPS // 2, 1 + UPSAMPLING_TAPS // 2)
    lags = position[:, None] - taps
    weights = np.sinc(lags) * np.sinc(2 * lags / UPSAMPLING_TAPS)
    smooth = (weights * elevation[np.clip(taps, 0, axis.n - 1).astype(int)]).sum(axis=1) / weights.sum(axis=1)
    mean = elevation.mean()
    return Panel(mean + (smooth - mean) * np.exp(-np.square((fine.values - inside) / (FADE_STEPS * step))), (fine,))


def require_clearance(sea: Panel, x: Array, depths: Array) -> None:
    cover = depths + np.interp(x, sea.axes[0].values, sea.data)
    if (cover < CLEARANCE * depths).any():
        raise InputError(
            f"the sea dips to the cable at {x[cover.argmin()]:g} m; check depth=, and that the sea is elevation "
            "in m, positive up, about the mean level"
        )
