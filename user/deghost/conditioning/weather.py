"""Spikes, bursts of swell noise and noisy channels: found where they stand over the channels around, and repaired.

Only the frequencies and times that they spoil are rebuilt from the neighbours. All other samples keep their values.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from deghost.conditioning.gaps import dead_channels, least_unlikely
from deghost.conditioning.reversed_channels import reversed_channels
from deghost.conditioning.spoilt_cells import find_spoilt
from deghost.estimation.band import dominant_period
from deghost.gather import Array, Gather, Spread
from deghost.messages import counted, tally
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.smoothing import Coarse
from deghost.transforms.tiling import Tiling

Key = TypeVar("Key")

CHANNELS, PERIODS = 64, 14
FEWEST_CHANNELS = 8
BINS = 2.5
"""Between the frequencies at which levels are compared."""
BROAD, NOISY_SHARE = 0.5, 0.25
"""Shares of the upper half of the band, and of the record."""


class Faults(NamedTuple):
    spikes: int = 0
    bursts: int = 0
    noisy_channels: int = 0
    reversed_channels: int = 0

    def counts(self) -> dict[str, int]:
        """By the name of one."""
        return dict(zip(("spike", "burst of swell noise", "noisy channel", "reversed channel"), self, strict=True))

    @staticmethod
    def total(several: Iterable["Faults"]) -> "Faults":
        return Faults(*map(sum, zip(*several, strict=True)))

    def __str__(self) -> str:
        return counted(self.counts())


NO_FAULTS = Faults()


class Repaired(NamedTuple):
    field: Gather
    faults: Faults


def repair_all(records: dict[Key, Gather], water: Water) -> tuple[dict[Key, Gather], Faults]:
    """Each record on its own, and all their faults, which are also added to the program's count."""
    repaired = {name: repair(record, water=water) for name, record in records.items()}
    faults = Faults.total(result.faults for result in repaired.values())
    tally("repaired", faults.counts())
    return {name: result.field for name, result in repaired.items()}, faults


def repaired_cables(record: Gather, water: Water) -> Gather:
    """`repair_all` on a gather, or on the cables of a spread."""
    cables = record.cables() if isinstance(record, Spread) else [record]
    repaired = repair_all(dict(enumerate(cables)), water)[0]
    return record.like(np.reshape([cable.data for cable in repaired.values()], record.data.shape))


def repair(record: Gather, *, water: Water = SEAWATER) -> Repaired:
    """The record without its spikes, bursts and noisy channels, and with reversed channels turned over."""
    period = dominant_period(record)
    samples = round(PERIODS * period / record.dt)
    if record.nx < FEWEST_CHANNELS or record.nt < samples // 2:
        return Repaired(record, NO_FAULTS)
    tiling = Tiling(record.grid, CHANNELS, samples, (1.2, 1.0), extend_cable=False)
    spectra = tiling.to_fx(record.data / record.peak)
    signs = np.where(reversed_channels(spectra[:: max(len(spectra) // 8, 1), :, 1 : round(2 * PERIODS) : 2]), -1, 1)
    turned = int((signs < 0).sum())
    if turned:
        record, spectra = record * signs[:, None], spectra * signs[:, None].astype(np.float32)

    coarse, dead = Coarse(len(tiling.f), BINS), dead_channels(record.data)
    tops = (coarse.nodes + BINS) * tiling.f[1]
    spoilt = find_spoilt(spectra, dead, coarse, 2 * np.pi * tops * abs(record.dx) / water.vel)
    if spoilt is None:
        return Repaired(record, Faults(reversed_channels=turned))
    removed = _removed(spectra, spoilt.noise @ coarse.shares, spoilt.rest @ coarse.shares, dead, tiling)
    removed = tiling.from_fx(removed.__getitem__) * record.peak * (record.data != 0)
    return Repaired(record.like(record.data - removed), _count(spoilt.noise > 0, turned))


def _removed(spectra: Array, noise: Array, usual: Array, dead: Array, tiling: Tiling) -> Array:
    """The likeliest noise, given its power and that the waves fill few wavenumbers."""
    stretches, smoother = tiling.stretches, tiling.smoother
    removed = np.zeros_like(spectra)
    noise = np.where(dead[:, None], 1e3 * usual, noise)
    for index, span in enumerate(stretches.spans):
        windows = np.flatnonzero(noise[:, span][:, ~dead[span]].any(axis=(1, 2)))
        if not len(windows):
            continue
        taper = stretches.tapers[index][:, None]
        data, own, around = spectra[windows, span] * taper, noise[windows, span], usual[windows, span]
        guess = data * (around / (around + own + np.float32(1e-36)))
        cleaned = least_unlikely(data, guess, own * taper**2, smoother)
        removed[windows, span] += (data - cleaned) * taper
    return removed * ~dead[:, None]


def _count(spoilt: Array, turned: int) -> Faults:
    """Spikes and noisy channels spoil the upper half of the band too, and the latter for long."""
    from scipy import ndimage

    is_broad = spoilt[..., spoilt.shape[-1] // 2 :].mean(axis=2) > BROAD
    is_noisy = is_broad.mean(axis=0) > NOISY_SHARE
    spikes = ndimage.label(is_broad & ~is_noisy)[1]
    # Both also make the low frequencies of their neighbours rough.
    beside = ndimage.binary_dilation(is_broad | is_noisy, np.ones((3, 7)))
    bursts = ndimage.label(spoilt.any(axis=2) & ~beside, np.ones((3, 3)))[1]
    return Faults(spikes, bursts, int(is_noisy.sum()), turned)
