"""PYZSUM: separation with the crossline slowness that Vy shows (Koene, 2016, section 3-2)."""

from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Depth, Gather, Panel
from deghost.methods.merge import MERGE, Merge
from deghost.methods.redatuming import output_field
from deghost.methods.sensors import noise_weights
from deghost.methods.separation import rebuild_low_band, scale_vz, upgoing_part
from deghost.methods.tgr import RATIO, Ratio, time_gradient_ratio
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import incidence_cosine
from deghost.transforms.fk import plane_waves
from deghost.transforms.gaps import fill_dead
from deghost.transforms.local_waves import WINDOWING, Windowing, local_waves
from deghost.transforms.noise import estimate_noise


class Pyzsum(NamedTuple):
    """The pressure field, and by (stretch, px, tau) the crossline slowness and the scalar on rho c Vz."""

    field: Gather
    slowness: Panel
    scalar: Panel


def obliquity_scalar(cosine: Array, eps: float) -> Array:
    """1 / cosine, regularized so that it peaks at 1 / (2 sqrt(eps)); 1 outside the cone (equation 3-9)."""
    return np.where(cosine > 0, cosine / (cosine**2 + eps), 1).astype(np.float32)


def pyzsum(
    p: Gather,
    vy: Gather,
    vz: Gather,
    *,
    depth: Depth | None = None,
    merge: Merge = MERGE,
    fk: bool = True,
    eps: float = 0.006,
    ratio: Ratio = RATIO,
    windowing: Windowing = WINDOWING,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
) -> Pyzsum:
    """Equation 3-11, with Vz scaled by the full 3D angle of each local plane wave.

    With `fk`, the inline part of that scale is applied in f-k, where it is exact, and only the crossline part
    passes through tau-p. Without it, all of it does, as in the thesis.
    """
    p.require_same_grid(vy=vy, vz=vz)
    p, vy, vz, plane = fill_dead(p), fill_dead(vy), fill_dead(vz), plane_waves(p.grid, water, vlmo)
    noise = estimate_noise(p)
    waves = local_waves(p, noise, windowing, water, vlmo)
    # The same filter on both sensors keeps tow noise out of their ratio.
    weights = noise_weights(p, noise, vy * water.impedance, waves.f) if ratio.smoothing == "ratio" else 1.0
    px = waves.px.values
    py = time_gradient_ratio(
        waves.forward(p, weights), waves.forward(vy, weights), waves.tau.d, px=px, ratio=ratio, water=water
    )

    inline = waves.cosine[:, None]
    # Past its peak the scalar would fall again, however steep the wave.
    cosine = np.maximum(incidence_cosine(water.vel, px[:, None].astype("f4"), py), np.minimum(inline, eps**0.5))
    scalar = obliquity_scalar(cosine, eps)
    if fk:
        scaled = scale_vz(plane, p, vz, depth, merge)
        scaled += p.like(waves.inverse((scalar / obliquity_scalar(inline, eps) - 1) * waves.forward(scaled)))
    else:
        scaled = vz * water.impedance
        scaled += p.like(waves.inverse((scalar - 1) * waves.forward(scaled)))
        scaled = p.like(plane.from_fx(rebuild_low_band(plane.to_fx(scaled), plane, p, depth, merge)))
    field = output_field(plane, p, upgoing_part(p, scaled), mode, depth, datum)
    return Pyzsum(field, waves.panel(py, p), waves.panel(scalar, p))
