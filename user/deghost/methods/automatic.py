"""Deghosting with nothing given: estimate the ghosts, then design one Wiener filter for the sensors that are there."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from deghost.conditioning.design import condition, condition_profile
from deghost.estimation.bubble import find_bubble, gained_autocorrelation
from deghost.estimation.calibration import rough_calibration
from deghost.estimation.envelope import FILTER_ERROR, INVERSE_ERROR, Envelope
from deghost.estimation.ghost_parameters import GhostParameters, Stated, estimate_ghosts, refine_ghosts
from deghost.estimation.line import ShotScan, scanned_channels, shot_scan
from deghost.estimation.local_spectra import WHOLE_TRACE, LocalSpectra, Times, local_spectra, searched
from deghost.estimation.low_cut import low_cut
from deghost.estimation.noise import Sensor
from deghost.estimation.tile_depths import tile_shifts
from deghost.estimation.vz_check import UNMATCHED, is_unmatched
from deghost.gather import Axis, Depth, Gather, Panel, flat_depth, is_dead
from deghost.messages import InputError, collect_notes, note, report, require_choice
from deghost.methods.dual_sensor.separation import low_band, separation_filter
from deghost.methods.pressure.inverse import design_inverse
from deghost.methods.pressure.profile import design_profile
from deghost.methods.pressure.unknown_sea import inverse_under, unknown_sea
from deghost.methods.summary import Outcome, summarize, with_bubble
from deghost.operators.conditioning import times
from deghost.operators.convolution import Convolution
from deghost.operators.faults import NO_FAULTS
from deghost.operators.operator import DesignRecords, Operator, in_one_go, pass_through
from deghost.operators.output import Output, design_output
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.damping import ESTIMATED_DEPTH_ERROR
from deghost.solvers.tile_ghosts import BOTH_SENSORS, TileGhosts, depths_under_tapers
from deghost.solvers.wiener import Wiener
from deghost.transforms.local_waves import LocalWaves, local_waves
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import DUAL, GLANCE, SMOOTH

SIDES = ("receiver", "both")
SLANT, SURE = 0.005, 0.57
"""From this spread of depths within a spatial window and this confidence on, each channel's own depth counts."""
SURE_OF_WAVES = 0.85  # Under this confidence, waves from the side may pass for a rough sea.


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
    outcome: Outcome

    def __call__(self, p: Gather, vz: Gather | None = None, *, depth: Depth | None = None) -> Automatic:
        field, used = self.operator(p, vz, depth=depth), self.depths
        if depth is not None and self.operator.depth is not None:
            note(
                f"the weights are the design's, and the ghost is that of the stated {np.mean(depth):.3g} m", "own depth"
            )
            used = used._replace(data=np.broadcast_to(depth, p.nx))
        return Automatic(field, used, self.confidence, self.summary)

    def own_field(self) -> Automatic:
        return Automatic(self.operator.own_field(), self.depths, self.confidence, self.summary)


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
    times: Times = WHOLE_TRACE,
    pooled: Any = None,
    lowcut: float | None = None,
    debubble: bool = False,
    mode: str = "up",
    datum: float | None = None,
    seabed: bool = False,
    crossline: float = 0.0,
) -> AutomaticOperator:
    """The upgoing pressure from whatever sensors there are, and with `side="both"` without the source's ghost too.

    Stated depths are used unless the data clearly show others. In a `section`, each trace is its own shot. Ghosts
    are sought between the two `times`, and near the `pooled` parameters of a line if those are given. With
    `debubble`, the bubble that the autocorrelation shows goes too. On the `seabed`, the geophone is calibrated,
    as by `calibrate_geophone`, and the fields are separated.
    """
    require_choice("side", side, SIDES)
    for name, stated in (("depth", depth), ("sdepth", source_depth)):
        if stated is not None:
            flat_depth(stated, name)
    if section and (vz or vy):
        raise InputError("section=y takes pressure alone; leave vz= and vy= out")
    if (mode, datum) != ("up", None) and section or mode != "up" and side == "both":
        raise InputError(
            f"{'section=y' if section else 'side=both'} gives only the upgoing field; leave mode= and datum= out"
        )
    p.require_same_grid(vz=vz, vy=vy)
    if seabed:
        from deghost.methods.seabed.automatic import design_node

        if section or debubble or side == "both":
            raise InputError(
                "seabed=y only separates the fields; for the source's ghost and its bubble, run sfupdown, or "
                "side=source on the result"
            )
        options = {"preserve": preserve, "vlmo": vlmo, "mode": mode, "datum": datum}
        fit = {"depth": depth, "crossline": crossline, "times": times}
        operator, summary, outcome = design_node(p, vz, water, repair, pooled, fit, **options)
        depths, confidence = Panel(np.full(p.nx, outcome.depth), (p.axes[1],)), np.array([outcome.confidence])
        return AutomaticOperator(operator, depths, Panel(confidence, (Axis(1),)), summary, outcome)
    given, lost_vz = Stated(depth, source_depth, side == "both"), vz is not None and is_dead(vz, p)
    vz, faults = None if lost_vz else vz, NO_FAULTS
    if section:
        design = condition_profile(p, fit_direct)
        operator, found, noise = design_profile(design, given, water, preserve, lowcut, times)
    else:
        design = condition(p, water, fit_direct=fit_direct, repair=repair, check_sensor=True, vz=vz, vy=vz and vy)
        waves = local_waves(design.p, design.period, water, vlmo, shape=DUAL if vz and not given.both else SMOOTH)
        faults = design.faults
        sensors = _sensors(design, waves)
        found = _estimate(sensors, design.period, water, given, times, pooled)
        source, noise = found.source if given.both else None, sensors["p"].noise.ambient.scaled(design.restore.unit)
        found = found._replace(lowcut=low_cut(waves.guide, design.period, lowcut, preserve))
        output = design_output(waves, mode, datum)
        if found.calibration:
            operator = _with_vz(design, waves, sensors, found.calibration.factor, found, source, preserve, output)
        elif found.depths is None:
            operator = pass_through(design)
        else:
            operator, found = _pressure_alone(design, waves, sensors["p"], found, source, preserve, output)
    depths = Panel(np.zeros(p.nx) if found.depths is None else found.depths, (p.axes[1],))
    summary, outcome = summarize(found, given, water)
    status = outcome.status + "; from P alone as Vz is dead" * lost_vz
    outcome = outcome._replace(status=status, noise=float(np.sqrt(noise.power.mean())), repairs=str(faults))
    if debubble:
        lags = (
            gained_autocorrelation(design.p, design.period) if found.autocorrelation is None else found.autocorrelation
        )
        bubble = find_bubble(lags, design.period / p.dt)
        operator = operator.then(Convolution(bubble.taps)) if bubble else operator
        summary, outcome = with_bubble(summary, outcome, bubble and bubble.period * p.dt)
    summary += f"; repaired {faults}" * (repair and any(faults))
    return AutomaticOperator(operator, depths, Panel(np.array([found.confidence]), (Axis(1),)), summary, outcome)


