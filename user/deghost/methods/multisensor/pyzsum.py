"""PYZSUM: separation with the crossline slowness that Vy shows (Koene, 2016, section 3-2)."""

from typing import NamedTuple

import numpy as np

from deghost.estimation.tgr import RATIO, Ratio, time_gradient_ratio
from deghost.gather import Array, Depth, Gather, Panel
from deghost.methods.dual_sensor.merge import MERGE, Merge
from deghost.methods.dual_sensor.separation import separated
from deghost.methods.pressure.flat_sea import upgoing_spectra
from deghost.methods.redatuming import output_field
from deghost.methods.shot import Shot, prepare
from deghost.physics.ghost import upgoing_part
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import incidence_cosine
from deghost.solvers.envelope import FILTER_ERROR
from deghost.transforms.slant_panels import WINDOWING, Slants, Windowing
from deghost.transforms.tiling import PLAIN

EPS = 0.006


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
    eps: float = EPS,
    ratio: Ratio = RATIO,
    windowing: Windowing = WINDOWING,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
) -> Pyzsum:
    """Equation 3-11, with Vz scaled by the full 3D angle of each local plane wave.

    With `fk`, the inline part of that scale is applied in f-k, where it is exact, and only the crossline part
    passes through tau-p. Without it, all of it does, as in the thesis.
    """
    shot = prepare(p, vy=vy, vz=vz, water=water, vlmo=vlmo, fit_direct=fit_direct, shape=PLAIN)
    slants = shot.slants(windowing)
    py, scalar, crossline = _scalars(shot, slants, ratio, eps)
    scaled = shot.p - separated(shot, depth, merge) * 2 if fk else shot.vz
    up = upgoing_part(shot.p, _times(scaled, crossline if fk else scalar, slants))
    if not fk and depth is not None and merge.high:
        both, alone = shot.waves.tiles(up).fx, upgoing_spectra(shot, depth, merge.band(shot.plane.f))
        up = shot.waves.gather(lambda window: merge.blend(both[window], alone[window], shot.plane.f))
    field = output_field(shot, shot.confine(up, FILTER_ERROR), mode, depth, datum)
    return Pyzsum(field, slants.panel(py, p), slants.panel(scalar, p))


def inline_vz(shot: Shot[Gather]) -> Gather:
    """Vz as it would be if each wave came in the cable's vertical plane."""
    slants = shot.slants(WINDOWING)
    return _times(shot.vz, _scalars(shot, slants, RATIO, EPS)[2], slants)


def _scalars(shot: Shot[Gather], slants: Slants, ratio: Ratio, eps: float) -> tuple[Array, Array, Array]:
    """By (stretch, px, tau): py, the scalar on Vz, and the part of that which is due to py."""
    # The same filter on both sensors keeps tow noise out of their ratio.
    weights, water = shot.weights("vy", slants.f) if ratio.smoothing == "ratio" else 1.0, shot.water
    on_p, on_y = (slants.forward(record, weights) for record in (shot.p, shot.motion["vy"]))
    px, inline = slants.px.values, slants.cosine[:, None]
    py, scalar = np.empty_like(on_p), np.empty_like(on_p)
    # Stretch by stretch, in the cache.
    for own, (p, y) in enumerate(zip(on_p, on_y, strict=True)):
        py[own] = time_gradient_ratio(p, y, slants.tau.d, shot.period, px=px, ratio=ratio, water=water)
        cosine = incidence_cosine(water.vel, px[:, None].astype("f4"), py[own])
        # Past its peak the scalar would fall again, however steep the wave.
        scalar[own] = obliquity_scalar(np.maximum(cosine, np.minimum(inline, eps**0.5)), eps)
    return py, scalar, scalar / obliquity_scalar(inline, eps)


def _times(record: Gather, scalar: Array, slants: Slants) -> Gather:
    """Only the change passes through tau-p."""
    return record + record.like(slants.inverse((scalar - 1) * slants.forward(record)))
