"""Parameters that mean the same in every program."""

import os
from typing import Any

from deghost.files import units
from deghost.gather import Gather, is_dead
from deghost.messages import InputError
from deghost.methods.dual_sensor.merge import Merge
from deghost.physics.water import Water
from deghost.program import tables
from deghost.program.feeds import Feed, Recipe, known
from deghost.program.layout import Layout
from deghost.program.marks import mark
from deghost.program.parameters import REQUIRED, TRUTH, Par
from deghost.program.survey import Survey

CHECKED_GATHERS = 2
NO_DEPTH = "the cable's depth is not known; give depth= in m, or tfile= with receiver elevations"


def water(par: Par, survey: Survey | None = None) -> Water:
    vel = par.float("vel", 1500.0)  # water velocity in m/s
    rho = par.float("rho", 1025.0)  # water density in kg/m3
    r0 = par.float("r0", 1.0)  # magnitude of the sea's reflectivity
    chosen = Water(vel, rho, r0)
    if survey:
        survey.water = chosen
    return chosen


def optional_depth(par: Par, survey: Survey) -> float | Feed | None:
    """Parameters come first, then the header, then the trace headers. The output's header keeps the depth."""
    depth = par.float("depth")  # [0..11000] cable depth in m; else the header's depth, else from tfile
    path = par.string("depths")  # file of depths by channel (and by gather), for a cable that is not level
    if depth is not None and path is None:
        put_depth(survey, depth)
        return depth
    path = path or (survey.header.string("depths") and survey.file.beside(survey.header.string("depths")))
    if path:
        feed = tables.depths(survey, path)
        survey.header.put("depths", os.path.abspath(path))
        return feed
    depth = header_depth(survey, "depth")
    return Feed(lambda layout: known(layout.depths)) if depth is None and survey.has_trace_headers else depth


def header_depth(survey: Survey, key: str) -> float | None:
    depth = survey.header.number(key)
    tables.require_depth(depth or 0, f"the key {key} of {survey.file.name}")
    return depth


def put_depth(survey: Survey, depth: float) -> None:
    survey.header.put("depth", depth)
    if survey.header.string("depths"):
        survey.header.put("depths", "")


def cable_depth(par: Par, survey: Survey) -> float | Feed:
    depth = optional_depth(par, survey)
    return depth.then(lambda value, _: _given(value)) if isinstance(depth, Feed) else _given(depth)


def _given(depth: Any) -> Any:
    if depth is None:
        raise InputError(NO_DEPTH)
    return depth


def ghost_depth(par: Par, survey: Survey) -> float | Feed:
    """The depth of the receivers or of the source."""
    side = par.string("side", "receiver")  # [receiver,source] whose ghost; depth= is then that side's depth
    if side == "receiver":
        return cable_depth(par, survey)
    depth = par.float("depth")  # [0..11000] depth in m
    depth = header_depth(survey, "sdepth") if depth is None else depth
    if depth is not None:
        survey.header.put("sdepth", depth)
        return depth

    def from_headers(layout: Layout) -> Recipe:
        if not layout.source_depth:
            raise InputError("the source's depth is not known; give depth= in m")
        return known(layout.source_depth)

    return Feed(from_headers)


def output_field(par: Par, survey: Survey, side: str = "receiver", is_towed: bool = True) -> dict[str, Any]:
    """Read this after the depth, which a datum replaces in the output's header."""
    if is_towed and side != "source" and _is_marked_seabed(survey):
        par.say("warning: the input is marked seabed=y, but this is for towed cables; use sfpzsum or sfautodeghost")
    field = mode_and_datum(par, survey)
    mark(survey, side, is_gone=field["mode"] == "up")
    return field


def mode_and_datum(par: Par, survey: Survey) -> dict[str, Any]:
    mode = par.string("mode", "up")  # [up,down,total] which pressure field to write
    datum = par.float("datum")  # [0..11000] depth of the output in m; else the cable's
    if datum is not None:
        put_depth(survey, datum)
    return {"mode": mode, "datum": datum}


def moveout(par: Par) -> float | None:
    vlmo = par.float("vlmo")  # anti-alias moveout in m/s, away from the source; 0 for none; else the data decide
    if vlmo and abs(vlmo) < 1000:
        raise InputError(f"vlmo={vlmo:g} is slower than water; give it in m/s, such as vlmo=3000")
    return vlmo


def steering(par: Par) -> dict[str, Any]:
    """How a method that is one filter treats the waves."""
    py = par.float("py", 0.0)  # constant crossline slowness in s/m
    return {"vlmo": moveout(par), "py": py, "tiles": tiles(par)}


