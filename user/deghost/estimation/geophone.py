"""A seabed geophone's response and the water's depth, from the cross-ghost condition (Soubaras, 1996).

Once the direct wave has passed, all that goes down is the sea surface's reflection of what went up. With Z for that
ghost term, cos (1 - Z) P + (1 + Z) rho c Vz = 0. The geophone's filter is the one that makes its record meet that.
"""

from typing import NamedTuple

import numpy as np

from deghost.conditioning.direct_path import first_onset
from deghost.estimation.local_spectra import Times
from deghost.gather import Array, Gather
from deghost.messages import InputError
from deghost.physics.ghost import ghost_delay, ghost_term, power
from deghost.physics.water import Water
from deghost.physics.waves import vertical_wavenumber
from deghost.transforms import fft
from deghost.transforms.peaks import best_trial
from deghost.transforms.smoothing import block_powers, by_sample, local_mean
from deghost.transforms.tapers import fade_ends, hann_step

APERTURE, FITTED = (30.0, 1.4), 0.45
"""The shots that are extrapolated reach so many wavelengths or water depths, and this share of them is fitted."""
MOST_SHOTS = 128
DIRECT_PERIODS, FEWEST_PERIODS = 16, 24  # What the direct wave takes with its bubble, and the least to fit after it.
NODES, KNEE = 20, 0.15  # Of the filter. They are even in log(frequency + knee), with the knee in cycles a period.
STIFFNESS = 0.1  # What a bend of the filter costs, against the weight of the band.
SEARCHED = (2.5, 0.025)  # The ghost's delay is sought within so many periods, and this share of it.
STRENGTHS = np.linspace(0.7, 1.15, 10)  # Of the ghost. A line of shots does not show how waves spread to its side.
ROUNDS = 3


class Geophone(NamedTuple):
    """The `taps` take its record to rho c Vz, positive down. `misfit` is in dB, and near 0 if nothing fits."""

    taps: Array
    depth: float
    misfit: float


def water_depth(p: Gather, period: float, water: Water, crossline: float = 0.0) -> float:
    """Roughly, from the first break of the nearest shots."""
    near = np.argsort(p.distance, kind="stable")[:3]
    onset = first_onset(p.data[near], period / p.dt)
    height = 0.0 if onset is None else (water.vel * p.t[onset]) ** 2 - p.distance[near].mean() ** 2 - crossline**2
    if height <= 0:
        raise InputError("the direct wave does not show the water's depth; give it as depth= in m")
    return float(np.sqrt(height))


def estimate_geophone(
    p: Gather,
    vz: Gather,
    period: float,
    depth: float,
    crossline: float,
    water: Water,
    times: Times,
    taps: int,
) -> Geophone:
    """With so many `taps` each side of lag 0. Each round refines the `depth`, and weighs the samples by their fit."""
    reach = max(APERTURE[0] * period * water.vel, APERTURE[1] * depth) + p.distance.min()
    shots = np.sort(np.argsort(p.distance, kind="stable")[: min(np.count_nonzero(p.distance <= reach), MOST_SHOTS)])
    distance = p.distance[shots]
    fitted = np.flatnonzero(distance <= distance.min() + FITTED * np.ptp(distance))
    # The direct wave is muted first, or the transform would spread it over the weak waves that are fitted.
    after_direct = np.hypot(distance, np.hypot(depth, crossline)) / water.vel + DIRECT_PERIODS * period
    search = SEARCHED[0] * period + SEARCHED[1] * float(ghost_delay(depth, water))
    # What is muted has a ghost too, which cannot be predicted. In deep water, primaries come ahead of that.
    multiple = np.hypot(distance[fitted], np.hypot(3 * depth, crossline)) / water.vel
    start = after_direct[fitted] + 8 * period
    with_ghost = start + ghost_delay(depth, water)
    window = _window(p, [(start, multiple - 2 * search), (with_ghost, p.t[-1:])], period, times)
    shows_depth = window[:, p.t > with_ghost.min()].any()
    # Under the root of time, a point source's waves spread as those of a line do.
    gain = fade_ends(len(shots), len(shots) / 8)[:, None] * np.sqrt(p.t.clip(0), dtype=np.float32)
    gain *= hann_step(p.t - after_direct[:, None], 0, 8 * period)
    size, nk = (
        fft.fast_length(p.nt + int(1.1 * ghost_delay(depth, water) / p.dt) + 64),
        fft.fast_length(2 * len(shots)),
    )
    spectra = fft.fft(fft.rfft(np.stack([p.data[shots], vz.data[shots]]) * gain, size), nk, axis=1)
    f, samples = fft.rfftfreq(size, p.dt), max(round(period / p.dt), 1)
    omega = (2 * np.pi * f - 1e-3j).astype(np.complex64)
    kz = vertical_wavenumber(omega, water.vel, 2 * np.pi * fft.fftfreq(nk, p.dx).astype(np.float32)[:, None])
    cosine = (kz.real * water.vel / np.abs(omega)).clip(0, 1)
    spectra *= np.stack([cosine, np.ones_like(cosine)]) * hann_step(cosine, 0.2, 0.6)

    def in_time(values: Array) -> Array:
        return fft.ifft(values, axis=1)[:, fitted]

    def weights_for(left: Array) -> Array:
        level = local_mean(block_powers(left[:, : p.nt], samples), 8, 5)
        return window / np.sqrt(by_sample(level, samples, p.nt) + np.float32(1e-12 * level.max() + 1e-36))

    own, hats = fft.irfft(in_time(spectra), size), _hats(f * period)
    weights = weights_for(own[0])
    for _ in range(ROUNDS):
        fields = np.concatenate([own, fft.irfft(in_time(spectra * ghost_term(kz, depth, water.r0)), size)])
        weighted = fft.rfft(fields[..., : p.nt] * weights, size).transpose(2, 0, 1)
        products = (weighted @ weighted.conj().mT).astype(complex)
        later = _best_delay(products, f, hats, np.arange(-search, search, period / 16)) if shows_depth else 0.0
        fits = [_fit(products, f, hats, later, strength) for strength in STRENGTHS]
        response, misfit, ghost = min(fits, key=lambda fit: fit[1])
        on_p, on_vz, ghost_p, ghost_vz = fft.rfft(fields)
        weights = weights_for(
            fft.irfft((on_p - ghost * ghost_p + response * (on_vz + ghost * ghost_vz)), size).astype("f4")
        )
        depth, search = max(depth + later * water.vel / 2, period * water.vel / 8), period / 4
    lags = np.arange(-taps, taps + 1)
    response = np.fft.irfft(response)[lags] * hann_step(np.abs(lags), taps, taps / 2)
    return Geophone(response, float(depth), float(10 * np.log10(misfit + 1e-12)))


