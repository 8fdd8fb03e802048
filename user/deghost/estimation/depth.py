"""The depths of the cable and the source, from the witnesses of a whole gained record and from what was stated."""

from typing import NamedTuple

import numpy as np

from deghost.estimation.cable_path import likeliest_path, smooth_cable
from deghost.estimation.ghost_scan import STEP, Fits, GhostScan
from deghost.gather import Array
from deghost.transforms.peaks import best_trial
from deghost.transforms.tapers import hann_step

ONE_NOTCH, COMB = (0.1, 0.4), (0.3, 0.7)
"""The shares of a ghost's full pattern from which it counts at all, and in full. A bubble and a water layer put
shallow combs into the spectrum too, so a ghost with many notches in the band has to show more of its own."""
NOTCHES_OF_A_COMB = (1.8, 3.5)
SHARP = (0.08, 0.25)
"""Sharp notches also fit twice the depth, by over this share. A water layer has round troughs, which do not."""
FRACTION = (1.8, 1.2)
"""A half or a third of a comb's depth fits some of its notches, but this many times less well than the whole."""
REVERBERATION = (0.3, 0.45)
"""Under this strength, a ripple may be the overtone of a ghost."""
FIRST_HARMONIC = 1.8
"""The amplitude of a cosine that fits a ghost's pattern with a strength of 1."""
WEAK, STRONG, CERTAIN = 0.14, 0.4, 0.7
"""Scores from which a ghost is taken, from which it overrides a stated depth, and from which it has confidence 1."""
CLEAR, SURE = STRONG / CERTAIN, (0.75, 0.95)
"""The confidence of a clear ghost, and that from which its depths bear a closer fit than one for each tile."""
JUMP = (0.4, 1.5)
"""What a change of log depth between stretches costs, and its square."""
NEAR_STATED = 0.12
"""In log depth. Within this, weak evidence may move a stated depth."""
NEAR_PICK = 0.07
LEVEL_PULL = 0.3
"""Where the ghost is faint, stretches with little evidence of their own keep to the level of the rest."""
BENT = (0.01, 0.03)
"""By how much a bent cable must fit better than a level one, to count at all and in full."""
STEADY = (1.4, 2.2)
"""A gentle slope fits hardly better, but shows in that its picks spread this many times more than they scatter."""


def agrees(found: Array | float, stated: Array | float) -> bool:
    return bool(abs(np.median(np.log(found / stated))) < NEAR_STATED)


class Found(NamedTuple):
    """Depths by stretch of the witnesses, and the score of their ghost. `strength` is its share of a full pattern."""

    depths: Array
    score: float
    strength: float = 1.0

    @property
    def confidence(self) -> float:
        return float(np.clip(self.score / CERTAIN, 0, 1))


class Evidence(NamedTuple):
    """Scores by (stretch, trial depth), and each stretch's say."""

    scores: Array
    strengths: Array
    weights: Array
    depths: Array

    def along(self, path: Array) -> Found:
        score, strength = (self.weights @ part[np.arange(len(path)), path] for part in (self.scores, self.strengths))
        return Found(self.depths[path], float(score), float(np.clip(strength, 0, 1)))

    def best(self, allowed: Array | bool = True) -> Found:
        steps = STEP * np.abs(np.subtract.outer(*[np.arange(len(self.depths), dtype=np.float32)] * 2))
        says = (self.weights / self.weights.max())[:, None]
        return self.along(
            likeliest_path(np.where(allowed, says * self.scores, -1), steps * (JUMP[0] + JUMP[1] * steps))
        )

    def near(self, stated: Array) -> Found | None:
        """A ghost within reach of the `stated` depths by stretch, if there is even weak evidence of one."""
        allowed = np.abs(np.log(self.depths / stated[:, None])) < NEAR_STATED
        found = self.best(allowed) if allowed.any(axis=1).all() else None
        return found if found and found.score >= WEAK else None

    def at(self, depths: Array) -> Found:
        return self.along(np.searchsorted(self.depths, depths * (1 - STEP / 2)))

    def without(self, depths: Array) -> "Evidence":
        """What is left of a ghost that was taken out is no second one."""
        apart = np.abs(np.log(self.depths / depths[:, None])) > NEAR_STATED
        return self._replace(scores=self.scores * (apart if len(self.scores) > 1 else apart.mean(axis=0) > 0.5))


def _strength(fits: Fits) -> tuple[Array, Array]:
    """The share of the pattern that is there, and its own size. One that is hardly in the band has neither."""
    size = fits.size + 0.05 * fits.weight + 1e-30
    return fits.shared / size, np.sqrt(size / (fits.weight + 1e-30))


