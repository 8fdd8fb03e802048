"""Deghosting with nothing given: estimate the ghosts, then design one Wiener filter for the sensors that are there."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deghost.conditioning.design import condition
from deghost.estimation.calibration import rough_calibration
from deghost.estimation.envelope import FILTER_ERROR, INVERSE_ERROR, Envelope
from deghost.estimation.ghost_parameters import GhostParameters, estimate_ghosts, with_shallow_source
from deghost.estimation.local_spectra import local_spectra
from deghost.estimation.noise import Sensor
from deghost.estimation.tile_depths import tile_shifts
from deghost.gather import Array, Axis, Depth, Gather, Panel, flat_depth
from deghost.messages import InputError, note, require_choice
from deghost.methods.dual_sensor.separation import low_band, separation_filter
from deghost.methods.pressure.inverse import design_inverse
from deghost.methods.pressure.profile import design_profile
from deghost.methods.pressure.unknown_sea import inverse_under, unknown_sea
from deghost.methods.summary import summarize
from deghost.operators.conditioning import times
from deghost.operators.operator import DesignRecords, Operator, in_one_go, pass_through
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.damping import ESTIMATED_DEPTH_ERROR
from deghost.solvers.tile_ghosts import BOTH_SENSORS, TileGhosts, depths_under_tapers
from deghost.solvers.wiener import Wiener
from deghost.transforms.local_waves import LocalWaves, local_waves
from deghost.transforms.tiles import Tiles

SIDES = ("receiver", "both")
SLANT, SURE = 0.045, 0.85
"""From this spread of depths within a spatial window and this confidence on, each channel's own depth counts."""


class Automatic(NamedTuple):
    """`depths` is the effective depth by channel, 0 where there is none. `confidence` runs from 0 to 1."""

    field: Gather
    depths: Panel
    confidence: Panel
    summary: str


class AutomaticOperator(NamedTuple):
    """An `Operator`, and what its design found, as in `Automatic`."""

    operator: Operator
    depths: Panel
    confidence: Panel
    summary: str

    def __call__(self, p: Gather, vz: Gather | None = None, *, depth: Depth | None = None) -> Automatic:
        field, used = self.operator(p, vz, depth=depth), self.depths
        if depth is not None and self.operator.depth is not None:
            note(
                f"the weights are the design's, and the ghost is that of the stated {np.mean(depth):.3g} m", "own depth"
            )
            used = used._replace(data=np.broadcast_to(depth, p.nx))
        return Automatic(field, used, self.confidence, self.summary)

    def own_field(self) -> Automatic:
        return Automatic(self.operator.own_field(), *self[1:])


def design_automatic(
    p: Gather,
    vz: Gather | None = None,
    vy: Gather | None = None,
    *,
    depth: Depth | None = None,
    side: str = "receiver",
    source_depth: float | None = None,
    preserve: bool = False,
    section: bool = False,
    repair: bool = True,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
) -> AutomaticOperator:
    """The upgoing pressure from whatever sensors there are, and with `side="both"` without the source's ghost too.

    Stated depths are used unless the data clearly show others. In a `section`, each trace is its own shot.
    """
    require_choice("side", side, SIDES)
    for name, stated in (("depth", depth), ("sdepth", source_depth)):
        if stated is not None:
            flat_depth(stated, name)
    if section and (vz or vy):
        raise InputError("section=y takes pressure alone; leave vz= and vy= out")
    p.require_same_grid(vz=vz, vy=vy)
    both, repairs = side == "both", ""
    if section:
        operator, found = design_profile(p, depth, source_depth, both, water, preserve)
    else:
        design = condition(p, water, fit_direct=fit_direct, repair=repair, vz=vz, vy=vz and vy)
        waves = local_waves(design.p, design.period, water, vlmo)
        sensors = {name: Sensor(Tiles(waves.tiling, record)) for name, record in design.records.items()}
        sensors["p"], repairs = Sensor(waves.guide), f"; repaired {design.faults}" * (repair and any(design.faults))
        found = _estimate(sensors, design.period, water, depth, source_depth, both)
        source = found.source if both else None
        if found.calibration:
            operator = _with_vz(design, waves, sensors, found.calibration.factor, found.depths, source, preserve)
        elif found.depths is None:
            operator = pass_through(design)
        else:
            operator, found = _pressure_alone(design, waves, sensors["p"], found, source, preserve)
    depths = Panel(np.zeros(p.nx) if found.depths is None else found.depths, (p.axes[1],))
    summary = summarize(found, depth, source_depth, both, water) + repairs
    return AutomaticOperator(operator, depths, Panel(np.array([found.confidence]), (Axis(1),)), summary)


