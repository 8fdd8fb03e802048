"""The one estimator of the ghost-free field: from P alone or with Vz, under a ghost that may be uncertain.

The echo has a coherent part, which the model predicts, and a rest that is as random as noise but as strong as the
signal. The estimate has the least expected error under both. With a certain echo it is a damped inverse, or ODG. With
none predicted it is half of P, or separation. Everything between is a matter of degree.
"""

from collections.abc import Callable
from functools import cache, partial, reduce
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Gather
from deghost.physics.ghost import power
from deghost.solvers.wiener import Ghost, Sensor, balance, flat_ghost, uncertain_ghost
from deghost.transforms.local_waves import LocalWaves, Tiles
from deghost.transforms.plane_waves import PlaneWaves
from deghost.transforms.smoothing import at_least

SECOND_DAMPING = 0.015
"""What a second pass adds, so that it does not bring back the ringing that it is there to remove."""
SAME_DEPTH = 0.004
"""Tiles whose depths differ by less than this share have the same operators."""
NOISE_MARGIN = 1.5
"""The sensors' disagreement is laid to the echo only where it is this many times their noise."""


class TileDepths(NamedTuple):
    """In m by (window, stretch): the likeliest depth, and how far a wave's own may be from it."""

    depths: Array
    spreads: Array


class Design(NamedTuple):
    """On one window: each sensor's filter, and for a second pass a ghost with the power that its inverse divides by."""

    filters: list[Array]
    ghost: Array
    total: Array


