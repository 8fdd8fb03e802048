"""Separation, deghosting and redatuming of a whole spread in f-kx-ky (Day et al., 2013, equations 4 to 7)."""

import numpy as np
from scipy import fft

from deghost.gather import Array, Depth, Spread, level_depth
from deghost.messages import InputError
from deghost.methods.merge import MERGE, Merge
from deghost.methods.reconstruction import reconstruct_cables, unaliased_factor
from deghost.methods.redatuming import output_weights
from deghost.physics.ghost import damped_inverse, echo, pressure_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import phasor, vertical_wavenumber
from deghost.transforms.fk import plane_waves
from deghost.transforms.gaps import fill_dead
from deghost.transforms.noise import highest_frequency
from deghost.transforms.parallel import blocks, thread_map
from deghost.transforms.tapers import fade_ends

EXTENSION_METRES = 200.0
CROSSLINE_OBLIQUITY = 3.0
ELEMENTS_TOGETHER = 2**20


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
) -> Spread:
    """The field on the recorded cables, after `factor` times as many have been reconstructed.

    Without `vz`, and under the merge frequency, P is deghosted with the damping `eps`. `vy` helps to reconstruct P.
    """
    p.require_same_grid(vz=vz, vy=vy)
    if vz is None and depth is None:
        raise InputError("pressure alone needs the cable's depth; give depth=, or vz=")
    level = None if depth is None else level_depth(depth, "f-kx-ky")
    p, plane = fill_dead(p), plane_waves(p.grid, water, vlmo)
    fmax = highest_frequency(p)
    factor = factor or unaliased_factor(p, water, fmax)
    count = int((plane.f <= 1.1 * fmax).sum())
    from_p = count if vz is None else 0 if level is None or not merge.high else min(merge.band(plane), count)

    def dense(record: Spread, gradient: Spread | None, frequencies: int, check: bool) -> Array:
        fine = reconstruct_cables(record, gradient, factor=factor, extend=EXTENSION_METRES, check=check, water=water)
        ramp = (len(fine.data) - (len(p.data) - 1) * factor) // 2
        taper = fade_ends(len(fine.data), ramp)
        return np.stack(
            [plane.to_fx(cable)[:, :frequencies] * gain for cable, gain in zip(fine.cables(), taper, strict=True)]
        )

    needs_p = count if datum is not None else from_p
    pressure = dense(p, vy, needs_p, check) if needs_p else None
    velocity = None if vz is None else dense(vz, None, count, check and not needs_p)
    cables = len(velocity if pressure is None else pressure)  # type: ignore[arg-type]
    size = fft.next_fast_len(2 * cables)
    ky = (2 * np.pi * fft.fftfreq(size, p.dy / factor)).astype(np.float32)[:, None, None]
    recorded = (cables - (len(p.data) - 1) * factor) // 2 + factor * np.arange(len(p.data))
    to_recorded = phasor(2 * np.pi * np.outer(recorded, np.arange(size)) / size) / size
    result = np.zeros((len(p.data), p.nx, count), np.complex64)

    def transform(spectra: Array, band: slice) -> Array:
        return fft.fft(plane.fx_to_fk(spectra[..., band]), size, axis=0)

    def impedance(kz: Array, band: slice) -> Array:
        """The spread's sides diffract into waves that graze it crosswise, which the pole of F would blow up."""
        ratio = plane.kz[:, band] / kz
        return plane.impedance[:, band] * ratio / np.maximum(np.abs(ratio) / CROSSLINE_OBLIQUITY, 1)

    def one_band(band: slice) -> None:
        kz = vertical_wavenumber(plane.omega[band], water.vel, plane.kx[:, band], ky)
        on_p, on_scaled = output_weights(kz, mode, level, datum)
        total = (
            transform(pressure, band) if pressure is not None and band.start < needs_p else np.zeros((1, 1, 1), "c8")
        )
        scaled = np.zeros_like(kz) if velocity is None else transform(velocity, band) * impedance(kz, band)
        if level is not None and band.start < from_p:
            rebuilt = total * (1 - 2 * damped_inverse(pressure_ghost(echo(kz, level, water.r0)), eps))
            if velocity is None:
                scaled = rebuilt
            else:
                merge.blend(scaled, rebuilt, plane.f[band])
        field = on_scaled * scaled if datum is None else on_scaled * scaled + on_p * total
        result[..., band] = plane.fk_to_fx(np.tensordot(to_recorded, field, 1))

    step = max(ELEMENTS_TOGETHER // (size * plane.nk), 1)
    upper = [slice(band.start + needs_p, band.stop + needs_p) for band in blocks(count - needs_p, step)]
    thread_map(one_band, blocks(needs_p, step) + upper)
    field = p.like(plane.from_fx(result))
    return field if datum is not None else field + p * output_weights(plane.omega, mode, None, None)[0]
