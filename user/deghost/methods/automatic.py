"""Deghosting with nothing given: estimate what the other methods need, and choose among them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from deghost.estimation.band import mean_spectrum
from deghost.estimation.calibration import CLEAR_POLARITY, calibrate_vz, match_vz
from deghost.estimation.delay_scan import levelled
from deghost.estimation.depth import CLEAR_MATCH, Found, find_depths, usable_band
from deghost.estimation.level_fit import fit_echo, fit_notches
from deghost.gather import Array, Axis, Depth, Gather, Panel
from deghost.messages import note
from deghost.methods.dual_sensor.odg import weighted_sensors
from deghost.methods.dual_sensor.separation import separated
from deghost.methods.multisensor.cross_ghost import crossed
from deghost.methods.pressure.flat_sea import ESTIMATED_DEPTH_ERROR, pressure_alone
from deghost.methods.pressure.sparse_field import is_sparse, sparse_field
from deghost.methods.shot import Shot, prepare
from deghost.physics.ghost import echo, ghost_delay, pressure_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.envelope import FILTER_ERROR
from deghost.solvers.sparse import Shrinker
from deghost.transforms.plane_waves import alias_frequency
from deghost.transforms.smoothing import local_mean

SLANT_SHARE = 0.4
"""Depths that spread further are a slanted cable, and no longer like a level one under an uneven surface."""
LEVEL_SHARE = 0.04
DEEP_NOTCH = 0.035
CABLE_BEND_WAVELENGTHS = 4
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
    up: Gather | None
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
    fit_direct: bool = True,
) -> Automatic:
    """The upgoing pressure from whatever sensors there are. `depth` is only a hint."""
    hint = None if depth is None else float(np.mean(depth))
    shot = prepare(p, vz=vz, vy=vy, water=water, vlmo=vlmo, fit_direct=fit_direct)
    noise = shot.noise("p").ambient
    found = find_depths(shot.p, noise, shot.period, hint, water)
    match = None if vz is None else match_vz(shot.p, shot.vz, shot.period)
    if match and (found or abs(match.polarity) > CLEAR_POLARITY):
        choice = _with_motion(shot, match.polarity, found)
    elif found:
        choice = _pressure_alone(shot, found)
    elif hint and p.data.any() and ghost_delay(hint, water) * usable_band(shot.p, noise, shot.period) < 1.2:
        method = "flat-sea deghosting at the stated depth, whose notch is past the band"
        choice = _Choice(pressure_alone(shot, hint), np.full(p.nx, hint), method)
    else:
        choice = _Choice(None, np.zeros(p.nx), "to pass the data through")
    summary = f"found {_findings(shot, choice, found)}; chose {choice.method}"
    note(summary, topic=choice.method)
    field, confidence = p if choice.up is None else shot.restore(choice.up), found.confidence if found else 0.0
    return Automatic(field, Panel(choice.depths, (p.axes[1],)), Panel(np.array([confidence]), (Axis(1),)), summary)


def _findings(shot: Shot[Gather], choice: _Choice, found: Found | None) -> str:
    if not found:
        return "no ghost notch" + choice.details
    (low, high), mean = np.quantile(choice.depths, (0.05, 0.95)), float(choice.depths.mean())
    span = f", {low:.3g} to {high:.3g} m" if high - low > 0.07 * mean else ""
    notch = f"notch at {1 / ghost_delay(mean, shot.water):.0f} Hz{span}"
    return f"depth {mean:.3g} m ({notch}), confidence {found.confidence:.2f}, S/N {_snr(shot, 'p')}{choice.details}"


def _snr(shot: Shot[Gather], sensor: str) -> str:
    signal, noise = shot.tiles(sensor).record.data.var(dtype=float), shot.noise(sensor).ambient.power.mean(dtype=float)
    ratio = 10 * np.log10(signal / (noise + 1e-300) + 1e-9)
    return f"{round(ratio)} dB" if ratio < 60 else "over 60 dB"


def _pressure_alone(shot: Shot[Gather], found: Found) -> _Choice:
    """Sparsity needs unaliased events and a clear ghost; without them it would invent the surface."""
    p, (level, left) = shot.p, fit_notches(shot.waves, float(np.median(found.depths)))
    spread = np.ptp(np.quantile(found.depths, (0.1, 0.9))) / np.median(found.depths)
    # Deep notches prove a level cable under a flat sea, and a search for more could only add errors.
    is_flat = left < DEEP_NOTCH and spread < LEVEL_SHARE
    depths = np.full(p.nx, level) if is_flat else found.depths
    is_dense = shot.fmax <= 2 * alias_frequency(p.dx, shot.water) and p.nx >= 32
    linear = "noise-adaptive flat-sea deghosting"
    if not (found.confidence >= CLEAR_MATCH and spread <= SLANT_SHARE and is_dense and is_sparse(shot)):
        depths = levelled(depths)
        return _Choice(pressure_alone(shot, depths, eps=ESTIMATED_DEPTH_ERROR), depths, linear)
    up, fit = sparse_field(shot, depths, blind=not is_flat)
    if fit is None:
        return _Choice(up, depths, linear)
    waves = fit.heights - local_mean(fit.heights[None], CABLE_BEND_WAVELENGTHS * shot.wavelength / abs(p.dx), 1)
    method = f"sparse deghosting under {'a flat sea' if is_flat else 'the estimated surface'}"
    return _Choice(up, fit.heights, method, f", waves {4 * waves.std():.1f} m, reflectivity {fit.r0:.2f}")


def _with_motion(shot: Shot[Gather], polarity: float, found: Found | None) -> _Choice:
    depth, nx = float(np.median(found.depths)) if found else None, shot.p.nx
    factor = calibrate_vz(shot.waves, shot.tiles("vz"), polarity, depth, shot.period)
    details = f", Vz polarity {'reversed' if factor < 0 else 'as stated'}, Vz gain {1 / abs(factor):.3g}"
    shot = shot.calibrated(factor)
    details += f", Vz S/N {_snr(shot, 'vz')}"
    if found is None or depth is None:
        return _Choice(shot.confine(separated(shot), FILTER_ERROR), np.zeros(nx), "separation", details)

    depth, r0 = fit_echo(shot.waves, shot.tiles("vz"), depth, shot.period)
    flat, noise, level = (
        shot.with_plane(water=replace(shot.water, r0=r0)),
        shot.noise("p").ambient,
        shot.p.data.var(dtype=float),
    )
    up = weighted_sensors(flat, depth, [shot.noise(sensor).by_tile for sensor in ("p", "vz")])
    f, missed = mean_spectrum(shot.p - shot.waves.filter(up, pressure_ghost(echo(shot.plane.kz, depth, r0))))
    if (missed - noise.at(f)).mean() < FLAT_MODEL_MISFIT * level:
        if noise.power.mean() > WORTH_DENOISING * level:
            up = Shrinker(up, noise.scaled(ODG_NOISE_GAIN).at, shot.fmax, shot.water.vel)(up)
        return _Choice(up, np.full(nx, depth), "optimal deghosting", f", reflectivity {r0:.2f}{details}")
    # Crossline waves, an uneven cable or a rough sea: the ghost has to be found wave by wave.
    method = f"the {len(shot.motion) + 1}-component cross ghost"
    return _Choice(crossed(shot, found.depths).field, found.depths, method, details)
