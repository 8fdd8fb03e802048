"""All that is estimated about a shot's ghosts, once, before any filter is designed."""

from typing import NamedTuple

import numpy as np

from deghost.estimation.calibration import Calibration, calibrate
from deghost.estimation.depth import (
    NEAR_STATED,
    NOTCHES_OF_A_COMB,
    Found,
    GhostScores,
    agrees,
    notch_scores,
    refined,
    reverberation,
    sensor_scores,
)
from deghost.estimation.depth_scores import CERTAIN, STRONG, WEAK
from deghost.estimation.ghost_scan import Fits, GhostScan
from deghost.estimation.local_spectra import LocalSpectra
from deghost.estimation.shallow_source import shallow_source
from deghost.gather import Array, Depth
from deghost.physics.water import Water
from deghost.solvers.damping import NO_LOW_CUT, LowCut
from deghost.transforms.tapers import hann_step

DEEPEST_WAVELENGTHS = 1.6  # Cables are towed no deeper, or the notches would crowd the band.
DEEPEST_RANGE = (3.0, 60.0)
"""In m. A site survey may tow several wavelengths deep, and a comb from under this range is the seabed's."""
MOST_WAVELENGTHS = 3.0  # Deeper notches are closer than a window resolves.
BEYOND_STATED = 1.5  # A stated depth may be off by this factor.
ALTERNATIVE = 0.6  # The share of a comb's score from which a shallower ghost is tried first too.
DEEPEST_SOURCE = 1.6  # In cable depths.
CONFIRMED = (0.012, 0.03)  # Stated depths stand if those found differ by less than their own error, in log depth.
LOG_CONFIRMED = 0.06  # Logged ones stand within this on average, for no shot shows a cable's shape as well.
FEWEST_FREQUENCIES = 12  # Fewer cannot tell a notch from a trend.


class Stated(NamedTuple):
    """The depths that the user or the headers gave. Unless `both` ghosts are to go, the source's only has to help."""

    depth: Depth | None = None
    source: float | None = None
    both: bool = True


class GhostParameters(NamedTuple):
    """`depths` are by channel. They are the stated ones if `confidence` is 0, and None if there are none either."""

    depths: Array | None
    confidence: float = 0.0
    source: float | None = None
    source_confidence: float = 0.0
    calibration: Calibration | None = None
    scan: GhostScan | None = None
    fits: Fits | None = None
    """Of the cable's notches, by local spectrum."""
    strength: float = 1.0
    is_rough: bool = False
    """The depths then follow the sea's waves."""
    source_strength: float = 0.0
    channels: slice | None = None
    """Those that `depths` are for, if not all."""
    lowcut: LowCut = NO_LOW_CUT
    autocorrelation: Array | None = None
    """The gained one of a line's shots, if their bubble is to go."""


def scan_of(spectra: LocalSpectra, period: float, water: Water, stated: Stated) -> GhostScan | None:
    if not len(spectra.cosine) or len(spectra.f) < FEWEST_FREQUENCIES:
        return None
    return GhostScan(spectra, period, deepest_ghost(period * water.vel, stated.depth, stated.source), water)


def estimate_ghosts(spectra: LocalSpectra, period: float, water: Water, given: Stated) -> GhostParameters:
    found = _from_notches(spectra, scan_of(spectra, period, water, given), given)
    return (
        _with_shallow_source(found)
        if given.both and given.source is None and len(spectra.spatial.shares[0]) > 1
        else found
    )


