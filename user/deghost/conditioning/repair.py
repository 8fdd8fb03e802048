"""Despiking and swell-noise attenuation, and the repair of noisy and reversed channels.

Only the noisy times and frequencies are rebuilt from the neighbours. All other samples keep their values.
"""

from typing import NamedTuple

import numpy as np

from deghost.conditioning.gaps import dead_channels, design_interpolation
from deghost.conditioning.noise_mask import find_bursts, swell_noise
from deghost.conditioning.reversed_channels import reversed_channels
from deghost.estimation.band import dominant_period, unit_of
from deghost.gather import Array, Gather, Spread
from deghost.messages import tally
from deghost.operators.conditioning import Conditioning, Step, times
from deghost.operators.faults import NO_FAULTS, Faults
from deghost.operators.interpolation import Interpolation
from deghost.physics.ghost import power
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.smoothing import Coarse, block_powers, usual_level
from deghost.transforms.tiling import Tiling

CHANNELS, PERIODS = 64, 14  # Of a tile. It is short, so that a spike stands out in it.
OVERLAPS = (0.5, 0.35)  # With less in time, spikes are rebuilt 2 dB worse; with more, no better.
FEWEST_CHANNELS = 8  # Fewer have no usual level.
BINS = 2.5  # Between the frequencies at which levels are compared.
BROAD, NOISY_SHARE = 0.5, 0.25
"""Noise over this share of the band's upper half is a spike, and over this share of the record a noisy channel."""


class Repaired(NamedTuple):
    field: Gather
    faults: Faults


def repair(record: Gather, *, water: Water = SEAWATER) -> Repaired:
    """The record without its spikes, bursts and noisy channels, and with reversed channels turned over."""
    unit = unit_of(record)
    steps, faults = design_repair(record / unit, dominant_period(record), water)
    return Repaired(Conditioning(1 / unit, steps)(record) * unit, faults)


def repaired_cables(record: Gather, water: Water) -> Gather:
    """`repair` on a gather, or on the cables of a spread. The faults are added to the program's count."""
    repaired = [repair(cable, water=water) for cable in (record.cables() if isinstance(record, Spread) else [record])]
    tally("repaired", Faults.total(cable.faults for cable in repaired).counts())
    return record.like(np.reshape([cable.field.data for cable in repaired], record.data.shape))


def design_repair(record: Gather, period: float, water: Water, thorough: bool = True) -> tuple[list[Step], Faults]:
    """Unless it is `thorough`, it treats only the bursts that show without a transform, which is next to free."""
    samples = round(PERIODS * period / record.dt)
    if record.nx < FEWEST_CHANNELS or record.nt < samples // 2:
        return [], NO_FAULTS
    suspect: Array = np.ones(record.nx, bool)
    if not thorough:
        levels = block_powers(record.data, samples // 2).T[..., None]
        suspect = np.asarray(find_bursts(levels, usual_level(levels)).any(axis=(0, 2)))
        if not suspect.any():
            return [], NO_FAULTS
    tiling = Tiling(record.grid, CHANNELS, samples, (1.2, 1.0), extend_cable=False, overlaps=OVERLAPS)
    filters, steps, turned = tiling.trace_filters(record.data), list[Step](), 0
    spectra = tiling.to_fx(record.data, filters)
    if thorough:
        is_reversed = reversed_channels(spectra[:: max(len(spectra) // 8, 1), :, 1 : round(2 * PERIODS) : 2])
        if turned := int(is_reversed.sum()):
            steps.append(times(np.where(is_reversed, np.float32(-1), 1)[:, None]))
            steps[0](spectra)

    coarse, dead = Coarse(len(tiling.f), BINS), dead_channels(record.data)
    levels = power(spectra) @ coarse.means.T
    usual = usual_level(levels)
    noise = (find_bursts(levels, usual) & suspect[:, None]) * (levels - usual)
    if thorough:
        phases = 2 * np.pi * (coarse.nodes + BINS) * tiling.f[1] * abs(record.dx) / water.vel
        swell = swell_noise(spectra, dead, levels, coarse, phases)
        noise, usual = np.where(swell > 0, swell, noise), np.minimum(usual, np.maximum(levels - swell, 0.01 * levels))
    if not noise.any():
        return steps, Faults(reversed_channels=turned)
    faults, noise, usual = _count(noise > 0, turned), noise @ coarse.shares, usual @ coarse.shares
    noise[noise.any(axis=(1, 2))[:, None] & dead] = np.inf
    gaps = design_interpolation(tiling, spectra * (usual / (usual + noise + np.float32(1e-36))), spectra, noise)
    return [*steps, Interpolation(tiling, filters, gaps, (record.data != 0) & ~dead[:, None])], faults


def _count(mask: Array, turned: int) -> Faults:
    """Spikes and noisy channels fill the upper half of the band too, and the latter for long."""
    from scipy import ndimage

    is_broad = mask[..., mask.shape[-1] // 2 :].mean(axis=2) > BROAD
    is_noisy = is_broad.mean(axis=0) > NOISY_SHARE
    spikes = ndimage.label(is_broad & ~is_noisy)[1]
    # Both also make the low frequencies of their neighbours rough.
    beside = ndimage.binary_dilation(is_broad | is_noisy, np.ones((3, 7)))
    bursts = ndimage.label(mask.any(axis=2) & ~beside, np.ones((3, 3)))[1]
    return Faults(spikes, bursts, int(is_noisy.sum()), turned)
