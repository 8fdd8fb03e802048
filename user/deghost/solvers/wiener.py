"""The windowed f-k Wiener filter, for one sensor or for P and Vz.

On each plane wave the sensors record d = g u + n, and the filter is (C⁻¹ g)* / (g* C⁻¹ g + 1). C is the covariance of
the noise, over the power of the upgoing wave u. What the ghost's model misses counts as noise too. For one sensor this
is a damped inverse. For two it is ODG under a flat sea, and plain separation where the ghost is unpredictable.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Depth, Gather
from deghost.operators.conditioning import Records
from deghost.physics.ghost import power
from deghost.solvers.damping import (
    FLOOR,
    TINY,
    least_damping,
    limited,
    preserving_damping,
    signal_power,
)
from deghost.solvers.tile_ghosts import Ghost, TileGhosts, flat_ghost
from deghost.transforms.local_waves import Aliases, LocalWaves
from deghost.transforms.smoothing import at_least
from deghost.transforms.tiles import Tiles

NOISE_MARGIN = 1.5  # The sensors' disagreement is laid to the ghost only where it is this many times their noise.
QUIET_TILE = 0.35
"""The share of quiet zones from which a tile gets a second pass. Events that follow each other closely leave less."""
SECOND_DAMPING = 0.015
"""What the second pass adds, so that it does not bring back the ringing that it is there to remove."""


class QuietZones(NamedTuple):
    """The share of an inverse ghost's first estimate that may be its ringing: by sample of some traces, and by tile."""

    mask: Callable[[Array | slice, slice], Array]
    by_tile: Array


class Scatter(NamedTuple):
    """A random downgoing wave: its power over the upgoing one's, and what each sensor records of a unit one."""

    power: Array
    responses: Sequence[Array | float]


def least_squares_filters(
    ghosts: Sequence[Ghost],
    weights: Sequence[Array | float],
    fade: Array,
    prior: Array | float = 1e-30,
    scatter: Scatter | None = None,
) -> list[Array]:
    """w G* / (sum(w |G|²) + prior): Koene's (2016) equations 2-13, 2-15 and 2-16, by the choice of w.

    With weights of signal over noise and a `prior` of 1 it is Wiener's. `fade` multiplies all, by frequency.
    """
    total = reduce(np.add, (weight * ghost.gain for weight, ghost in zip(weights, ghosts, strict=True))) + prior
    responses = [ghost.response for ghost in ghosts]
    if scatter:
        # The scatter adds a term of rank one to the covariance, whose inverse is Sherman and Morrison's.
        weighted = list(map(np.multiply, weights, scatter.responses))
        overlap = reduce(np.add, map(np.multiply, weighted, responses))
        share = scatter.power / (1 + scatter.power * reduce(np.add, map(np.multiply, weighted, scatter.responses)))
        total -= share * power(overlap)
        overlap *= share
        responses = [own - overlap * down for own, down in zip(responses, scatter.responses, strict=True)]
    scale = fade / total
    return [own.conj() * (weight * scale) for own, weight in zip(responses, weights, strict=True)]


