"""4D repeatability attributes (Klüver and Day, 2011, Figure 4)."""

import numpy as np
from scipy import fft

from deghost.gather import Axis, Gather, Panel
from deghost.messages import InputError
from deghost.transforms.peaks import peak_position

ATTRIBUTES = (
    "RMS base",
    "RMS monitor",
    "NRMS (%)",
    "Cross-correlation",
    "Time shift (s)",
    "Phase rotation (deg)",
    "RMS ratio",
)
UPSAMPLING = 8


def repeatability(base: Gather, monitor: Gather, *, start: float | None = None, end: float | None = None) -> Panel:
    """`ATTRIBUTES` for each trace, between `start` and `end` s.

    The shift is the lag of the cross-correlation's envelope, positive if the monitor is late; the rotation is the
    phase there, positive if the monitor leads. Dead traces give zeros.
    """
    base.require_same_grid(monitor=monitor)
    inside = (base.t >= (-np.inf if start is None else start) - 1e-9) & (
        base.t <= (np.inf if end is None else end) + 1e-9
    )
    if inside.sum() < 2:
        raise InputError(f"the window holds under two samples; choose it within {base.t[0]:g} to {base.t[-1]:g} s")
    a, b = (gather.data[:, inside].astype(float) for gather in (base, monitor))
    rms_a, rms_b, rms_difference = (np.sqrt(np.square(part).mean(axis=1)) for part in (a, b, b - a))
    size, live = 2 * a.shape[1], (rms_a > 0) & (rms_b > 0)
    cross = fft.rfft(b, size) * fft.rfft(a, size).conj()
    cross[:, 1:-1] *= 2
    analytic = fft.fftshift(fft.ifft(cross, UPSAMPLING * size), axes=-1) * UPSAMPLING
    lag = (peak_position(np.abs(analytic)) - analytic.shape[1] // 2) / UPSAMPLING
    phase = np.angle((cross * np.exp(2j * np.pi * fft.rfftfreq(size) * lag[:, None])).sum(axis=1), deg=True)
    correlation = analytic.real.max(axis=1) / (a.shape[1] * rms_a * rms_b + 1e-300)
    nrms = 200 * rms_difference / (rms_a + rms_b + 1e-300)
    ratio = np.divide(rms_b, rms_a, out=np.zeros_like(rms_a), where=live)
    values = np.stack([rms_a, rms_b, nrms, correlation, lag * base.dt * live, phase * live, ratio], axis=-1)
    return Panel(values, (Axis(len(ATTRIBUTES), 1.0, 1.0, "Attribute"), base.axes[1]))
