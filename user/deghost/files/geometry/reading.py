"""What the user says about a file, over what its headers say."""

from typing import NamedTuple

from deghost.files.units import LENGTH


class Reading(NamedTuple):
    """The parameters of sfshotread that decide which trace goes where. None leaves a choice to the headers."""

    dt: float | None = None
    dx: float | None = None
    x0: float | None = None
    unit: str | None = None
    format: str | None = None
    key: str | None = None
    nchan: int | None = None
    channels: str | None = None

    @property
    def metre(self) -> float:
        """The headers' unit of length."""
        return LENGTH[self.unit or "m"]

    @property
    def chosen(self) -> slice:
        """The traces of each record that may be channels."""
        first, _, last = (self.channels or ":").partition(":")
        return slice(int(first or 1) - 1, int(last) if last else None)
