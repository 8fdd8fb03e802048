"""The low frequencies of dual-sensor data, where tow noise drowns Vz and pressure alone must serve."""

from dataclasses import dataclass

from deghost.gather import Array, Depth, Gather
from deghost.messages import InputError
from deghost.methods.single_sensor import upgoing_fx
from deghost.transforms.fk import PlaneWaves
from deghost.transforms.noise import estimate_noise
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

    def rebuild(self, scaled_vz: Array, plane: PlaneWaves, p: Gather, depth: Depth | None) -> Array:
        """Replace the low band of F Vz, given as (channel, frequency), in place (Day et al., 2013, equation 6)."""
        if depth is not None and self.high:
            band = int((plane.f <= self.high).sum())
            spectra = plane.to_fx(p)[:, :band]
            rebuilt = spectra - 2 * upgoing_fx(plane, spectra, estimate_noise(p), depth)
            scaled_vz[:, :band] = rebuilt + self.share_of_vz(plane.f[:band]) * (scaled_vz[:, :band] - rebuilt)
        return scaled_vz


MERGE = Merge()