auto_deghost = in_one_go(design_automatic, "auto_deghost")


def scan_shot(
    p: Gather,
    vz: Gather | None = None,
    vy: Gather | None = None,
    *,
    stated: Stated,
    water: Water = SEAWATER,
    fit_direct: bool = True,
    times: Times = WHOLE_TRACE,
    debubble: bool = False,
) -> ShotScan | None:
    """What a shot adds to the estimate that its line shares."""
    channels, vz = scanned_channels(p), None if vz is None or is_dead(vz, p) else vz
    p, vz, vy = (own and replace(own, data=own.data[channels], x0=float(own.x[channels.start])) for own in (p, vz, vy))  # type: ignore[assignment]
    if isinstance(stated.depth, np.ndarray) and stated.depth.ndim:
        stated = stated._replace(depth=stated.depth[channels])
    with collect_notes():
        design = condition(p, water, fit_direct=fit_direct, check_sensor=True, vz=vz, vy=vz and vy)
    sensors = _sensors(design, local_waves(design.p, design.period, water, shape=GLANCE))
    scan = shot_scan(_spectra(sensors, design.period, water, times), channels, design.period, stated, water)
    return scan._replace(autocorrelation=gained_autocorrelation(design.p, design.period)) if scan and debubble else scan


def _sensors(design: DesignRecords, waves: LocalWaves) -> dict[str, Sensor]:
    return {
        name: Sensor(waves.guide if name == "p" else Tiles(waves.tiling, own)) for name, own in design.records.items()
    }