auto_deghost = in_one_go(design_automatic, "auto_deghost")


def _estimate(
    sensors: dict[str, Sensor], period: float, water: Water, depth: Depth | None, source: float | None, both: bool
) -> GhostParameters:
    p, *motion = (sensor.tiles.with_fx() for sensor in sensors.values())
    spectra = local_spectra(p, motion, sensors["p"].noise.ambient, period, water.vel)
    found = estimate_ghosts(spectra, period, water, depth, source, both)
    if motion and not found.calibration:
        found = found._replace(calibration=rough_calibration(p.record, motion[0].record, period))
    return with_shallow_source(found) if both and source is None else found


def _pressure_alone(
    design: DesignRecords, waves: LocalWaves, p: Sensor, found: GhostParameters, source: float | None, preserve: bool
) -> tuple[Operator, GhostParameters]:
    depths, envelope = np.asarray(found.depths), Envelope(design.p, design.period, waves.tiling)
    ghosts = TileGhosts(waves.plane, depths, source=source)
    if found.confidence >= SURE and source is None and (sea := unknown_sea(waves, p, envelope, ghosts)):
        ghosts = ghosts.at(float(depths.mean()))
        found = found._replace(depths=ghosts.depth + np.interp(design.p.x, sea.axes[0].values, sea.data), is_rough=True)
        upgoing = inverse_under(sea, waves, p, ghosts, preserve)
    # A stated slant is as good as a sure one.
    elif (found.confidence or 1) >= SURE and np.quantile(depths_under_tapers(depths, waves.tiling)[1], 0.75) >= SLANT:
        upgoing = design_inverse(waves, p, envelope, ghosts, design.period, ESTIMATED_DEPTH_ERROR, preserve)
    else:
        if found.scan and found.fits:
            ghosts = replace(ghosts, shifts=tile_shifts(found.scan, found.fits, depths, found.strength, waves.tiling))
        upgoing = Wiener(waves, [p.tiles], [p.noise.by_tile], ghosts, preserve, envelope.quiet_zones)
    return Operator(design.only("p"), upgoing, ghosts.depth, envelope.blend(INVERSE_ERROR, source, preserve)), found


def _with_vz(
    design: DesignRecords,
    waves: LocalWaves,
    sensors: dict[str, Sensor],
    factor: float,
    depths: Array | None,
    source: float | None,
    preserve: bool,
) -> Operator:
    """Vz times `factor` agrees with P."""
    p, vz, envelope = sensors["p"], sensors["vz"], Envelope(design.p, design.period, waves.tiling)
    design = design if factor == 1 else design.then("vz", times(factor))
    if "vy" in sensors:
        from deghost.methods.multisensor.pyzsum import design_inline_vz

        vy = design.records["vy"] * abs(factor)
        design = design.then("vz", design_inline_vz(waves.plane, p, design.vz, vy, design.period))
    vz = vz if design.vz is vz.tiles.record else Sensor(Tiles(waves.tiling, design.vz))
    if depths is None:
        upgoing, source = separation_filter(waves, low_band(waves, design.p), vz, preserve=preserve), None
    else:
        ghosts, noises = TileGhosts(waves.plane, depths, BOTH_SENSORS, source), [p.noise.by_tile, vz.noise.by_tile]
        upgoing = Wiener(waves, [p.tiles, vz.tiles], noises, ghosts, preserve)
    blend = envelope.blend(FILTER_ERROR if source is None else INVERSE_ERROR, source, preserve)
    return Operator(design.only("p", "vz"), upgoing, depths, blend)
