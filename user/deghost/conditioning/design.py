"""The conditioning of a record, designed on it step by step."""

import numpy as np

from deghost.conditioning.acceleration import design_integration
from deghost.conditioning.direct_path import crossline_offset, find_direct
from deghost.conditioning.direct_wave import subtract_direct
from deghost.conditioning.gaps import dead_channels, design_gap_filling
from deghost.conditioning.mutes import design_muting, find_live
from deghost.conditioning.profile_direct import design_direct_removal
from deghost.conditioning.repair import design_repair
from deghost.estimation.band import dominant_period, unit_of
from deghost.gather import Gather, Spread
from deghost.messages import tally
from deghost.operators.conditioning import Conditioning, Live, Restoration, Step
from deghost.operators.faults import NO_FAULTS, Faults
from deghost.operators.operator import DesignRecords
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.tiling import Tiling


def condition(
    p: Gather,
    water: Water = SEAWATER,
    *,
    fit_direct: bool = False,
    despike: bool = True,
    repair: bool = False,
    check_sensor: bool = False,
    **motion: Gather | None,
) -> DesignRecords:
    """P and the particle velocities without dead channels, and as asked without bursts and the direct wave."""
    p.require_same_grid(**motion)
    period, vz = dominant_period(p), motion.get("vz")
    first = design_integration(p, vz * water.impedance, period) if check_sensor and vz else None
    return _cable(p, motion, period, unit_of(p), water, fit_direct, despike, repair, on_motion=first)


def condition_spread(
    p: Spread, water: Water, *, fit_direct: bool = False, despike: bool = True, **motion: Spread | None
) -> tuple[dict[str, Spread], Restoration, float]:
    """`condition` on each cable. It gives the records, the way back, and the waves' period."""
    p.require_same_grid(**motion)
    period, unit, cables = dominant_period(p), unit_of(p), []
    for index, (cable, crossline) in enumerate(zip(p.cables(), p.y, strict=True)):
        own = {name: record and record.cables()[index] for name, record in motion.items()}
        cables.append(_cable(cable, own, period, unit, water, fit_direct, despike, False, crossline))
    records = {name: p.like(np.stack([cable.records[name].data for cable in cables])) for name in cables[0].records}
    lives = [cable.restore.live or Live(np.zeros(p.nx, int), np.full(p.nx, p.nt), False) for cable in cables]
    starts, stops, is_cut = map(np.array, zip(*lives, strict=True))
    return records, Restoration(unit, Live(starts, stops, bool(is_cut.any()))), period


def condition_profile(p: Gather, fit_direct: bool) -> DesignRecords:
    """Each trace is its own shot, so none is rebuilt from its neighbours."""
    period, unit, live = dominant_period(p), unit_of(p), find_live(p.data, np.zeros(p.nx, bool))
    direct = design_direct_removal(p / unit, period) if fit_direct else None
    muting = live and design_muting(p.data, live, Tiling.by_trace(p.grid, period).margins[1])
    steps = Conditioning(1 / unit, removals=[step for step in (direct, muting) if step])
    return DesignRecords(p, {"p": steps(p)}, {"p": steps}, Restoration(unit, live), period)


def _cable(
    p: Gather,
    motion: dict[str, Gather | None],
    period: float,
    unit: float,
    water: Water,
    fit_direct: bool,
    despike: bool,
    repair: bool,
    crossline: float = 0.0,
    on_motion: Step | None = None,
) -> DesignRecords:
    tiling, records, conditioning, faults = Tiling.local(p.grid, period, water.vel), {}, {}, NO_FAULTS
    live: Live | None = None
    path = None
    for name, raw in {"p": p, **motion}.items():
        if raw is None:
            continue
        scale = (1 if name == "p" else water.impedance) / unit
        record, repairs, removals = raw * scale, list[Step](), list[Step]()
        if on_motion and name != "p":
            _run(record, repairs, on_motion)
        if repair or despike:
            steps, found = design_repair(record, period, water, thorough=repair)
            faults = Faults.total([faults, found])
            _run(record, repairs, *steps)
        dead = dead_channels(record.data)
        live = find_live(record.data, dead) if name == "p" else live
        if dead.any():
            _run(record, repairs, design_gap_filling(record, dead, tiling))
        if name == "p" and fit_direct:
            path = find_direct(record, period, water.vel, crossline)
            if not path and (vy := motion.get("vy")):
                crossline = crossline_offset(record, vy * (water.impedance / unit), period, water.vel)
                path = find_direct(record, period, water.vel, crossline)
        if path:
            removals.append(subtract_direct(record.data, path))
        if live:
            _run(record, removals, design_muting(record.data, live, tiling.margins[1]))
        records[name], conditioning[name] = record, Conditioning(scale, repairs, removals)
    tally("repaired" if repair else "despiked", faults.counts())
    return DesignRecords(p, records, conditioning, Restoration(unit, live), period, faults)


def _run(record: Gather, done: list[Step], *steps: Step) -> None:
    """The next step is designed on what these leave of the record."""
    for step in steps:
        step(record.data)
    done += steps