def _spectra(
    sensors: dict[str, Sensor], period: float, water: Water, times: Times, is_refined: bool = False
) -> LocalSpectra:
    p, *motion = (searched(sensor.tiles, times).with_fx() for sensor in sensors.values())
    return local_spectra(p, motion, sensors["p"].noise.ambient, period, water.vel, is_refined)


def _estimate(
    sensors: dict[str, Sensor],
    period: float,
    water: Water,
    stated: Stated,
    times: Times,
    pooled: GhostParameters | None,
) -> GhostParameters:
    spectra = _spectra(sensors, period, water, times, pooled is not None)
    found = (
        refine_ghosts(spectra, period, water, stated, pooled)
        if pooled
        else estimate_ghosts(spectra, period, water, stated)
    )
    if "vz" not in sensors:
        return found._replace(calibration=None)
    p, vz = (sensors[name].tiles.record for name in ("p", "vz"))
    if not found.calibration or is_unmatched(p, vz, period):
        report(UNMATCHED, "unmatched")
    return found._replace(calibration=found.calibration or rough_calibration(p, vz, period))


def _pressure_alone(
    design: DesignRecords,
    waves: LocalWaves,
    p: Sensor,
    found: GhostParameters,
    source: float | None,
    preserve: bool,
    output: Output,
) -> tuple[Operator, GhostParameters]:
    depths, envelope = np.asarray(found.depths), Envelope(design.p, design.period, waves.tiling)
    ghosts = TileGhosts(waves.plane, depths, source=source, lowcut=found.lowcut)
    if found.confidence >= SURE_OF_WAVES and source is None and (sea := unknown_sea(waves, p, envelope, ghosts)):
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
    return Operator(
        design.only("p"), upgoing, ghosts.depth, envelope.blend(INVERSE_ERROR, source, preserve), output
    ), found


def _with_vz(
    design: DesignRecords,
    waves: LocalWaves,
    sensors: dict[str, Sensor],
    factor: float,
    found: GhostParameters,
    source: float | None,
    preserve: bool,
    output: Output,
) -> Operator:
    """Vz times `factor` agrees with P."""
    p, vz, envelope = sensors["p"], sensors["vz"], Envelope(design.p, design.period, waves.tiling)
    design = design if factor == 1 else design.then("vz", times(factor))
    if "vy" in sensors:
        from deghost.methods.multisensor.pyzsum import design_inline_vz

        vy = design.records["vy"] * abs(factor)
        design = design.then("vz", design_inline_vz(waves.plane, p, design.vz, vy, design.period))
    vz = vz if design.vz is vz.tiles.record else Sensor(Tiles(waves.tiling, design.vz))
    if (depths := found.depths) is None:
        upgoing, source = separation_filter(waves, low_band(waves, design.p), vz, preserve=preserve), None
    else:
        ghosts, noises = (
            TileGhosts(waves.plane, depths, BOTH_SENSORS, source, lowcut=found.lowcut),
            [p.noise.by_tile, vz.noise.by_tile],
        )
        upgoing = Wiener(waves, [p.tiles, vz.tiles], noises, ghosts, preserve)
    blend = envelope.blend(FILTER_ERROR if source is None else INVERSE_ERROR, source, preserve)
    return Operator(design.only("p", "vz"), upgoing, depths, blend, output)
