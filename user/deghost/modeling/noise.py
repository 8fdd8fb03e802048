"""Seeded noise for modelled records."""

import numpy as np
from scipy import fft

from deghost.gather import Array, Axis, Gather
from deghost.modeling.flat_sea import Wavefield
from deghost.modeling.node import Node
from deghost.modeling.pulses import Recorder
from deghost.modeling.raw_shot import RawShot
from deghost.modeling.wavelets import Wavelet
from deghost.transforms.tapers import hann_step

TOW_BAND = (8.0, 16.0)
RAW_TOW = 5.0


def add_noise(
    field: Wavefield, *, snr: float | None = None, tow: float | None = None, seed: int | list[int] = 0
) -> Wavefield:
    """White noise `snr` dB under each kind of sensor's signal, and on the motion sensors tow noise `tow` dB over it.

    Vz sets the level for all three of those. The true upgoing field stays clean.
    """
    random = np.random.default_rng(seed)

    def noise(like: Gather, decibels: float | None, band: Array | None = None) -> Gather:
        if decibels is None:
            return like * 0
        # Cut from a longer record, so that it does not wrap around as no real noise would.
        samples = random.standard_normal((like.nx, like.nt * (1 if band is None else 2)), np.float32)
        if band is not None:
            samples = fft.irfft(fft.rfft(samples) * band)[:, : like.nt]
        return like.like(samples * (like.data.std() / (samples.std() or 1) * 10 ** (decibels / 20)))

    white = None if snr is None else -snr
    low = hann_step(fft.rfftfreq(2 * field.p.nt, field.p.dt), *TOW_BAND[::-1])
    vx, vy, vz = (record + noise(field.vz, white) + noise(field.vz, tow, low) for record in field[1:4])
    return Wavefield(field.p + noise(field.p, white), vx, vy, vz, field.up)


def ambient_noise(like: Gather, snr: float, wavelet: Wavelet, random: np.random.Generator, tow: float = 0.0) -> Gather:
    """Steady noise, `snr` dB under the last tenth of `like`, that grows towards the wavelet's low corner.

    `tow` times as much again lies in the lowest octaves, as on a motion sensor.
    """
    recorder = Recorder(Axis(like.nt, like.dt), wavelet)
    lows = recorder.f / wavelet.low
    band = -np.expm1(-(lows**4)) * recorder.anti_alias * np.sqrt(1 + 16 / (1 + lows**2))
    level = like.data[:, -max(like.nt // 10, 1) :].std(dtype=float) * 10 ** (-snr / 20) / np.sqrt(np.mean(band**2))
    shape = (level * band * np.hypot(1, tow / (1 + (lows / 2) ** 4))).astype(np.float32)
    white = random.standard_normal((like.nx, recorder.size), np.float32)
    return like.like(recorder.traces(fft.rfft(white) * shape))


def noisy_shot(shot: RawShot, snr: float, wavelet: Wavelet, seed: int | list[int] = 0) -> RawShot:
    """With ambient noise on both sensors, and tow noise on Vz. The true fields stay clean."""
    random = np.random.default_rng(seed)
    p, vz = (part + ambient_noise(part, snr, wavelet, random, tow) for part, tow in ((shot.p, 0.0), (shot.vz, RAW_TOW)))
    return shot._replace(p=p, vz=vz)


def noisy_node(node: Node, snr: float, wavelet: Wavelet, seed: int = 0) -> Node:
    random = np.random.default_rng(seed)
    p, geophone = (part + ambient_noise(part, snr, wavelet, random) for part in (node.p, node.geophone))
    return node._replace(p=p, geophone=geophone)