def _says(fits: Fits) -> Array:
    """The power lets the far channels be heard beside the near ones."""
    says = fits.weight[:, 0] ** 0.75 + 1e-30
    return says / says.sum()


def notch_evidence(scan: GhostScan, levels: Array, level: bool = False) -> Evidence:
    """From the witnesses' log spectra. A `level` ghost has one stretch."""
    fits = scan.notches(levels - scan.arch(levels)).pooled(scan.emphasis[None] if level else scan.by_stretch())
    strength, size = _strength(fits)
    comb = hann_step(scan.depths / scan.shallowest, *NOTCHES_OF_A_COMB)
    credit = hann_step(strength, *(one + comb * (many - one) for one, many in zip(ONE_NOTCH, COMB, strict=True)))
    twice, thrice = (_at_multiple(strength, factor) / np.maximum(strength, 1e-3) for factor in (2, 3))
    credit *= 1 - comb * hann_step(twice, *SHARP[::-1])
    credit *= hann_step(np.maximum(twice, thrice), *FRACTION)
    scores = strength * size * credit * (scan.depths >= scan.shallowest) * (scan.depths <= scan.deepest)
    return Evidence(scores, strength, _says(fits), scan.depths)


def reverberation(scan: GhostScan, levels: Array) -> Array:
    """The strongest ripple in `levels` that is no ghost's. One of its troughs could pass for a notch."""
    evidence = notch_evidence(scan, levels, level=True)
    ripples = np.abs(evidence.strengths[0]) * (evidence.depths > NOTCHES_OF_A_COMB[1] * scan.shallowest)
    best = int(ripples.argmax())
    share = hann_step(ripples[best], *REVERBERATION) * hann_step(
        evidence.scores[0, best] / (ripples[best] + 1e-9), 0.6, 0.3
    )
    phases = 2 * np.pi * scan.f * scan.delays_at(evidence.depths[best])[:, None]
    return np.float32(-FIRST_HARMONIC * share * evidence.strengths[0, best]) * np.cos(phases, dtype="f4")


def _at_multiple(values: Array, factor: int) -> Array:
    steps = round(np.log(factor) / STEP)
    return np.pad(values, ((0, 0), (0, steps)))[:, steps:]


def sensor_evidence(scan: GhostScan, fits: Fits) -> Evidence:
    """From `GhostScan.sensor_fits`."""
    pooled = fits.pooled(scan.by_stretch())
    strength, size = _strength(pooled)
    return Evidence(np.maximum(strength, 0) * size, np.ones_like(strength), _says(pooled), scan.depths)


def refined(scan: GhostScan, fits: Fits, found: Found, may_bend: bool = True) -> Array:
    """Depths by channel near those `found`. A cable stays level as far as its bends explain nothing more."""
    # Early waves may come from the side, and pull the depth up. But only a clear ghost shows in the late ones.
    members = scan.by_stretch(evenly=float(hann_step(found.score, STRONG, CERTAIN)))
    pooled = fits.pooled(members)
    strength, size = _strength(pooled)
    scores, says, trials = strength * size, _says(pooled), np.log(scan.depths)
    distances = np.abs(trials - np.log(found.depths)[:, None])
    near = np.where(distances < NEAR_PICK, scores, -1)
    around = np.where(distances.min(axis=0) < NEAR_PICK, says**2 @ scores / (says @ says), -1)
    better = says**2 @ near.max(axis=1) / (says @ says) / max(around.max(), 1e-3) - 1
    level = np.exp(best_trial(around, trials))
    trust = hann_step(near.max(axis=1), WEAK, STRONG) * says / says.max()
    # At wide angles, the notch of a hydrophone group lies beside the ghost's.
    trust *= (members @ (scan.witnesses.cosine**16 * fits.weight[:, 0])) / (pooled.weight[:, 0] + 1e-30)
    pull = LEVEL_PULL * (1 - found.confidence) + 1e-4
    picks = (trust * np.exp(best_trial(near, trials)) + pull * level) / (trust + pull)
    curve = smooth_cable(picks, trust + pull, scan.stretches)
    steadiness = np.std(picks) / (np.std(np.diff(picks)) + STEP / 3 * level) if len(picks) > 4 else 0.0
    bent = np.maximum(hann_step(better * found.confidence**2, *BENT), hann_step(steadiness * found.confidence, *STEADY))
    return level + may_bend * bent * (curve - level)
