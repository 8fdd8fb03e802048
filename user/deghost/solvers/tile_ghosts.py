"""What each sensor records of a unit upgoing wave, on the tiles of a cable whose depth may vary or be uncertain."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import NamedTuple, Self

import numpy as np

from deghost.gather import Array, Depth, flat_depth
from deghost.physics.ghost import ghost_delay, ghost_term, power, sensor_ghost
from deghost.solvers.damping import NO_LOW_CUT, LowCut
from deghost.transforms.local_waves import Aliases
from deghost.transforms.parallel import lazy, once_per_geometry
from deghost.transforms.plane_waves import PlaneWaves
from deghost.transforms.tiling import Tiling

PRESSURE_ON_VZ = "pressure on vz"  # The field that Vz records, in pressure units, of an upgoing pressure wave.
BOTH_SENSORS = ("p", PRESSURE_ON_VZ)
SAME_DEPTH = 0.004  # Tiles whose depths differ by less than this share have the same ghost.
BELOW_NOTCH = 0.75  # Of the first notch's frequency. Its flank starts there.


class Ghost(NamedTuple):
    """The mean response, and the mean power."""

    response: Array
    gain: Array

    def mean(self, aliases: Aliases) -> "Ghost":
        return Ghost(*map(aliases.mean, self))


class TileShifts(NamedTuple):
    """By (window, spatial window), the mean and the spread of a wave's log depth over the cable's."""

    means: Array
    spreads: Array


@once_per_geometry
def flat_ghost(plane: PlaneWaves, depth: float, field: str = "p") -> Ghost:
    """By alias, for the field `p`, `vz` or `PRESSURE_ON_VZ`."""
    ghost = sensor_ghost(ghost_term(plane.resolved_kz, depth, plane.water.r0), field)
    ghost = -ghost * plane.cosine if field == PRESSURE_ON_VZ else ghost
    return Ghost(ghost, power(ghost))


def uncertain_ghost(plane: PlaneWaves, depth: float, field: str, spread: float) -> Ghost:
    """Over depths that scatter normally by `spread` m."""
    if not spread:
        return flat_ghost(plane, depth, field)
    kz = plane.resolved_kz
    reflected, coherence = ghost_term(kz, depth, plane.water.r0), np.exp(-2 * np.square(kz.real * np.float32(spread)))
    mean = sensor_ghost(coherence * reflected, field)
    return Ghost(mean, power(mean) + (1 - np.square(coherence)) * power(reflected))


def depths_under_tapers(depth: Depth, tiling: Tiling) -> tuple[Array, Array]:
    """By spatial window, the mean depth, and the spread as a share of it."""
    inside, shares = tiling.under_tapers(np.broadcast_to(depth, tiling.grid.nx).astype(float))
    means = (shares * inside).sum(axis=1)
    return means, np.sqrt((shares * np.square(inside / means[:, None] - 1)).sum(axis=1))


@dataclass(frozen=True, eq=False)
class TileGhosts:
    """Of the sensors that record `fields`. With `source`, they include the ghost of that depth.

    For one sensor, the depths within a tile scatter. Two tell for themselves how far their ghost is off.
    """

    plane: PlaneWaves
    depth: Depth
    fields: tuple[str, ...] = ("p",)
    source: float | None = None
    shifts: TileShifts | None = None
    lowcut: LowCut = NO_LOW_CUT

    def at(self, depth: Depth | None) -> Self:
        """The same for another cable."""
        return self if depth is None or depth is self.depth else replace(self, depth=depth)

    @lazy
    def _by_tile(self) -> Array:
        """As (window, spatial window, 2), the depth and its spread in m, rounded so that tiles share their ghosts."""
        tiling, middle = self.plane.tiling, float(np.mean(self.depth))
        means, spreads = depths_under_tapers(flat_depth(self.depth) or self.depth, tiling)
        logs = np.log(means / middle)
        if self.shifts:
            logs, spreads = logs + self.shifts.means, np.hypot(spreads, self.shifts.spreads)
        depths = middle * np.exp(SAME_DEPTH * np.round(logs / SAME_DEPTH))
        spreads = depths * SAME_DEPTH * np.round(np.sqrt(spreads / SAME_DEPTH)) ** 2 * (len(self.fields) == 1)
        return np.broadcast_to(np.stack([depths, spreads], axis=-1), (len(tiling.times), len(tiling.spatial), 2))

    @lazy
    def _ghosts(self) -> Callable[[tuple[tuple[float, float], ...], str], Ghost]:
        """Of a window's cables. Most windows have the same ones as the last."""
        of_cable = cache(partial(_both_ghosts, self.plane, self.source))

        def stacked(cables: tuple[tuple[float, float], ...], field: str) -> Ghost:
            ghosts = [of_cable(depth, field, spread) for depth, spread in cables]
            return ghosts[0] if len(set(cables)) == 1 else Ghost(*map(np.stack, zip(*ghosts, strict=True)))

        return lru_cache(len(self.fields))(stacked)

    @lazy
    def notches(self) -> slice:
        """The frequencies at which the first sensor may have some, but for that at 0 Hz."""
        first = (1 if self.fields[0] == "p" else 0.5) / ghost_delay(float(np.mean(self.depth)), self.plane.water)
        return slice(int(np.searchsorted(self.plane.f, BELOW_NOTCH * first)), None)

    def by_alias(self, window: int, field: str) -> Ghost:
        return self._ghosts(tuple(map(tuple, self._by_tile[window].tolist())), field)

    def on(self, window: int, aliases: Aliases) -> list[Ghost]:
        """By sensor, the mean over each cell's aliases."""
        return [self.by_alias(window, field).mean(aliases) for field in self.fields]


def _both_ghosts(plane: PlaneWaves, source: float | None, depth: float, field: str, spread: float) -> Ghost:
    ghost = uncertain_ghost(plane, depth, field, spread)
    return ghost if source is None else Ghost(*map(np.multiply, ghost, flat_ghost(plane, source)))
