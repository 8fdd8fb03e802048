"""PYZSUM: separation with the crossline slowness that Vy shows (Koene, 2016, section 3-2)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deghost.conditioning.design import condition
from deghost.estimation.envelope import FILTER_ERROR, Envelope
from deghost.estimation.noise import Sensor, relative_weights
from deghost.estimation.tgr import RATIO, Ratio, time_gradient_ratio
from deghost.gather import Array, Depth, Gather, Panel
from deghost.methods.dual_sensor.merge import MERGE, Merge
from deghost.methods.dual_sensor.separation import low_band, separation_filter
from deghost.operators.conditioning import Records, Step
from deghost.operators.operator import Operator
from deghost.operators.output import design_output
from deghost.physics.ghost import upgoing_part
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import incidence_cosine
from deghost.transforms.local_waves import local_waves
from deghost.transforms.plane_waves import PlaneWaves
from deghost.transforms.taup_panels import WINDOWING, TaupPanels, Windowing, taup_panels
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import PLAIN

EPS = 0.006  # It lets the scalar on Vz reach 6.5, at 86 degrees.


class Pyzsum(NamedTuple):
    """The pressure field, and by (spatial window, px, tau) the crossline slowness and the scalar on rho c Vz."""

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
    design = condition(p, water, fit_direct=fit_direct, vz=vz, vy=vy)
    waves = local_waves(design.p, design.period, water, vlmo, shape=PLAIN)
    on_p, on_vz = Sensor(waves.guide), Sensor(Tiles(waves.tiling, design.vz))
    taup = taup_panels(waves.plane, windowing, on_p.fmax)
    py, scalar, crossline = _scalars(taup, on_p, design.records["vy"], design.period, ratio, eps, water)
    separated = separation_filter(waves, low_band(waves, design.p, merge), on_vz, depth, merge)

    def upgoing(records: Records, depth: Depth | None) -> Gather:
        p, vz = records["p"], records["vz"]
        if fk:
            up = separated(records, depth)
            return up - _change(p - up * 2, crossline, taup, design.p) / 2
        up = upgoing_part(p, vz + _change(vz, scalar, taup, design.vz))
        has_merge = depth is not None and merge.high
        return merge.blend(replace(waves, guide=on_vz.tiles), up, separated(records, depth)) if has_merge else up

    blend = Envelope(design.p, design.period, waves.tiling).blend(FILTER_ERROR)
    operator = Operator(design.only("p", "vz"), upgoing, depth, blend, design_output(waves, mode, datum))
    return Pyzsum(operator.own_field(), taup.panel(py, p), taup.panel(scalar, p))


def design_inline_vz(plane: PlaneWaves, p: Sensor, vz: Gather, vy: Gather, period: float) -> Step:
    """Makes Vz what it would be if each wave came in the cable's vertical plane."""
    taup = taup_panels(plane, WINDOWING, p.fmax)
    scalar = _scalars(taup, p, vy, period, RATIO, EPS, plane.water)[2]
    return lambda traces: np.add(traces, _change(vz.like(traces), scalar, taup, vz).data, out=traces)


def _scalars(
    taup: TaupPanels, p: Sensor, vy: Gather, period: float, ratio: Ratio, eps: float, water: Water
) -> tuple[Array, Array, Array]:
    """By (spatial window, px, tau): py, the scalar on Vz, and the part of that which is due to py."""
    # The same filter on both sensors keeps tow noise out of their ratio.
    weights = relative_weights(p, Sensor(Tiles(p.tiles.tiling, vy)), taup.f) if ratio.smoothing == "ratio" else 1.0
    on_p, on_y = (taup.forward(record, weights) for record in (p.tiles.record, vy))
    px, inline = taup.px.values, taup.cosine[:, None]
    py, scalar = np.empty_like(on_p), np.empty_like(on_p)
    # One spatial window at a time, in the cache.
    for own, panels in enumerate(zip(on_p, on_y, strict=True)):
        py[own] = time_gradient_ratio(panels[0], panels[1], taup.tau.d, period, px=px, ratio=ratio, water=water)
        cosine = incidence_cosine(water.vel, px[:, None].astype("f4"), py[own])
        # Past its peak the scalar would fall again, however steep the wave.
        scalar[own] = obliquity_scalar(np.maximum(cosine, np.minimum(inline, eps**0.5)), eps)
    return py, scalar, scalar / obliquity_scalar(inline, eps)


def _change(record: Gather, scalar: Array, taup: TaupPanels, design: Gather) -> Gather:
    """What the scalar adds. Only that passes through tau-p."""
    return record.like(taup.inverse((scalar - 1) * taup.forward(record, design=design)))