def tiles(par: Par) -> bool:
    return par.bool("tiles", True)  # work on local tiles; n is the papers' whole-gather operator, which rings


def direct_wave(par: Par) -> bool:
    return par.bool("fitdirect", True)  # fit the direct wave where the data show one, and take it out


def low_cut(par: Par) -> float | None:
    return par.float("lowcut")  # [>=0] Hz under which the inverse adds no gain; else where the signal sinks under noise


def pool(par: Par) -> int:
    return par.int("pool", 15)  # [1..1000] shots over which the ghost parameters are pooled; 1 takes each alone


def on_seabed(par: Par, survey: Survey) -> bool:
    given = par.bool("seabed")  # a receiver gather of a node or a cable on the seabed; else as the header says
    return _is_marked_seabed(survey) if given is None else given


def _is_marked_seabed(survey: Survey) -> bool:
    return TRUTH.get(survey.header.string("seabed").lower(), False)


def cable_check(par: Par) -> bool:
    return par.bool("check", True)  # refuse cables that seem to be in the wrong order


def merge(par: Par) -> Merge:
    low = par.float("flow", 18.0)  # under this frequency in Hz, Vz is rebuilt from P if the depth is known
    high = par.float("fhigh", 22.0)  # over this frequency in Hz, Vz is used as recorded; 0 turns the merge off
    return Merge(low, high)


def particle_velocity(par: Par, survey: Survey, path: str, tag: str) -> Feed:
    given = par.string("sensor")  # [velocity,acceleration,pressure] pressure is times rho c; else as the header says
    file, impedance = survey.open_companion(path, tag), survey.water.impedance
    feed, sensor = survey.feed(file, units.VELOCITY), given or file.header.string("sensor")
    if sensor == "acceleration":
        from deghost.conditioning.acceleration import integrate

        return feed.then(lambda gather, _: integrate(gather))
    return feed.then(lambda gather, _: gather / impedance) if sensor == "pressure" else feed


def downward(
    par: Par,
    survey: Survey,
    path: str,
    checked: bool = True,
    tag: str = "vz",
    may_be_dead: bool = False,
    seabed: bool = False,
) -> Feed:
    from deghost.estimation.vz_check import check_calibrated, check_vz

    up = par.bool("vzup", False)  # positive Vz points up
    recorded, medium = particle_velocity(par, survey, path, tag), survey.water
    feed = recorded.then(lambda gather, _: gather * -1) if up else recorded
    feed = feed if may_be_dead else feed.then(_alive)
    inspected = feed.then(lambda vz, p: (check_calibrated if seabed else check_vz)(p, vz, medium))
    return Feed(lambda layout: (inspected if checked and layout.index < CHECKED_GATHERS else feed).next(layout))


def _alive(vz: Gather, p: Gather) -> Gather:
    if is_dead(vz, p):
        raise InputError("all of Vz is dead; use sfautodeghost, sfpzsum or sfodg, which then take P alone")
    return vz


def vertical_velocity(
    par: Par, survey: Survey, may_be_dead: bool = False, checked: bool = True, seabed: bool = False
) -> Feed:
    """Read the water first: it scales the sensor."""
    path = par.string("vz", REQUIRED)  # vertical particle velocity, positive down, on the pressure's grid
    return downward(par, survey, path, checked, may_be_dead=may_be_dead, seabed=seabed)


def optional_vertical_velocity(par: Par, survey: Survey, checked: bool = True, seabed: bool = False) -> Feed | None:
    path = par.string("vz")  # vertical particle velocity, positive down, on the pressure's grid
    return downward(par, survey, path, checked, may_be_dead=seabed or not checked, seabed=seabed) if path else None


def crossline_velocity(par: Par, survey: Survey) -> Feed:
    path = par.string("vy", REQUIRED)  # crossline particle velocity, on the pressure's grid
    return crossline(par, survey, path)


def optional_crossline_velocity(par: Par, survey: Survey) -> Feed | None:
    path = par.string("vy")  # crossline particle velocity, on the pressure's grid
    return crossline(par, survey, path) if path else None


def crossline(par: Par, survey: Survey, path: str) -> Feed:
    from deghost.estimation.cable_order import with_outward_vy

    flip = par.bool("vyflip")  # positive Vy points to smaller crossline offsets; else a spread's data decide
    feed = particle_velocity(par, survey, path, "vy")
    return feed.then(with_outward_vy) if flip is None else feed.then(lambda vy, _: vy * -1) if flip else feed


def slowness(survey: Survey, path: str) -> Feed:
    return survey.companion(path, "slow", units.SLOWNESS, is_sensor=False)
