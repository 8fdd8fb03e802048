"""Arrays that carry their coordinates. Everything is in SI units."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np

from deghost.messages import InputError

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Depth: TypeAlias = float | Array
"""One depth in m for the whole cable, or one for each channel."""
LEVEL_WITHIN, SAME_SAMPLING = 2e-3, 2e-5
LARGEST_JUMP = 3
"""Of the median depth. No cable does that, but a null value does."""


class Axis(NamedTuple):
    """A regular axis, as in an RSF header."""

    n: int
    d: float = 1.0
    o: float = 0.0
    label: str = ""
    unit: str = ""

    @property
    def values(self) -> Array:
        return self.o + self.d * np.arange(self.n)


class Panel(NamedTuple):
    """Any other regular array, such as picks or a sea surface. `axes` runs fastest first, as in RSF."""

    data: Array
    axes: tuple[Axis, ...]


class Grid(NamedTuple):
    """What an operator needs to know of a gather. Gathers with equal grids share their operators."""

    nt: int
    dt: float
    nx: int
    dx: float
    side: int = 0
    """+1 or -1 if all offsets have that sign, else 0."""


@dataclass(frozen=True, eq=False)
class Gather:
    """One cable's record as (channel, time). `x0` is the first channel's offset from the source."""

    data: Array
    _: KW_ONLY
    dt: float
    dx: float
    t0: float = 0.0
    x0: float = 0.0

    def __post_init__(self) -> None:
        if np.iscomplexobj(self.data):
            raise InputError("the samples are complex; give real traces in time")
        object.__setattr__(self, "data", np.asarray(self.data, np.float32))
        for name in ("dt", "dx"):  # numpy's own doubles would double the precision, and the cost, of every filter.
            object.__setattr__(self, name, float(getattr(self, name)))
        if self.data.ndim != len(self.axis_names) or not self.data.size:
            raise InputError(f"the samples have shape {self.data.shape}; give ({', '.join(self.axis_names)})")
        if not (self.dt > 0 and abs(self.dx) > 0):
            raise InputError(f"dt={self.dt} and dx={self.dx} are not a sampling; give dt > 0 and dx other than 0")

    @property
    def axis_names(self) -> tuple[str, ...]:
        return ("channel", "time")

    @property
    def nt(self) -> int:
        return int(self.data.shape[-1])

    @property
    def nx(self) -> int:
        return int(self.data.shape[-2])

    @property
    def axes(self) -> tuple[Axis, ...]:
        return Axis(self.nt, self.dt, self.t0, "Time", "s"), Axis(self.nx, self.dx, self.x0, "Offset", "m")

    @property
    def t(self) -> Array:
        return self.axes[0].values

    @property
    def x(self) -> Array:
        return self.axes[1].values

    @property
    def peak(self) -> float:
        """The largest magnitude, or 1 for silence: what to divide by before squaring in single precision."""
        return float(max(self.data.max(), -self.data.min())) or 1.0

    @property
    def distance(self) -> Array:
        """Horizontal distance of each channel from the source."""
        return np.abs(self.x)

    @property
    def grid(self) -> Grid:
        last = self.x0 + self.dx * (self.nx - 1)
        return Grid(self.nt, self.dt, self.nx, self.dx, int(np.sign(last)) if self.x0 * last > 0 else 0)

    def like(self, data: Array) -> Self:
        """Other samples on the same coordinates."""
        return replace(self, data=data)

    def require_same_grid(self, of: str = "the pressure", /, **others: "Gather | None") -> None:
        for name, other in others.items():
            if other is not None and (
                other.data.shape != self.data.shape
                or max(abs(other.dt / self.dt - 1), abs(other.dx / self.dx - 1)) > SAME_SAMPLING
            ):
                raise InputError(f"{name} is on another grid than {of}; window or resample it to match")

    def __add__(self, other: Self) -> Self:
        return self.like(self.data + other.data)

    def __sub__(self, other: Self) -> Self:
        return self.like(self.data - other.data)

    def __mul__(self, factor: float | Array) -> Self:
        return self.like(self.data * factor)

    def __truediv__(self, divisor: float) -> Self:
        return self.like(self.data / divisor)


@dataclass(frozen=True, eq=False, kw_only=True)
class Spread(Gather):
    """Parallel cables as (cable, channel, time). `y0` is the first cable's crossline offset from the source."""

    dy: float
    y0: float = 0.0

    @property
    def axis_names(self) -> tuple[str, ...]:
        return ("cable", *super().axis_names)

    @property
    def axes(self) -> tuple[Axis, ...]:
        return (*super().axes, Axis(len(self.data), self.dy, self.y0, "Crossline", "m"))

    @property
    def y(self) -> Array:
        return self.axes[2].values

    @property
    def distance(self) -> Array:
        return np.hypot(self.x, self.y[:, None])

    def cables(self) -> list[Gather]:
        return [Gather(data, dt=self.dt, dx=self.dx, t0=self.t0, x0=self.x0) for data in self.data]


G = TypeVar("G", bound=Gather)


def flat_depth(depth: Depth, name: str = "depth") -> float | None:
    """The one depth of a level cable, or None if it varies by more than a ghost could show."""
    if not np.all((np.asarray(depth) > 0) & np.isfinite(depth)):
        raise InputError(f"{name}={np.min(depth):g} is not under water; give it in m, positive down")
    if np.ndim(depth) and np.abs(np.diff(depth)).max(initial=0) > LARGEST_JUMP * np.sort(depth)[np.size(depth) // 2]:
        raise InputError(f"the depths jump to {np.max(depth):g} m between two channels; correct them, or give depth=")
    return float(np.mean(depth)) if np.ptp(depth) < LEVEL_WITHIN * np.mean(depth) else None


def level_depth(depth: Depth, job: str) -> float:
    level = flat_depth(depth)
    if level is None:
        raise InputError(
            f"{job} needs a level cable, but the depths vary; give one depth=, or use sfdeghost or sfpzsum"
        )
    return level


def is_dead(motion: Gather, p: Gather) -> bool:
    """Whether a sensor has recorded nothing, though the hydrophones have."""
    return not (motion.data[..., ::64].any() or motion.data.any()) and bool(p.data.any())
