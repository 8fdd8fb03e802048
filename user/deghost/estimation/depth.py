"""The depths of the cable and the source, from the local spectra of a whole gained record and from what was stated."""

from typing import NamedTuple

import numpy as np

from deghost.estimation.depth_scores import CERTAIN, STRONG, WEAK, DepthScores
from deghost.estimation.ghost_scan import STEP, Fits, GhostScan
from deghost.gather import Array
from deghost.transforms.tapers import hann_step

ONE_NOTCH, COMB = (0.1, 0.4), (0.3, 0.7)
"""The shares of a ghost's full pattern from which it counts at all, and in full. A bubble and a water layer put
shallow combs into the spectrum too, so a ghost with many notches in the band has to show more of its own."""
NOTCHES_OF_A_COMB = (1.8, 3.5)  # In the band: from one notch to a comb of them.
SHARP = (0.08, 0.25)
"""Sharp notches also fit twice the depth, by over this share. A water layer has round troughs, which do not."""
REVERBERATION = (0.3, 0.45)  # Under this strength, a ripple may be the overtone of a ghost.
FIRST_HARMONIC = 1.8  # The amplitude of a cosine that fits a ghost's pattern with a strength of 1.
NEAR_STATED = 0.12  # In log depth. Within this, a weak score may move a stated depth.


def agrees(found: Array | float, stated: Array | float) -> bool:
    return bool(abs(np.median(np.log(found / stated))) < NEAR_STATED)


class Found(NamedTuple):
    """Depths by spatial window, and the score of their ghost. `strength` is its share of a full pattern."""

    depths: Array
    score: float
    strength: float = 1.0

    @property
    def confidence(self) -> float:
        return float(np.clip(self.score / CERTAIN, 0, 1))


class GhostScores(NamedTuple):
    """With the scores, the share of a full pattern that each trial has."""

    pooled: DepthScores
    strengths: Array

    @property
    def depths(self) -> Array:
        return self.pooled.depths

    def along(self, path: Array) -> Found:
        score, strength = (
            self.pooled.weights @ part[np.arange(len(path)), path] for part in (self.pooled.scores, self.strengths)
        )
        return Found(self.depths[path], float(score), float(np.clip(strength, 0, 1)))

    def best(self, allowed: Array | bool = True) -> Found:
        return self.along(self.pooled.viterbi_path(allowed))

    def near(self, stated: Array) -> Found | None:
        """A ghost within reach of the `stated` depths by spatial window, if it has even a weak score."""
        allowed = np.abs(np.log(self.depths / stated[:, None])) < NEAR_STATED
        found = self.best(allowed) if allowed.any(axis=1).all() else None
        return found if found and found.score >= WEAK else None

    def at(self, depths: Array) -> Found:
        return self.along(np.searchsorted(self.depths, depths * (1 - STEP / 2)))

    def without(self, depths: Array) -> "GhostScores":
        """What is left of a ghost that was taken out is no second one."""
        apart = np.abs(np.log(self.depths / depths[:, None])) > NEAR_STATED
        scores = self.pooled.scores * (apart if len(self.strengths) > 1 else apart.mean(axis=0) > 0.5)
        return self._replace(pooled=self.pooled._replace(scores=scores))


def _strength(fits: Fits) -> tuple[Array, Array]:
    """The share of the pattern that is there, and its own size. One that is hardly in the band has neither."""
    size = fits.size + 0.05 * fits.weight + 1e-30
    return fits.shared / size, np.sqrt(size / (fits.weight + 1e-30))


def _weights(fits: Fits) -> Array:
    """The power lets the far channels count beside the near ones."""
    weights = fits.weight[:, 0] ** 0.75 + 1e-30
    return weights / weights.sum()


def notch_scores(scan: GhostScan, levels: Array, level: bool = False) -> GhostScores:
    """From the local spectra's log spectra. A `level` ghost has one spatial window."""
    fits = scan.notches(levels - scan.spectral_trend(levels)).pooled(
        scan.emphasis[None] if level else scan.by_spatial_window()
    )
    strength, size = _strength(fits)
    comb = hann_step(scan.depths / scan.shallowest, *NOTCHES_OF_A_COMB)
    credit = hann_step(strength, *(one + comb * (many - one) for one, many in zip(ONE_NOTCH, COMB, strict=True)))
    octave = round(np.log(2) / STEP)
    twice = np.pad(strength, ((0, 0), (0, octave)))[:, octave:] / np.maximum(strength, 1e-3)
    credit *= 1 - comb * hann_step(twice, *SHARP[::-1])
    scores = strength * size * credit * (scan.depths >= scan.shallowest) * (scan.depths <= scan.deepest)
    return GhostScores(DepthScores(scores, _weights(fits), scan.depths), strength)


def reverberation(scan: GhostScan, levels: Array) -> Array:
    """The strongest ripple in `levels` that is no ghost's. One of its troughs could pass for a notch."""
    scores = notch_scores(scan, levels, level=True)
    ripples = np.abs(scores.strengths[0]) * (scores.depths > NOTCHES_OF_A_COMB[1] * scan.shallowest)
    best = int(ripples.argmax())
    share = hann_step(ripples[best], *REVERBERATION) * hann_step(
        scores.pooled.scores[0, best] / (ripples[best] + 1e-9), 0.6, 0.3
    )
    phases = 2 * np.pi * scan.f * scan.delays_at(scores.depths[best])[:, None]
    return np.float32(-FIRST_HARMONIC * share * scores.strengths[0, best]) * np.cos(phases, dtype="f4")


def sensor_scores(scan: GhostScan, fits: Fits) -> GhostScores:
    """From `GhostScan.sensor_fits`."""
    pooled = fits.pooled(scan.by_spatial_window())
    strength, size = _strength(pooled)
    return GhostScores(
        DepthScores(np.maximum(strength, 0) * size, _weights(pooled), scan.depths), np.ones_like(strength)
    )


def refined(scan: GhostScan, fits: Fits, found: Found) -> tuple[float, Array]:
    """`DepthScores.cable` near the depths `found`."""
    # Early waves may come from the side, and pull the depth up. But only a clear ghost shows in the late ones.
    members = scan.by_spatial_window(evenly=float(hann_step(found.score, STRONG, CERTAIN)))
    pooled = fits.pooled(members)
    strength, size = _strength(pooled)
    # At wide angles, the notch of a hydrophone group lies beside the ghost's.
    steepness = (members @ (scan.spectra.cosine**16 * fits.weight[:, 0])) / (pooled.weight[:, 0] + 1e-30)
    return DepthScores(strength * size, _weights(pooled), scan.depths).cable(
        found.depths, scan.spatial, found.confidence, steepness
    )