@dataclass(frozen=True, eq=False)
class Wiener:
    """A `Filter` designed on the `tiles` of P, or of P and Vz, with their `noises` and `ghosts`.

    A window's filters are worked out when it is filtered. With `quiet_zones`, a second pass takes one sensor's
    ringing out of those. What the first estimate holds there is either its ringing or a weak event. A ghost silences
    ringing, so that is what gets lost when this part is ghosted and filtered again.
    """

    waves: LocalWaves
    tiles: Sequence[Tiles]
    noises: Sequence[Array]
    ghosts: TileGhosts
    preserve: bool = False
    quiet_zones: QuietZones | None = None

    def filters(self, window: int, applied: TileGhosts) -> tuple[list[Array], list[Ghost]]:
        """By sensor, with the design's weights and the `applied` ghosts. With them come the means of those."""
        smoother, aliases = self.waves.tiling.smoother, self.waves.aliases(window)
        own, noises = self.ghosts.on(window, aliases), [noise[window] + TINY for noise in self.noises]
        gains = [smoother.coarsen(ghost.gain) for ghost in own]
        signal = signal_power([tiles.smooth_power[window] for tiles in self.tiles], noises, gains)
        floor = self._least_damping(window, own[0]) if len(own) == 1 else FLOOR
        dampings = limited([noise / signal + floor for noise in noises])
        ghosts, scatter = own if applied is self.ghosts else applied.on(window, aliases), None
        if len(own) > 1:
            ghosts, scatter = self._coherent_part(window, aliases, own, ghosts, gains, signal)
        weights = [1 / smoother.refine(damping) for damping in dampings]
        prior: Array | float = 1.0
        best = reduce(np.maximum, weights)
        if self.preserve:
            gain = reduce(np.add, (weight * ghost.gain for weight, ghost in zip(weights, ghosts, strict=True))) / best
            prior = np.minimum(best * preserving_damping(gain), 1)
        if self.ghosts.lowcut.hertz:
            prior = (best * self.ghosts.lowcut.damping(self.waves.tiling, window)).__iadd__(prior)
        return least_squares_filters(ghosts, weights, self.waves.plane.above_zero, prior, scatter), ghosts

    def _least_damping(self, window: int, ghost: Ghost) -> Array:
        band = slice(self.ghosts.notches.start, None, 2)
        observed = power(self.tiles[0].fk[window, ..., band].copy())
        observed -= self.noises[0][window] @ self.waves.tiling.smoother.f.shares[:, band]
        return least_damping(observed, ghost.gain[..., band])

    def _coherent_part(
        self, window: int, aliases: Aliases, own: list[Ghost], ghosts: list[Ghost], gains: list[Array], signal: Array
    ) -> tuple[list[Ghost], Scatter]:
        """The `ghosts` as far as the design's `own` explain its records, and the rest as scatter."""
        plane, smoother, source = self.waves.plane, self.waves.tiling.smoother, self.ghosts.source
        cosine = aliases.mean(plane.cosine)
        rising, strength = (1.0, 1.0) if source is None else flat_ghost(plane, source).mean(aliases)
        # Each sensor under the other's ghost is the same record (Koene, 2016, equation 4-3), but for noise and scatter.
        p, vz = (tiles.fk[window] for tiles in self.tiles)
        noise = self.noises[0][window] * gains[1] + self.noises[1][window] * gains[0]
        missed = at_least(smoother.coarsen(power(p * own[1].response - vz * own[0].response)) - NOISE_MARGIN * noise, 0)
        all_missed = 8 * signal * smoother.coarsen(np.square(cosine * strength)) + np.float32(1e-36)
        coherence = 1 - smoother.refine(np.minimum(missed, all_missed) / all_missed)
        pairs = zip(ghosts, (rising, -cosine * rising), strict=True)
        responses = [upgoing + coherence * (ghost.response - upgoing) for ghost, upgoing in pairs]
        return [Ghost(mean, power(mean)) for mean in responses], Scatter((1 - coherence**2) * strength, (1.0, cosine))

    def tiles_of(self, records: Records) -> list[Tiles]:
        return [own.like(records[name]) for own, name in zip(self.tiles, ("p", "vz"), strict=False)]

    def __call__(self, records: Records, depth: Depth | None) -> Gather:
        tiling, applied, quiet_zones, losses = self.waves.tiling, self.ghosts.at(depth), self.quiet_zones, {}

        def filters_of(window: int) -> list[Array]:
            filters, ghosts = self.filters(window, applied)
            if quiet_zones and len(chosen := np.flatnonzero(quiet_zones.by_tile[window] > QUIET_TILE)):
                losses[window] = (
                    chosen,
                    _lost_share(filters[0], ghosts[0], chosen, 0 if self.preserve else SECOND_DAMPING),
                )
            return filters

        first = self.waves.combine(self.tiles_of(records), filters_of)
        if quiet_zones:
            tiling.subtract_filtered(first.data, quiet_zones.mask, losses)
        return first


def _lost_share(response: Array, ghost: Ghost, chosen: Array, damping: float) -> Array:
    ghosted = np.broadcast_to(ghost.response, response.shape)[chosen]
    passed, gain = (response[chosen] * ghosted).real, power(ghosted)
    return 1 - np.square(passed * gain / (gain + damping + TINY))