def refine_ghosts(
    spectra: LocalSpectra, period: float, water: Water, given: Stated, pooled: GhostParameters
) -> GhostParameters:
    """One shot's own depths near the `pooled` ones, as far as it shows them. All else stays the line's."""
    channels, middles = np.arange(spectra.spatial.length), spectra.spatial.centres.astype(int)
    stated = None if given.depth is None else np.broadcast_to(given.depth, len(channels)).astype(float)
    source = given.source if given.source and not pooled.source_confidence else pooled.source
    found, scanned = pooled._replace(depths=stated, source=source, channels=None), channels[pooled.channels]
    if pooled.depths is None or not pooled.confidence:
        return found
    depths = np.interp(channels, scanned, np.broadcast_to(pooled.depths, len(scanned)))
    if stated is not None and agrees(pooled.depths, stated[scanned]):
        depths = stated * np.median(pooled.depths / stated[scanned])
    if (scan := scan_of(spectra, period, water, Stated(depths))) is None:
        return found._replace(depths=depths)
    cable, fits = Found(depths[middles], pooled.confidence * CERTAIN, pooled.strength), None
    if spectra.sensors and pooled.calibration:
        own_fits = scan.sensor_fits()[pooled.calibration.factor < 0]
    else:
        levels = scan.without(scan.levels, np.array(source), pooled.source_strength) if source else scan.levels
        levels = levels - reverberation(scan, scan.without(levels, cable.depths, cable.strength))
        own_fits = fits = _own_fits(scan, cable, levels)
    # Past the scanned channels the cable may go on to any depth.
    is_free = (middles < scanned[0]) | (middles > scanned[-1])
    is_near = np.abs(np.log(scan.depths / cable.depths[:, None])) < NEAR_STATED
    own = sensor_scores(scan, own_fits).best(is_near | is_free[:, None])
    share = float(hann_step(own.score, WEAK, STRONG))
    depths = depths + share * (refined(scan, own_fits, own._replace(score=max(own.score, cable.score)))[1] - depths)
    if given.both and source and pooled.source_strength:
        gun = Found(np.array([source]), pooled.source_confidence * CERTAIN, pooled.source_strength)
        rest = scan.without(scan.levels, depths[middles], pooled.strength)
        source += share * (refined(scan, _own_fits(scan, gun, rest), gun)[0] - source)
    return found._replace(depths=_confirmed(depths, stated), source=source, scan=scan, fits=fits)


def _from_notches(spectra: LocalSpectra, scan: GhostScan | None, given: Stated) -> GhostParameters:
    (depth, source, both), spatial = given, spectra.spatial
    stated = None if depth is None else np.broadcast_to(depth, spatial.length).astype(float)
    if scan is None:
        return GhostParameters(stated, source=source)
    middles, calibration, fits = spatial.centres.astype(int), None, None
    hint = None if stated is None else stated[middles]
    if spectra.sensors and (paired := _cable_from_sensors(scan)):
        cable, fits, polarity = paired
        depths = refined(scan, fits, cable)[1]
        calibration = calibrate(scan, depths[middles], polarity)
        if not both:
            return GhostParameters(_confirmed(depths, stated), cable.confidence, source, calibration=calibration)
    elif picked := _cable_from_notches(scan, hint, source):
        cable, depths = picked, refined(scan, _own_fits(scan, picked, scan.levels), picked)[1]
    elif stated is not None:
        cable, depths = Found(stated[middles], 0.0, 0.0), stated
    else:
        return GhostParameters(None, source=source)

    # Now that the ghost's own overtones are known, what else ripples the spectra can be told from them.
    cable = cable._replace(depths=depths[middles])
    levels = scan.levels - reverberation(scan, scan.without(scan.levels, cable.depths, cable.strength))
    rest = scan.without(levels, cable.depths, cable.strength)
    if other := _source(scan, rest, cable.depths, source, is_shallower=stated is None and not calibration):
        source = refined(scan, _own_fits(scan, other, rest), other)[0]
        levels = scan.without(levels, np.array(source), other.strength)
    if cable.score and not calibration:
        fits = _own_fits(scan, cable, levels)
        depths = refined(scan, fits, cable)[1]
    depths, of_source = _confirmed(depths, stated), other.confidence if other else 0.0
    found = GhostParameters(depths, cable.confidence, source, of_source, calibration, scan, fits, cable.strength)
    return found._replace(source_strength=other.strength if other else 0.0)


def _with_shallow_source(found: GhostParameters) -> GhostParameters:
    """If the source has no clear notch, its depth is checked, or guessed, from how the spectra change with angle."""
    scan = found.scan
    if found.source_confidence >= STRONG / CERTAIN or scan is None or found.depths is None:
        return found
    delays = scan.delays_at(found.depths[scan.spatial.centres.astype(int)])
    by_angle = shallow_source(scan.spectra, delays, scan.water, scan.shallowest, found.source)
    return (
        found
        if by_angle == found.source
        else found._replace(source=by_angle, source_confidence=0.0, source_strength=0.0)
    )


def _confirmed(found: Array, stated: Array | None) -> Array:
    if stated is None:
        return found
    errors = np.log(found / stated)
    if np.ptp(stated) and abs(np.median(errors)) < LOG_CONFIRMED:
        return stated
    return stated + hann_step(np.quantile(np.abs(errors), 0.8), *CONFIRMED) * (found - stated)


