"""The water and its surface."""

from dataclasses import dataclass

from deghost.messages import InputError


@dataclass(frozen=True)
class Water:
    """Velocity in m/s, density in kg/m3, and the magnitude of the sea surface's reflectivity."""

    vel: float = 1500.0
    rho: float = 1025.0
    r0: float = 1.0

    def __post_init__(self) -> None:
        if not 1000 <= self.vel <= 2000:
            raise InputError(f"vel={self.vel:g} is no water velocity; give it in m/s, such as vel=1500")
        if not 500 <= self.rho <= 2000:
            raise InputError(f"rho={self.rho:g} is no water density; give it in kg/m3, such as rho=1025")
        if not 0 <= self.r0 <= 1:
            raise InputError(f"r0={self.r0:g} is no reflectivity; give its magnitude, from 0 to 1")

    @property
    def impedance(self) -> float:
        return self.rho * self.vel


SEAWATER = Water()
