"""The low frequencies of dual-sensor data, where tow noise drowns Vz and pressure alone must serve."""

from dataclasses import dataclass

from deghost.gather import Array, Gather
from deghost.messages import InputError
from deghost.transforms.local_waves import LocalWaves
from deghost.transforms.tapers import hann_step


@dataclass(frozen=True)
class Merge:
    """Pressure alone under `low` Hz, both sensors over `high` Hz, and Hann tapers between. `high=0` is no merge."""

    low: float = 18.0
    high: float = 22.0

    def __post_init__(self) -> None:
        if self.high < 0 or (self.high and not 0 <= self.low <= self.high):
            raise InputError(f"flow={self.low:g} fhigh={self.high:g} is no band; give 0 <= flow <= fhigh, or fhigh=0")

    def share_of_vz(self, f: Array) -> Array:
        return hann_step(f, self.low, self.high) if self.high else hann_step(f, -2, -1)

    def blend(self, waves: LocalWaves, both: Gather, alone: Gather) -> Gather:
        """`both`, with the low band of `alone`."""
        change, share = waves.guide.like(alone - both).fx, 1 - self.share_of_vz(waves.plane.f)
        return both + waves.gather(lambda window: change[window] * share)


MERGE = Merge()