def _window(p: Gather, spans: list[tuple[Array, Array]], period: float, times: Times) -> Array:
    """By shot, what lies within one of the `spans` and between the stated `times`."""
    first, last = -np.inf if times[0] is None else times[0], min(p.t[-1], np.inf if times[1] is None else times[1])
    ends = [(np.maximum(start, first)[:, None], np.minimum(end, last).reshape(-1, 1)) for start, end in spans]
    seconds = float(np.max(sum((end - start).clip(0) for start, end in ends)))
    if seconds < FEWEST_PERIODS * period:
        raise InputError(
            f"the window is too short to calibrate on: it has {seconds:.2g} s clear of the direct wave and its ghost, "
            f"and needs {FEWEST_PERIODS * period:.2g} s; widen tmin= and tmax=, or give a longer record"
        )
    tapers = (hann_step(p.t - start, 0, 4 * period) * hann_step(end - p.t, 0, 4 * period) for start, end in ends)
    return np.array(list(tapers), np.float32).sum(axis=0)


def _hats(cycles: Array) -> Array:
    """As (frequency, node), linear interpolation. Past four cycles a period, it is level."""
    places = np.log(np.minimum(cycles, 4) + KNEE)
    nodes = np.linspace(places[0], places[-1], NODES)
    return np.maximum(1 - np.abs(places[:, None] - nodes) / (nodes[1] - nodes[0]), 0)


def _sides(products: Array, ghost: Array) -> tuple[Array, Array, Array]:
    """The powers of the condition's side of P and of Vz, and their product, with the ghosts times `ghost`."""
    strength = power(ghost)
    on_p = products[:, 0, 0].real + strength * products[:, 2, 2].real - 2 * (ghost * products[:, 2, 0]).real
    on_vz = products[:, 1, 1].real + strength * products[:, 3, 3].real + 2 * (ghost * products[:, 3, 1]).real
    cross = (
        products[:, 0, 1] - strength * products[:, 2, 3] + ghost.conj() * products[:, 0, 3] - ghost * products[:, 2, 1]
    )
    return on_p, on_vz, cross


def _best_delay(products: Array, f: Array, hats: Array, trials: Array) -> float:
    """By which the ghosts have to be later, for the two sides to be most coherent."""
    some = slice(None, None, 3)
    ghosts = np.exp(-2j * np.pi * trials[:, None] * f[some])
    on_p, on_vz, cross = (part @ hats[some] for part in _sides(products[some], ghosts))
    return float(best_trial((power(cross) / (on_vz + 1e-300)).sum(axis=1) / on_p.sum(axis=1), trials))


def _fit(products: Array, f: Array, hats: Array, later: float, strength: float) -> tuple[Array, float, Array]:
    """The least-squares filter, the share of P's side that it leaves, and the factor on the ghosts."""
    ghost = strength * np.exp(-2j * np.pi * later * f)
    on_p, on_vz, cross = _sides(products, ghost)
    weights = on_vz @ hats
    # Each node counts alike, so that the weak ends of the band are not smoothed away.
    bends = np.diff(np.eye(NODES), 2, axis=0) * np.sqrt(weights[1:-1, None] + 1e-3 * weights.mean())
    normal = (
        hats.T @ (hats * on_vz[:, None])
        + STIFFNESS * bends.T @ bends
        + (1e-5 * weights.mean() + 1e-300) * np.eye(NODES)
    )
    response = hats @ np.linalg.solve(normal, -cross @ hats)
    left = on_p + power(response) * on_vz + 2 * (response.conj() * cross).real
    return response, float(left.sum() / (on_p.sum() + 1e-300)), ghost
