"""Crossline slowness by the time gradient ratio, rho (dVy/dt) / (dP/dt) (Koene, 2016, equations 3-6 and 3-10)."""

from dataclasses import dataclass

import numpy as np

from deghost.estimation.band import dominant_period
from deghost.gather import Array, Gather
from deghost.messages import InputError, require_choice
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import incidence_cosine
from deghost.transforms import fft
from deghost.transforms.smoothing import local_mean, running_max

SMOOTHINGS = ("ratio", "median", "median1d", "none")
DERIVATIVES = ("fourier", "stencil")
REACH_PERIODS, PEAK_PERIODS = 0.8, 30  # About a pulse, and the reach of a loud event's leak.


@dataclass(frozen=True)
class Ratio:
    """How the ratio is taken.

    `ratio` divides local sums over `seconds` and 3 traces, which is the least-squares slowness. `median` is the
    thesis' cascade of `passes` filters of `size` by `size` samples, and `median1d` runs along time only.
    Samples of dP/dt under `threshold` times its peak count for nothing; for `ratio`, that is the peak around them.
    `seconds` None is about one period of the waves.
    """

    smoothing: str = "ratio"
    derivative: str = "fourier"
    threshold: float = 0.01
    seconds: float | None = 0.025
    size: int = 5
    passes: int = 2

    def __post_init__(self) -> None:
        require_choice("smoothing", self.smoothing, SMOOTHINGS)
        require_choice("derivative", self.derivative, DERIVATIVES)
        if self.size % 2 == 0:
            raise InputError(f"a median over {self.size} samples has no middle; give an odd size")


RATIO = Ratio(seconds=None)


def time_gradient_ratio(
    p: Array,
    vy: Array,
    dt: float,
    period: float,
    *,
    px: Array | float = 0.0,
    ratio: Ratio = RATIO,
    water: Water = SEAWATER,
) -> Array:
    """py in s/m from P and rho c Vy as (..., trace, time), clipped to what each trace's inline slowness leaves."""
    dp, dvy = (_derivative(traces, ratio.derivative) for traces in (p, vy))
    peak = np.abs(dp).max(axis=(-2, -1), keepdims=True) + np.float32(1e-30)
    dp, dvy = dp / peak, dvy / (water.vel * peak)
    limit = np.asarray(incidence_cosine(water.vel, px) / water.vel, np.float32)[..., None]
    if ratio.smoothing == "ratio":
        reach = (REACH_PERIODS * period if ratio.seconds is None else ratio.seconds) / dt
        cross, energy = (local_mean(dp * other, reach) for other in (dvy, dp))
        around = running_max(np.square(dp).max(axis=-2, keepdims=True), round(PEAK_PERIODS * period / dt))
        return np.clip(cross / (energy + (ratio.threshold / 10) ** 2 * around + 1e-30), -limit, limit)
    from scipy.ndimage import median_filter

    py = np.clip(np.divide(dvy, dp, out=np.zeros_like(dp), where=np.abs(dp) > ratio.threshold), -limit, limit)
    for _ in range(ratio.passes if ratio.smoothing != "none" else 0):
        py = median_filter(
            py, (ratio.size if ratio.smoothing == "median" else 1, ratio.size), mode="nearest", axes=(-2, -1)
        )
    return np.clip(py, -limit, limit)


def crossline_slowness(
    p: Gather, vy: Gather, *, slanted: bool = False, ratio: Ratio = RATIO, water: Water = SEAWATER
) -> Gather:
    """`time_gradient_ratio` on a gather, or if `slanted` on a tau-p panel whose second axis is px."""
    p.require_same_grid(vy=vy)
    lateral, px = vy.data * water.impedance, p.x if slanted else 0.0
    return p.like(time_gradient_ratio(p.data, lateral, p.dt, dominant_period(p), px=px, ratio=ratio, water=water))


def _derivative(traces: Array, kind: str) -> Array:
    """Per sample; the interval cancels in the ratio."""
    if kind == "stencil":
        near, far = (np.roll(traces, -step, -1) - np.roll(traces, step, -1) for step in (1, 2))
        return (8 * near - far) / 12
    nt = traces.shape[-1]
    return fft.irfft(fft.rfft(traces) * (2j * np.pi * fft.rfftfreq(nt)).astype(np.complex64), nt)
