"""The count of what was repaired on a record."""

from collections.abc import Iterable
from typing import NamedTuple

from deghost.messages import counted


class Faults(NamedTuple):
    spikes: int = 0
    bursts: int = 0
    noisy_channels: int = 0
    reversed_channels: int = 0

    def counts(self) -> dict[str, int]:
        """By the name of one."""
        return dict(zip(("spike", "burst of swell noise", "noisy channel", "reversed channel"), self, strict=True))

    @staticmethod
    def total(several: Iterable["Faults"]) -> "Faults":
        return Faults(*map(sum, zip(*several, strict=True)))

    def __str__(self) -> str:
        return counted(self.counts())


NO_FAULTS = Faults()
