"""Separation, deghosting and redatuming of a whole spread in f-kx-ky (Day et al., 2013, equations 4 to 7)."""

from dataclasses import replace

import numpy as np

from deghost.conditioning.design import condition_spread
from deghost.estimation.cable_order import require_cable_order
from deghost.estimation.envelope import FILTER_ERROR, INVERSE_ERROR, Envelope
from deghost.estimation.noise import middle_sensor
from deghost.gather import Array, Depth, Spread, level_depth
from deghost.messages import InputError
from deghost.methods.dual_sensor.merge import MERGE, Merge
from deghost.methods.dual_sensor.reconstruction import denser, unaliased_factor
from deghost.operators.extrapolation import RISE, travel
from deghost.operators.output import field_at_cable, ways_of
from deghost.physics.ghost import damped_inverse, ghost_term, pressure_ghost, upgoing_part
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import extrapolator, phasor, vertical_wavenumber
from deghost.transforms import fft
from deghost.transforms.local_waves import local_waves
from deghost.transforms.parallel import blocks, thread_map
from deghost.transforms.plane_waves import PlaneWaves
from deghost.transforms.tapers import fade_ends
from deghost.transforms.tiling import PLAIN

EXTENSION_WAVELENGTHS = 4.5  # The spread is reconstructed this far past its outer cables, and tapered there.
CROSSLINE_OBLIQUITY = 3.0
"""The spread's sides diffract into waves that graze it crosswise, which a larger scale on Vz would blow up."""
ELEMENTS_TOGETHER = 2**19  # Of the 3D spectrum, to bound the memory.


def separate_spread(
    p: Spread,
    vz: Spread | None = None,
    vy: Spread | None = None,
    *,
    depth: Depth | None = None,
    factor: int | None = None,
    eps: float = 0.003,
    check: bool = True,
    merge: Merge = MERGE,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    fit_direct: bool = True,
    tiles: bool = True,
) -> Spread:
    """The field on the recorded cables, after `factor` times as many have been reconstructed.

    Without `vz`, and under the merge frequency, P is deghosted with the damping `eps`. `vy` helps to reconstruct P.
    """
    if vz is None and depth is None:
        raise InputError("pressure alone needs the cable's depth; give depth=, or vz=")
    level = None if depth is None else level_depth(depth, "f-kx-ky")
    require_cable_order(p, water, check)
    given, restore, period = condition_spread(p, water, fit_direct=fit_direct, despike=tiles, vz=vz, vy=vy)
    usual = local_waves(p, period, water, tiles=tiles, shape=PLAIN).tiling
    fmax = middle_sensor(usual, given["p"]).fmax
    tiling = replace(usual, fmax=1.1 * fmax)
    plane, factor = PlaneWaves(tiling, water, vlmo), factor or unaliased_factor(p, water, fmax)
    count = len(tiling.f)
    from_p = count if vz is None else 0 if level is None else int((merge.share_of_vz(tiling.f) < 1).sum())

    def dense(record: Spread, gradient: Spread | None, frequencies: int) -> Array:
        """As (window, cable, channel, frequency)."""
        fine = denser(record, gradient, factor, EXTENSION_WAVELENGTHS * period * water.vel, period, fmax, water).data
        taper = fade_ends(len(fine), (len(fine) - (len(p.data) - 1) * factor) // 2)
        spectra = np.empty((len(tiling.times), len(fine), p.nx, frequencies), np.complex64)
        for index, cable in enumerate(fine):
            spectra[:, index] = tiling.to_fx(cable)[..., :frequencies] * taper[index]
        return spectra

    needs_p = count if datum is not None else from_p
    records = {"p": dense(given["p"], given.get("vy"), needs_p)} if needs_p else {}
    records |= {} if vz is None else {"vz": dense(given["vz"], None, count)}
    cables = next(iter(records.values())).shape[1]
    size = fft.fast_length(2 * cables)
    ky = (2 * np.pi * fft.fftfreq(size, p.dy / factor)).astype(np.float32)[:, None, None, None]
    recorded = (cables - (len(p.data) - 1) * factor) // 2 + factor * np.arange(len(p.data))
    to_recorded = phasor(2 * np.pi * np.outer(recorded, np.arange(size)) / size) / size
    result = np.zeros((len(tiling.times), len(p.data), p.nx, count), np.complex64)

    def one_band(band: slice) -> None:
        kz = vertical_wavenumber(plane.omega[band], water.vel, plane.steered_kx[:, band], ky)
        on_p, on_scaled = _output_weights(kz, mode, level, datum) if datum is not None else (0.0, 1.0)
        secant = plane.obliquity(kz, band)
        if not plane.is_local:
            secant /= np.maximum(np.abs(secant / plane.secant[0, :, band]) / CROSSLINE_OBLIQUITY, 1)
        weights = {"p": on_p, "vz": on_scaled * secant}
        if level is not None and band.start < from_p:
            share = 0 if vz is None else merge.share_of_vz(tiling.f[band])
            ghost = pressure_ghost(ghost_term(plane.resolved(kz, band), level, water.r0))
            rebuilt = 1 - 2 * damped_inverse(ghost, eps) * plane.above_zero[band]
            weights = {"p": on_p + on_scaled * (1 - share) * rebuilt, "vz": weights["vz"] * share}
        for name, spectra in records.items():
            for window in range(len(spectra)) if band.start < spectra.shape[-1] else ():
                field = fft.fft(tiling.to_fk(spectra[window, ..., band]), size, axis=0) * weights[name]
                result[window, ..., band] += tiling.from_fk(np.tensordot(to_recorded, field, 1))

    step = max(ELEMENTS_TOGETHER // (size * len(tiling.spatial) * tiling.nk), 1)
    upper = [slice(band.start + needs_p, band.stop + needs_p) for band in blocks(count - needs_p, step)]
    thread_map(one_band, blocks(needs_p, step) + upper)
    field = p.like(tiling.from_fx(result.__getitem__))
    if datum is None:
        blend = Envelope(given["p"], period, usual).blend(INVERSE_ERROR if vz is None else FILTER_ERROR)
        up = blend(given["p"], upgoing_part(given["p"], field))
        field = up if mode == "up" else field_at_cable(condition_spread(p, water, despike=tiles)[0]["p"], up, mode)
    return restore(field, datum is not None)


def _output_weights(kz: Array, mode: str, depth: Depth | None, datum: float) -> tuple[Array | float, Array | float]:
    """What P and F Vz of a level cable are multiplied by, and added, at a datum (Day et al., 2013, equation 4)."""
    shifts = {way: extrapolator(kz, float(travel(way, depth, datum).mean())) for way in ways_of(mode)}
    return sum(shifts.values()) / 2, sum(-RISE[way] * shift for way, shift in shifts.items()) / 2
