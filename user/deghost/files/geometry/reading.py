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
    vzchannels: str | None = None
    order: str | None = None
    """The key by which the traces were gathered, if they did not lie so. It is found, and never given."""

    @property
    def metre(self) -> float:
        """The headers' unit of length."""
        return LENGTH[self.unit or "m"]

    @property
    def chosen(self) -> slice:
        """The traces of each record that may be channels."""
        return _range(self.channels or ":")

    @property
    def chosen_vz(self) -> slice:
        """Those that are Vz, whatever their code."""
        return _range(self.vzchannels) if self.vzchannels else slice(0)


def _range(text: str) -> slice:
    first, last, step, *_ = *text.split(":"), ""
    return slice(int(first or 1) - 1, int(last) if last else None, int(step or 1))