def deepest_ghost(wavelength: float, *stated: Depth | None) -> float:
    """How deep to search, in m."""
    usual = min(float(np.clip(DEEPEST_WAVELENGTHS * wavelength, *DEEPEST_RANGE)), MOST_WAVELENGTHS * wavelength)
    beyond = (BEYOND_STATED * float(np.max(depth)) for depth in stated if depth is not None)
    return min(max([usual, *beyond]), 3 * MOST_WAVELENGTHS * wavelength)


def _cable_from_sensors(scan: GhostScan) -> tuple[Found, Fits, int] | None:
    """With its fits, and the polarity of Vz."""
    both = zip(scan.sensor_fits(), (1, -1), strict=True)
    best = max(((sensor_scores(scan, fits).best(), fits, sign) for fits, sign in both), key=lambda one: one[0].score)
    # Until the first notch of Vz is in the band, a shallower cable and a stronger Vz look alike.
    return best if best[0].score >= STRONG and np.median(best[0].depths) > scan.shallowest / 2 else None


def _own_fits(scan: GhostScan, found: Found, levels: Array) -> Fits:
    """With the spectral trend taken from spectra that no longer have this ghost, which would pull it."""
    return scan.notches(levels - scan.spectral_trend(scan.without(levels, found.depths, found.strength)))


def _two_ghosts(scan: GhostScan, levels: Array, scores: GhostScores) -> tuple[Found, Found]:
    """The pair that explains most. Two ghosts can look like one deeper one, so the best is not always in it."""

    def with_partner(first: Found) -> tuple[Found, Found]:
        rest = scan.without(levels, first.depths, first.strength)
        return first, notch_scores(scan, rest).without(first.depths).best()

    starts = [best := scores.best()]
    if np.median(best.depths) > np.mean(NOTCHES_OF_A_COMB) * scan.shallowest:
        other = scores.best(scores.depths < 0.8 * best.depths[:, None])
        starts += [other] * (other.score >= ALTERNATIVE * best.score)
    pairs = [with_partner(start) for start in starts]
    # The shallower start wins a tie, because its overtones may be all that made the other look sharp.
    return max(pairs[::-1], key=lambda pair: np.hypot(pair[0].score, pair[1].score) * (0.9 if pair[0] is best else 1))


def _cable_from_notches(scan: GhostScan, stated: Array | None, source: float | None) -> Found | None:
    as_recorded = notch_scores(scan, scan.levels)
    # A certain ghost is left out of the search for a ripple, which would find that ghost's own overtone.
    plain = as_recorded.best()
    rest = scan.without(scan.levels, plain.depths, plain.strength) if plain.score >= CERTAIN else scan.levels
    levels = scan.levels - reverberation(scan, rest)
    scores = notch_scores(scan, levels)
    cable = _choose_cable(scan, *_two_ghosts(scan, levels, scores), stated, source)
    cable = cable or (None if stated is None else scores.near(stated))
    if cable is None:
        return None
    # It may have lost some of its strength to its partner, or to a ripple that was its own overtone.
    whole = as_recorded.at(cable.depths)
    return cable._replace(score=max(cable.score, whole.score), strength=whole.strength)


def _choose_cable(
    scan: GhostScan, first: Found, second: Found, stated: Array | None, source: float | None
) -> Found | None:
    """The one that was stated, else the deeper of those that are clear and not the stated source's."""
    ghosts = [first] * (first.score >= WEAK) + [second] * (second.score >= STRONG)
    others = [found for found in ghosts if not (source and agrees(found.depths, source))]
    if stated is None:
        return max(others or ghosts, key=lambda found: np.median(found.depths), default=None)
    if agreeing := [found for found in (first, second) if found.score >= WEAK and agrees(found.depths, stated)]:
        return agreeing[0]
    others = [found for found in others if found.score >= STRONG]
    # If the stated depth's notch is past the band, the data have nothing against it, and one ghost is the source's.
    if second.score < WEAK and not source and np.median(stated) < 1.05 * scan.shallowest:
        others = [found for found in others if np.median(found.depths / stated) > DEEPEST_SOURCE]
    return max(others, key=lambda found: np.median(found.depths), default=None)


def _source(scan: GhostScan, rest: Array, cable: Array, stated: float | None, is_shallower: bool) -> Found | None:
    """From spectra without the cable's ghost."""
    scores = notch_scores(scan, rest, level=True).without(cable)
    found = scores.best(scores.depths < np.median(cable) if is_shallower else True)
    if stated and found.score < STRONG:
        return scores.near(np.array([stated]))
    # Pooled shots average out the troughs that score by chance.
    return found if found.score >= WEAK / min(scan.spectra.shots, 8) ** 0.5 else None