class Estimator:
    """`records` and `noises` are those of P, or of P and rho c Vz. With `source`, that depth's ghost goes too."""

    def __init__(
        self,
        waves: LocalWaves,
        records: list[Tiles],
        noises: list[Array],
        cable: float | TileDepths,
        source: float | None = None,
        component: str = "p",
    ) -> None:
        self._waves, self._records, self._noises, self._cable = waves, records, noises, cable
        self._source = None if source is None else flat_ghost(waves.plane, source)
        self._ghost = cache(partial(_both_ghosts, waves.plane, self._source))
        self._component = component
        self._steps: dict[int, tuple[Array, Array]] = {}
        self._losses: dict[int, tuple[list[int], Array]] = {}

    def _design(self, window: int) -> Design:
        return self._alone(window) if len(self._records) == 1 else self._together(window)

    def _sensor(self, index: int, field: str, window: int) -> Sensor:
        ghost = _by_stretch(partial(self._ghost, field), self._cable, window)
        return Sensor(self._records[index], ghost, self._noises[index])

    def _alone(self, window: int) -> Design:
        sensor = self._sensor(0, self._component, window)
        ghost, gain = (self._waves.mean(part, window) for part in sensor.ghost[:2])
        total = gain + balance(self._waves, window, [sensor], [gain]).dampings[0]
        return Design([ghost.conj() * (self._waves.plane.above_zero / total)], ghost, total)

    def _together(self, window: int) -> Design:
        waves, smoother = self._waves, self._waves.tiling.smoother
        sensors = [self._sensor(index, field, window) for index, field in enumerate(("p", "pressure on vz"))]
        on_p, on_z = (waves.mean(sensor.ghost.response, window) for sensor in sensors)
        gains = [waves.mean(sensor.ghost.gain, window) for sensor in sensors]
        (p_noise, z_noise), signal, gains = balance(waves, window, sensors, gains)
        cosine = waves.mean(waves.plane.cosine, window)
        rising, strength = (1.0, 1.0) if self._source is None else (waves.mean(p, window) for p in self._source[:2])

        # Each sensor under the other's ghost is the same record (Koene, 2016, equation 4-3), but for noise and
        # for what the echo's model misses.
        p, z = (record.fk[window] for record in self._records)
        noise = sum(own[window] * other for own, other in zip(self._noises, gains[::-1], strict=True))
        missed = at_least(smoother.coarsen(power(p * on_z - z * on_p)) - NOISE_MARGIN * noise, 0)
        full_miss = 8 * signal * smoother.coarsen(np.square(cosine * strength)) + np.float32(1e-36)
        coherence = 1 - smoother.refine(np.minimum(missed, full_miss) / full_miss)
        random = (1 - np.square(coherence)) * strength
        rising_on_z, kept = cosine * rising, coherence.astype(np.complex64)
        on_p, on_z = rising + kept * (on_p - rising), kept * (on_z + rising_on_z) - rising_on_z

        # The random echo and the noise have a real covariance, whose inverse weighs the two ghosts.
        on_both = random * cosine
        pp, pz, zz = (part.astype(np.complex64) for part in (random + p_noise, on_both, on_both * cosine + z_noise))
        for_p, for_z = (zz * on_p - pz * on_z).conj(), (pp * on_z - pz * on_p).conj()
        total = (for_p * on_p + for_z * on_z).real + p_noise * zz.real + random * z_noise
        scale = (waves.plane.above_zero / total).astype(np.complex64)
        filters = [for_p * scale, for_z * scale]
        return Design(filters, np.asarray(rising), strength + np.minimum(p_noise, z_noise) / 2)

    def field(self, second_pass: Array | None = None, in_two_steps: bool = False) -> Gather:
        """Each window is designed and filtered in one go, in the cache. Only what `ringing` needs is kept.

        `second_pass` is by (window, stretch) how much of that will count. In one step, the tapers smear some ringing
        out of the notches, which shows only between isolated events. `in_two_steps` is for those, and takes all tiles.
        """
        fade = self._waves.plane.above_zero

        def kernel(window: int) -> Array:
            filters, ghost, total = self._design(window)
            self._waves.forget(window)
            if in_two_steps:
                self._steps[window] = ghost, ghost.conj() * (fade / (total + SECOND_DAMPING))
            elif second_pass is not None and (chosen := np.flatnonzero(second_pass[window]).tolist()):
                ghost = np.broadcast_to(ghost, total.shape)[chosen]
                kept = np.square(power(ghost) / (total[chosen] + SECOND_DAMPING)) * fade
                self._losses[window] = chosen, (1 - kept) * second_pass[window, chosen, None, None]
            pairs = zip(self._records, filters, strict=True)
            return reduce(np.add, (record.fk[window] * weights for record, weights in pairs))

        return self._waves.synthesize(kernel)

    def ringing(self, field: Gather) -> Gather:
        """What `field` loses under the ghost that has notches and its inverse."""
        tiling, kept = self._waves.tiling, field
        if not self._steps:
            return self._waves.filter_some(field, self._losses)
        for responses in zip(*(self._steps[window] for window in sorted(self._steps)), strict=True):
            kept = self._waves.synthesize(Tiles(tiling, kept, predict=False).times(responses.__getitem__))
        return field - kept


def _both_ghosts(plane: PlaneWaves, source: Ghost | None, field: str, depth: float, spread: float) -> Ghost:
    ghost = uncertain_ghost(plane, field, depth, spread)
    return ghost if source is None else Ghost(ghost.response * source.response, ghost.gain * source.gain, ghost.notches)


def _by_stretch(ghost_at: Callable[[float, float], Ghost], cable: float | TileDepths, window: int) -> Ghost:
    if not isinstance(cable, TileDepths):
        return ghost_at(cable, 0.0)
    depths = np.exp(SAME_DEPTH * np.round(np.log(cable.depths[window]) / SAME_DEPTH))
    spreads = depths * SAME_DEPTH * np.square(np.round(np.sqrt(cable.spreads[window] / depths / SAME_DEPTH)))
    ghosts = list(map(ghost_at, depths.tolist(), spreads.tolist()))
    if all(ghost is ghosts[0] for ghost in ghosts):
        return ghosts[0]
    responses, gains, notches = zip(*ghosts, strict=True)
    return Ghost(np.stack(responses), np.stack(gains), notches[len(notches) // 2])
