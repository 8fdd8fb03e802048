"""Deghosting with nothing given: estimate what the other methods need, and choose among them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Axis, Depth, Gather, Panel
from deghost.messages import note
from deghost.methods.cross_ghost import cross_ghost
from deghost.methods.depth_finding import CLEAR_MATCH, Found, find_depths, usable_band
from deghost.methods.level_fit import fit_echo, fit_notches
from deghost.methods.odg import optimal_deghost
from deghost.methods.sensors import CLEAR_POLARITY, calibrate_vz, match_vz
from deghost.methods.separation import separate
from deghost.methods.single_sensor import ESTIMATED_DEPTH_ERROR, add_ghost, remove_ghost
from deghost.methods.sparse import completed, denoise, sparse_upgoing, wave_height
from deghost.physics.ghost import ghost_delay
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.fk import alias_frequency
from deghost.transforms.gaps import fill_dead
from deghost.transforms.mutes import limit_precursors
from deghost.transforms.noise import NoiseSpectrum, estimate_noise, highest_frequency, mean_spectrum

SLANT_METRES = 8.0
"""Depths that spread further are a slanted cable, and no longer like a level one under an uneven surface."""
DEEP_NOTCH = 0.01
FLAT_MODEL_MISFIT = 1.5e-3
WORTH_DENOISING = 1e-4
ODG_NOISE_GAIN = 0.5
"""Of two equally noisy sensors whose squared ghosts add up to 4."""


class Automatic(NamedTuple):
    """`depths` is the effective depth by channel, 0 where no ghost was found. `confidence` runs from 0 to 1."""

    field: Gather
    depths: Panel
    confidence: Panel
    summary: str


class _Choice(NamedTuple):
    up: Gather
    depths: Array
    method: str
    details: str = ""


def auto_deghost(
    p: Gather,
    vz: Gather | None = None,
    vy: Gather | None = None,
    *,
    depth: Depth | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
) -> Automatic:
    """The upgoing pressure from whatever sensors there are. `depth` is only a hint."""
    p.require_same_grid(vz=vz, vy=vy)
    recorded, p = p, fill_dead(p)
    noise, hint = estimate_noise(p), None if depth is None else float(np.mean(depth))
    found = find_depths(p, noise, hint, water, vlmo)
    match = None if vz is None else match_vz(p, vz, water)
    if vz is not None and match and (found or abs(match.polarity) > CLEAR_POLARITY):
        choice = _with_motion(p, fill_dead(vz), vy, found, noise, water, vlmo)
    elif found:
        choice = _pressure_alone(p, found, noise, water, vlmo)
    elif hint and p.data.any() and ghost_delay(hint, water) * usable_band(p, noise, *mean_spectrum(p, np.median)) < 1.2:
        up = remove_ghost(p, depth=hint, water=water, vlmo=vlmo)
        choice = _Choice(
            up, np.full(p.nx, hint), "flat-sea deghosting at the stated depth, whose notch is past the band"
        )
    else:
        choice = _Choice(recorded, np.zeros(p.nx), "to pass the data through")
    confidence = found.confidence if found else 0.0
    summary = f"found {_findings(p, noise, choice, found, water)}; chose {choice.method}"
    note(summary, topic=choice.method)
    return Automatic(choice.up, Panel(choice.depths, (p.axes[1],)), Panel(np.array([confidence]), (Axis(1),)), summary)


def _findings(p: Gather, noise: NoiseSpectrum, choice: _Choice, found: Found | None, water: Water) -> str:
    if not found:
        return "no ghost notch" + choice.details
    (low, high), mean = np.quantile(choice.depths, (0.05, 0.95)), float(choice.depths.mean())
    span = f", {low:.1f} to {high:.1f} m" if high - low > 1 else ""
    notch = f"notch at {1 / ghost_delay(mean, water):.0f} Hz{span}"
    return f"depth {mean:.1f} m ({notch}), confidence {found.confidence:.2f}, S/N {_snr(p, noise)}{choice.details}"


def _snr(record: Gather, noise: NoiseSpectrum) -> str:
    ratio = 10 * np.log10(record.data.var(dtype=float) / (noise.power.mean(dtype=float) + 1e-300) + 1e-9)
    return f"{round(ratio)} dB" if ratio < 60 else "over 60 dB"


def _pressure_alone(p: Gather, found: Found, noise: NoiseSpectrum, water: Water, vlmo: float | None) -> _Choice:
    """Sparsity needs unaliased events and a clear ghost; without them it would invent the surface."""
    spread, middle = np.ptp(np.quantile(found.depths, (0.1, 0.9))), float(np.median(found.depths))
    aliased = highest_frequency(p, noise) > 2 * alias_frequency(p.dx, water)
    if found.confidence >= CLEAR_MATCH and not aliased and spread <= SLANT_METRES and p.nx >= 32:
        level = fit_notches(p, noise, middle, water, vlmo)
        # Deep notches prove a level cable under a flat sea, and a search for more could only add errors.
        is_flat = level.floor <= DEEP_NOTCH
        sparse = sparse_upgoing(p, noise, level.depth if is_flat else found.depths, water, vlmo, blind=not is_flat)
        # Waves from the side have other delays, which no surface explains; the attempt then only adds energy.
        if sparse.up.data.var() < p.data.var() or sparse.residual.data.var() < 0.01 * p.data.var():
            details = f", waves {wave_height(sparse.heights, p.dx):.1f} m, reflectivity {sparse.r0:.2f}"
            up = limit_precursors(completed(sparse, noise, water, vlmo), p)
            return _Choice(
                up,
                sparse.heights,
                f"sparse deghosting under {'a flat sea' if is_flat else 'the estimated surface'}",
                details,
            )
    depths = np.full(p.nx, middle) if spread < 0.1 * middle else found.depths
    up = remove_ghost(p, depth=depths, eps=ESTIMATED_DEPTH_ERROR, water=water, vlmo=vlmo)
    return _Choice(up, depths, "noise-adaptive flat-sea deghosting")


def _with_motion(
    p: Gather,
    vz: Gather,
    vy: Gather | None,
    found: Found | None,
    noise: NoiseSpectrum,
    water: Water,
    vlmo: float | None,
) -> _Choice:
    depth = float(np.median(found.depths)) if found else None
    factor = calibrate_vz(p, vz, depth, water, vlmo)
    vz = vz * factor
    polarity, gain = "reversed" if factor < 0 else "as stated", f"{1 / abs(factor):.3g}"
    details = f", Vz polarity {polarity}, Vz gain {gain}, Vz S/N {_snr(vz, estimate_noise(vz))}"
    separated = separate(p, vz, water=water, vlmo=vlmo)
    if found is None or depth is None:
        return _Choice(separated, np.zeros(p.nx), "separation", details)

    depth, r0 = fit_echo(separated, p - separated, depth, water, vlmo)
    fitted = replace(water, r0=r0)
    up = optimal_deghost(p, vz, depth=depth, water=fitted, vlmo=vlmo)
    f, missed = mean_spectrum(p - add_ghost(up, depth=depth, water=fitted, vlmo=vlmo))
    if (missed - noise.at(f)).mean() < FLAT_MODEL_MISFIT * p.data.var(dtype=float):
        if noise.power.mean() > WORTH_DENOISING * p.data.var():
            up = denoise(up, noise.scaled(ODG_NOISE_GAIN), water)
        return _Choice(up, np.full(p.nx, depth), "optimal deghosting", f", reflectivity {r0:.2f}{details}")
    # Crossline waves, an uneven cable or a rough sea: the ghost has to be found wave by wave.
    lateral = None if vy is None else vy * abs(factor)
    adapted = cross_ghost(p, vz, lateral, depth=found.depths, water=water, vlmo=vlmo).field
    return _Choice(adapted, found.depths, f"the {2 if vy is None else 3}-component cross ghost", details)
