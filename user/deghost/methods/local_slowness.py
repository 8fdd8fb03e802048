"""Separation with a crossline slowness that changes from sample to sample (Klüver and Day, 2011)."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Depth, Gather, flat_depth
from deghost.methods.merge import MERGE, Merge
from deghost.methods.redatuming import output_weights
from deghost.methods.separation import separate
from deghost.methods.wiener import Response, Sensor, wiener_upgoing
from deghost.physics.ghost import echo, pressure_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import incidence_cosine, require_propagating
from deghost.transforms.fk import PlaneWaves, once_per_geometry, plane_waves
from deghost.transforms.gaps import fill_dead
from deghost.transforms.noise import estimate_noise

LARGEST_OBLIQUITY = 4.0
NEGLIGIBLE = 1e-4


def panel_slowness(index: float, step: float, water: Water) -> float:
    """The py of panel `index`: from one panel to the next, F grows by `step` for waves with no inline dip."""
    return float(np.sqrt(1 - (1 + step) ** (-2.0 * index)) / water.vel)


def separate_locally(
    p: Gather,
    vz: Gather,
    slowness: Gather,
    *,
    step: float = 0.05,
    depth: Depth | None = None,
    merge: Merge = MERGE,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
) -> Gather:
    """`separate` on panels of constant py, with each sample interpolated between the two nearest to its own."""
    p.require_same_grid(vz=vz, slowness=slowness)
    require_propagating("slow=", float(np.abs(slowness.data).max()), water.vel)
    p, vz = fill_dead(p), fill_dead(vz)
    cosine = np.maximum(incidence_cosine(water.vel, 0.0, slowness.data), 1 / LARGEST_OBLIQUITY)
    position = np.log(cosine) / np.float32(-np.log1p(step))
    # Silence ahead of the first arrivals has the steepest slownesses, and needs no panels of its own.
    audible = np.abs(p.data) >= NEGLIGIBLE * np.abs(p.data).max()
    position = np.minimum(position, position[audible].max())
    level = None if depth is None else flat_depth(depth)
    if depth is None or level is not None:
        panel = _from_shared_transforms(
            p, vz, _operators(plane_waves(p.grid, water, vlmo), step, level, merge, mode, datum)
        )
    else:

        def panel(index: int, channels: Array) -> Array:
            py = panel_slowness(index, step, water)
            return separate(
                p, vz, depth=depth, merge=merge, mode=mode, datum=datum, water=water, vlmo=vlmo, py=py
            ).data[channels]

    result = np.zeros_like(p.data)
    lowest, highest = position.min(axis=1), position.max(axis=1)
    for index in range(int(lowest.min()), int(np.ceil(highest.max())) + 1):
        channels = np.flatnonzero((lowest < index + 1) & (highest > index - 1))
        share = np.maximum(1 - np.abs(position[channels] - index), 0)
        if share.any():
            result[channels] += share * panel(index, channels)
    return p.like(result)


class _Panel(NamedTuple):
    on_p: Array | float
    on_vz: Array
    low_on_scaled_vz: Array | float
    low_ghost: Response | None


class _Operators(NamedTuple):
    plane: PlaneWaves
    panel: Callable[[int], _Panel]


@once_per_geometry
def _operators(
    plane: PlaneWaves, step: float, depth: float | None, merge: Merge, mode: str, datum: float | None
) -> _Operators:
    band = merge.band(plane) if depth is not None and merge.high else 0

    @cache
    def panel(index: int) -> _Panel:
        oblique = replace(plane, py=panel_slowness(index, step, plane.water))
        kz = oblique.kz
        on_p, on_scaled = output_weights(kz, mode, depth, datum)
        on_vz = on_scaled * oblique.impedance
        if depth is None or not band:
            return _Panel(on_p, on_vz, 0.0, None)
        share = merge.share_of_vz(plane.f)
        low = np.broadcast_to(on_scaled, kz.shape)[:, :band] * (1 - share[:band])
        return _Panel(
            on_p,
            on_vz * share,
            low.astype(np.complex64),
            Response(plane, pressure_ghost(echo(kz[:, :band], depth, plane.water.r0))),
        )

    return _Operators(plane, panel)


def _from_shared_transforms(p: Gather, vz: Gather, operators: _Operators) -> Callable[[int, Array], Array]:
    plane, noise = operators.plane, estimate_noise(p)
    pressure, velocity = plane.forward(p), plane.forward(vz)

    def panel(index: int, channels: Array) -> Array:
        weights = operators.panel(index)
        spectrum = weights.on_vz * velocity
        if weights.low_ghost:
            low = pressure[:, : weights.low_ghost.ghost.shape[1]]
            rebuilt = low - 2 * wiener_upgoing(Sensor(low, weights.low_ghost, noise))
            spectrum[:, : low.shape[1]] += weights.low_on_scaled_vz * rebuilt
        if np.ndim(weights.on_p):
            spectrum += weights.on_p * pressure
        field = plane.from_fx(plane.fk_to_fx(spectrum)[channels])
        return field if np.ndim(weights.on_p) else field + weights.on_p * p.data[channels]

    return panel
