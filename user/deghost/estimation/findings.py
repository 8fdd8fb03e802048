"""All that is estimated about a shot's ghosts, once, before any filter is designed."""

from typing import NamedTuple

import numpy as np

from deghost.estimation.calibration import Calibration, calibrate
from deghost.estimation.depth import STRONG, WEAK, Found, notch_evidence, refined, sensor_evidence
from deghost.estimation.ghost_scan import Fits, GhostScan
from deghost.estimation.witnesses import Witnesses
from deghost.gather import Array, Depth
from deghost.physics.water import Water

DEEPEST_WAVELENGTHS = 1.3
DEEPEST_RANGE = (3.0, 60.0)
"""In m. A site survey may tow several wavelengths deep, and a comb from under this range is the seabed's."""
MOST_WAVELENGTHS = 3.0
BEYOND_STATED = 1.5
RIVAL = 0.6
"""A deeper ghost is the cable's if it scores this share of the best one."""
FEWEST_FREQUENCIES = 12


class Findings(NamedTuple):
    """`depths` are by channel. They are the stated ones if `confidence` is 0, and None if there are none either."""

    depths: Array | None
    confidence: float = 0.0
    source: float | None = None
    source_confidence: float = 0.0
    calibration: Calibration | None = None
    scan: GhostScan | None = None
    fits: Fits | None = None
    """Of the cable's notches, by witness."""
    strength: float = 1.0


def find_ghosts(
    witnesses: Witnesses, period: float, water: Water, depth: Depth | None = None, source: float | None = None
) -> Findings:
    """`depth` and `source` are what was stated."""
    stretches = witnesses.stretches
    stated = None if depth is None else np.broadcast_to(depth, stretches.length).astype(float)
    if not len(witnesses.cosine) or len(witnesses.f) < FEWEST_FREQUENCIES:
        return Findings(stated, source=source)
    scan = GhostScan(witnesses, period, deepest_ghost(period * water.vel, depth, source), water)
    middles, calibration = stretches.centres.astype(int), None
    if witnesses.sensors and (paired := _cable_from_sensors(scan)):
        cable, fits, polarity = paired
        depths = refined(scan, fits, cable)
        calibration = calibrate(scan, depths[middles], polarity)
    elif picked := _cable_from_notches(scan, None if stated is None else stated[middles], source):
        cable, fits = picked, _own_fits(scan, picked, scan.levels)
        depths = refined(scan, fits, cable)
    else:
        return Findings(stated, source=source, scan=None if stated is None else scan)

    cable = cable._replace(depths=depths[middles])
    rest = scan.without(scan.levels, cable.depths, cable.strength)
    other = _source(scan, rest, cable.depths, source, is_shallower=stated is None and not calibration)
    if other:
        source = float(refined(scan, _own_fits(scan, other, rest), other, may_bend=False)[0])
        if not calibration:
            fits = _own_fits(scan, cable, scan.without(scan.levels, np.array(source), other.strength))
            depths = refined(scan, fits, cable)
    of_source = other.confidence if other else 0.0
    return Findings(depths, cable.confidence, source, of_source, calibration, scan, fits, cable.strength)


def deepest_ghost(wavelength: float, *stated: Depth | None) -> float:
    """How deep to search, in m."""
    usual = min(float(np.clip(DEEPEST_WAVELENGTHS * wavelength, *DEEPEST_RANGE)), MOST_WAVELENGTHS * wavelength)
    beyond = (BEYOND_STATED * float(np.max(depth)) for depth in stated if depth is not None)
    return min(max([usual, *beyond]), 3 * MOST_WAVELENGTHS * wavelength)


def _cable_from_sensors(scan: GhostScan) -> tuple[Found, Fits, int] | None:
    """With its fits, and the polarity of Vz."""
    both = zip(scan.sensor_fits(), (1, -1), strict=True)
    best = max(((sensor_evidence(scan, fits).best(), fits, sign) for fits, sign in both), key=lambda one: one[0].score)
    return best if best[0].score >= STRONG else None


def _own_fits(scan: GhostScan, found: Found, levels: Array) -> Fits:
    """With the wavelet's arch taken from spectra that no longer have this ghost, which would pull it."""
    return scan.notches(levels - scan.arch(scan.without(levels, found.depths, found.strength)))


def _cable_from_notches(scan: GhostScan, stated: Array | None, source: float | None) -> Found | None:
    evidence = notch_evidence(scan, scan.levels)
    first = evidence.best()
    rest = scan.without(scan.levels, first.depths, first.strength)
    second = notch_evidence(scan, rest).without(first.depths).best()
    ghosts = [found for found in (first, second) if found.score >= max(WEAK, RIVAL * first.score)]
    if stated is not None:
        agreeing = [found for found in (first, second) if found.score >= WEAK and found.is_near(stated)]
        if agreeing:
            return agreeing[0]
        ghosts = [found for found in ghosts if found.score >= STRONG and not (source and found.is_near(source))]
        if not ghosts:
            return evidence.near(stated)
    return max(
        ghosts, key=lambda found: (not (source and found.is_near(source)), np.median(found.depths)), default=None
    )


def _source(scan: GhostScan, rest: Array, cable: Array, stated: float | None, is_shallower: bool) -> Found | None:
    """From spectra without the cable's ghost."""
    evidence = notch_evidence(scan, rest, level=True).without(cable)
    found = evidence.best(evidence.depths < np.median(cable) if is_shallower else True)
    if stated and found.score < STRONG:
        return evidence.near(np.array([stated]))
    return found if found.score >= WEAK else None
