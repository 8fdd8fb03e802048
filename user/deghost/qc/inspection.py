"""All that is measured on one result, for its picture and for the page."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from deghost.conditioning.design import condition
from deghost.conditioning.gaps import live_channels
from deghost.conditioning.repair import repair
from deghost.estimation.ghost_parameters import Stated, estimate_ghosts
from deghost.estimation.local_spectra import local_spectra
from deghost.estimation.noise import estimate_noise
from deghost.gather import Array, Depth, Gather
from deghost.methods.pressure.flat_sea import add_ghost
from deghost.operators.faults import NO_FAULTS, Faults
from deghost.physics.water import Water
from deghost.qc.false_energy import FalseEnergy, false_energy
from deghost.qc.gain import measuring_gain
from deghost.qc.measures import decibels, error_db
from deghost.transforms.local_waves import local_waves

POOR_MISFIT_DB = -3.0
LEVEL_WITHIN = 0.04
"""Picked depths that differ by less than this share are those of a level cable."""
UPSAMPLING = 8
LONGEST_DELAY = 0.06
"""As a share of twice a trace's length."""


class Inspection(NamedTuple):
    """`depths` are those that the data show if `confidence` is above 0, else the stated ones, else None.

    `misfit` is the input less the result with its ghost put back, over the input, in dB and under gain. It is NaN
    where there is no depth to test with. `reflected` is `before` without its direct wave and its `faults`.
    """

    before: Gather
    reflected: Gather
    after: Gather
    false: FalseEnergy
    misfit: float
    depths: Array | None
    stated: float | None = None
    confidence: float = 0.0
    both_ghosts: bool = False
    is_section: bool = False
    faults: Faults = NO_FAULTS
    is_shaped: bool = False

    def shaped(self) -> "Inspection":
        """For a result whose wavelet has another phase, so that no ghost takes it back to the input."""
        return self._replace(misfit=np.nan, both_ghosts=False, is_shaped=True)


def inspect_shot(
    before: Gather, after: Gather, *, depth: Depth | None, water: Water, source_depth: float | None = None
) -> Inspection:
    """The test uses the depth that the data show, so that it also catches a wrong stated one.

    Where the source's depth is stated or found, a result that fits badly is also tried as one without both ghosts.
    """
    known = depth if depth is not None and np.all(depth) else None
    repaired, faults = repair(before, water=water)
    design = condition(repaired, water, fit_direct=True, despike=False)
    tiles = local_waves(design.p, design.period, water).guide.with_fx()
    spectra = local_spectra(tiles, [], estimate_noise(tiles).ambient, design.period, water.vel)
    reflected, found = (
        design.restore(design.p * 1),
        estimate_ghosts(spectra, design.period, water, Stated(known, source_depth)),
    )
    depths, stated = found.depths, None if known is None else float(np.mean(known))
    false, misfits = false_energy(before, after), [np.nan]
    if depths is not None and before.data.any():
        gain, middle = measuring_gain(reflected) * live_channels(before.data), float(np.median(depths))
        again = add_ghost(after, depth=depths if np.ptp(depths) > LEVEL_WITHIN * middle else middle, water=water)
        misfits = [error_db(again * gain, reflected * gain, trim=0)]
        if found.source and misfits[0] > 2 * POOR_MISFIT_DB:
            misfits.append(error_db(add_ghost(again, depth=found.source, water=water) * gain, reflected * gain, trim=0))
    both_ghosts = misfits[-1] < min(misfits[0], POOR_MISFIT_DB)
    measured = false, min(misfits), depths, stated, found.confidence, both_ghosts
    return Inspection(before, reflected, after, *measured, faults=faults)


def inspect_section(before: Gather, after: Gather, *, water: Water) -> Inspection:
    """Each trace is a shot. What was taken from it should be its result, reversed and late by the ghost's delay.

    The delay that fits best gives the trace's depth, so the misfit needs no stated one.
    """
    weights = np.square(measuring_gain(before))
    traces = zip(weights, (before - after).data, water.r0 * after.data.astype(float), strict=True)
    lags, missed = np.transpose([_best_delay(*trace) for trace in traces])
    whole = (weights * np.square(before.data, dtype=float)).sum()
    misfit = float(decibels(missed.sum() / whole)) if whole else np.nan
    depths = lags * before.dt * water.vel / 2 if misfit < POOR_MISFIT_DB else None
    return Inspection(before, before, after, false_energy(before, after), misfit, depths, is_section=True)


def _best_delay(weights: Array, removed: Array, ghost: Array) -> tuple[float, float]:
    """The delay of `ghost`, in samples, that leaves the least weighted energy in its sum with `removed`; and that."""
    size = fft.next_fast_len(2 * len(ghost), real=True)
    spectra = fft.rfft([2 * weights * removed, weights], size) * fft.rfft([ghost, np.square(ghost)], size).conj()
    by_lag = (
        UPSAMPLING * fft.irfft(spectra.sum(axis=0), UPSAMPLING * size)[: int(LONGEST_DELAY * size * UPSAMPLING) + 1]
    )
    return by_lag.argmin() / UPSAMPLING, max(by_lag.min() + (weights * removed) @ removed, 0)
