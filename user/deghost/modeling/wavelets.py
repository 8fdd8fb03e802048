"""Source wavelets, as spectra at real or complex frequencies in Hz."""

from dataclasses import dataclass

import numpy as np

from deghost.gather import Array
from deghost.messages import InputError, require_choice

KINDS = ("broadband", "ricker", "airgun", "boomer")
BUBBLES = 5


@dataclass(frozen=True)
class Wavelet:
    """`ricker` peaks at `peak` Hz. `broadband` is zero phase and flat from `low` to `high` Hz.

    `airgun` is minimum phase in that band, with a bubble every `bubble` s. `boomer` has no bubble.
    """

    kind: str = "broadband"
    peak: float = 40.0
    low: float = 5.0
    high: float = 90.0
    bubble: float = 0.11

    def __post_init__(self) -> None:
        require_choice("wavelet", self.kind, KINDS)
        if not 0 < self.low < self.high:
            raise InputError(f"flow={self.low:g} fhigh={self.high:g} is no band; give 0 < flow < fhigh")

    def __call__(self, f: Array) -> Array:
        if self.kind == "ricker":
            square = np.square(f / self.peak)
            return square * np.exp(1 - square)
        if self.kind == "broadband":
            return np.square(np.expm1(-np.square(f / (0.9 * self.low)))) * np.exp(-((f / (1.05 * self.high)) ** 8))
        # Each bubble pulse is weaker and duller than the last.
        pulse = 0.6 * np.exp(-2j * np.pi * f * self.bubble) / (1 + 1j * f * self.bubble / 4)
        band = _butterworth(self.low / (1j * f + 1e-9), 3) * _butterworth(1j * f / self.high, 14)
        return band if self.kind == "boomer" else band * sum(pulse**n for n in range(BUBBLES + 1))


def _butterworth(s: Array, order: int) -> Array:
    poles = np.exp(1j * np.pi * (2 * np.arange(order) + order + 1) / (2 * order))
    return 1 / np.prod(1 - np.asarray(s)[..., None] / poles, axis=-1)


BROADBAND = Wavelet()
