"""Generalized matching pursuit across cables (Koene, 2016, equation 2-17), and MIMAP when there is no Vz.

Each frequency and inline wavenumber of a time window is fitted, on a few neighbouring cables, with a handful of
crossline plane waves. They share the bend of a front in water, and dips that fit at all frequencies are preferred.
"""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import fft

from deghost.gather import Array, Depth, Spread, level_depth
from deghost.messages import InputError
from deghost.methods.cable_order import require_cable_order
from deghost.methods.sensors import noise_weights
from deghost.methods.separation import scale_vz, upgoing_part
from deghost.physics.ghost import delayed_echo, ghost_delay, power, pressure_ghost, velocity_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import incidence_cosine, phasor
from deghost.transforms.fk import PlaneWaves, plane_waves
from deghost.transforms.gaps import fill_dead
from deghost.transforms.local_waves import WINDOW_DELAYS
from deghost.transforms.noise import estimate_noise, highest_frequency
from deghost.transforms.parallel import thread_map
from deghost.transforms.tapers import hann
from deghost.transforms.windows import Windows

STEEPEST_SINE = 0.96
DAMPING = 0.01
DIP_BINS = 16
FOCUS = 6
EARLIEST = 0.2


@dataclass(frozen=True)
class Pursuit:
    """`waves` are picked in turn from `slownesses` candidates, on `cables` neighbours and `seconds` at a time."""

    waves: int = 4
    slownesses: int | None = None
    cables: int = 2
    seconds: float = 0.4


PURSUIT = Pursuit()


def matching_pursuit(
    p: Spread,
    vy: Spread,
    vz: Spread | None = None,
    *,
    depth: Depth | None = None,
    factor: int = 1,
    pursuit: Pursuit = PURSUIT,
    check: bool = True,
    water: Water = SEAWATER,
    vlmo: float | None = None,
) -> Spread:
    """Upgoing pressure, or without `vz` total pressure, on `factor` times as many cables."""
    p.require_same_grid(vy=vy, vz=vz)
    require_cable_order(p, water, check)
    if vz is not None and depth is None:
        raise InputError("deghosting needs the cable's depth; give depth=, or leave vz= out to interpolate only")
    level = None if vz is None or depth is None else level_depth(depth, "matching pursuit")
    p, plane = fill_dead(p), plane_waves(p.grid, water, vlmo)
    noise = estimate_noise(p)
    records = [p, fill_dead(vy) * water.impedance]
    if vz is not None:
        pairs = zip(p.cables(), fill_dead(vz).cables(), strict=True)
        records.append(p.like(np.stack([-scale_vz(plane, *pair).data for pair in pairs])))
    weights = np.stack(
        [np.ones(len(plane.f), "f4"), *(noise_weights(p, noise, other, plane.f) for other in records[1:])]
    )
    weighted = [
        p.like(plane.from_fx(plane.to_fx(record) * weight)) for record, weight in zip(records, weights, strict=True)
    ]

    seconds = max(pursuit.seconds, WINDOW_DELAYS * float(ghost_delay(level or 0, water)))
    local = PlaneWaves(
        p.grid._replace(nt=min(max(round(seconds / p.dt), 2), p.nt)), water, vlmo, decay=0.0, padding=0.0
    )
    gains = np.stack([np.interp(local.f, plane.f, weight) for weight in weights]).astype(np.float32)
    fmax, cables = highest_frequency(p, noise), min(pursuit.cables, len(p.data))
    count = pursuit.slownesses or 2 * int(4 * fmax / water.vel * abs(p.dy) * (cables - 1) + 8) + 1
    sines = np.linspace(-STEEPEST_SINE, STEEPEST_SINE, count, dtype=np.float32)
    fit = _Fit(local, gains, p.dy, factor, level, cables, pursuit.waves, sines)
    field, crossline_part = fit.run(weighted, max(int((local.f <= fmax).sum()), 2))

    # On the cables, the waves only have to supply the angle: the records themselves are better than any fit.
    if vz is None:
        field[::factor] = p.data
    else:
        separated = upgoing_part(p, p.like(-records[2].data - crossline_part)) - p.like(field[::factor])
        field[::factor] += plane.from_fx(plane.to_fx(separated) * weights[2] ** 2)
    return Spread(field, dt=p.dt, dx=p.dx, t0=p.t0, x0=p.x0, dy=p.dy / factor, y0=p.y0)


class _Waves(NamedTuple):
    """One frequency's candidates, for the inline wavenumbers `cone`, as (kx, ..., candidate)."""

    cone: Array
    dip_bin: Array
    atoms: Array
    field: Array
    crossline_part: Array
    turning_part: Array


@dataclass(frozen=True)
class _Fit:
    plane: PlaneWaves
    """Of one time window."""
    gains: Array
    dy: float
    factor: int
    depth: float | None
    cables: int
    steps: int
    sines: Array

    def run(self, records: list[Spread], frequencies: int) -> tuple[Array, Array]:
        """The fitted field on the fine cables, and on the recorded ones what the crossline angle adds to -F Vz."""
        p, plane = records[0], self.plane
        times = Windows(p.nt, plane.grid.nt)
        scale = p.peak
        pieces = times.split(np.stack([record.data for record in records]) / scale, tapered=True)
        spectra = fft.rfft(pieces, plane.nfft)[..., :frequencies].transpose(4, 0, 1, 2, 3)
        # A point source in water bends its front by this much, in s/m², at the window's time.
        bend = (1 / (plane.water.vel**2 * np.maximum(p.t0 + p.dt * times.centres, EARLIEST))).astype(np.float32)

        def evidence(index: int) -> Array:
            waves = self._waves(index)
            matches = power(self._data(index, spectra[index], waves.cone, bend) @ _unit(waves.atoms)[0].conj())
            return np.tensordot((waves.dip_bin == np.arange(DIP_BINS)[:, None]).astype(np.float32), matches, 1)

        # A true dip fits at all frequencies, and an alias only at some.
        support = reduce(np.add, thread_map(evidence, range(1, frequencies))) + 1e-30
        support = support + (np.roll(support, 1, axis=0) + np.roll(support, -1, axis=0)) / 2
        prior = (support / support.max(axis=-1, keepdims=True)) ** FOCUS

        def fit(index: int) -> tuple[Array, Array]:
            waves = self._waves(index)
            data = self._data(index, spectra[index], waves.cone, bend)
            amplitudes = _pursue(waves.atoms, data, prior[waves.dip_bin], self.steps).swapaxes(1, 2)
            # The bend also turns the wave from one side of the group to the other.
            turn = np.tile(plane.water.vel * bend * self._offsets(1), amplitudes.shape[2] // len(bend))
            part = waves.crossline_part @ amplitudes + turn * (waves.turning_part @ amplitudes)
            return self._blend(index, waves.field @ amplitudes, waves.cone, bend, self.factor), self._blend(
                index, part, waves.cone, bend, 1
            )

        field, crossline_part = (
            times.merge(fft.irfft(np.stack(part, axis=-1), plane.nfft)[..., : times.size], tapered=True) * scale
            for part in zip(*thread_map(fit, range(frequencies)), strict=True)
        )
        return field, crossline_part

    def _offsets(self, stride: int) -> Array:
        """Across a group of cables, from its middle, as a column."""
        count = (self.cables - 1) * stride + 1
        return (self.dy / stride * (np.arange(count, dtype=np.float32) - (count - 1) / 2))[:, None]

    def _bending(self, index: int, bend: Array, stride: int) -> Array:
        """As (y, 1, window)."""
        return phasor(-self.plane.omega[index].real * bend * self._offsets(stride) ** 2 / 2)[:, None]

    def _waves(self, index: int) -> _Waves:
        plane, water = self.plane, self.plane.water
        omega = float(plane.omega[index].real)
        along = plane.kx[:, index] * water.vel / (omega or 1e-9)
        cone = np.flatnonzero(np.abs(along) < 1 if omega else [])
        inline, cosine = incidence_cosine(1.0, along[cone])[:, None, None], incidence_cosine(1.0, self.sines)
        field = phasor(-omega / water.vel * inline * self.sines * self._offsets(self.factor))
        reflected = 0 * inline
        if self.depth is not None:
            reflected = delayed_echo(omega, ghost_delay(self.depth, water, inline * cosine), water.r0)
        on_p, on_z = (ghost(reflected) * field[:, :: self.factor] for ghost in (pressure_ghost, velocity_ghost))
        responses = zip((on_p, on_p * inline * self.sines, on_z * cosine), self.gains[:, index], strict=False)
        atoms = np.concatenate([response * gain for response, gain in responses], axis=1)
        return _Waves(
            cone,
            ((along[cone] + 1) / 2 * DIP_BINS).astype(int).clip(0, DIP_BINS - 1),
            atoms,
            field,
            on_z * (1 - cosine),
            on_z * self.sines * cosine / np.maximum(inline, 0.3),
        )

    def _data(self, index: int, spectra: Array, cone: Array, bend: Array) -> Array:
        """From (sensor, cable, channel, window) to (kx, group and window, datum), with the bend taken out."""
        spectrum, groups = self.plane.fx_to_fk(spectra)[:, :, cone], []
        turning = self.gains[1, index] * self.plane.water.vel * (bend * self._offsets(1))[:, None]
        for start in range(spectrum.shape[1] - self.cables + 1):
            group = spectrum[:, start : start + self.cables] * self._bending(index, bend, 1).conj()
            group[1] -= turning * group[0]
            groups.append(group.reshape(len(group) * self.cables, len(cone), len(bend)))
        return np.concatenate(groups, axis=-1).transpose(1, 2, 0)

    def _blend(self, index: int, fitted: Array, cone: Array, bend: Array, stride: int) -> Array:
        """From (kx, y, group and window) to (y, channel, window), with the bend put back."""
        size, groups = fitted.shape[1], fitted.shape[2] // len(bend)
        length = (groups - 1) * stride + size
        total, spectrum = np.zeros(length, np.float32), np.zeros((length, self.plane.nk, len(bend)), np.complex64)
        weights = hann(size)[:, None, None] * self._bending(index, bend, stride)
        for group, piece in enumerate(np.split(fitted, groups, axis=2)):
            span = slice(group * stride, group * stride + size)
            spectrum[span, cone] += piece.swapaxes(0, 1) * weights
            total[span] += hann(size)
        return self.plane.fk_to_fx(spectrum / total[:, None, None]).copy()


def _unit(atoms: Array) -> tuple[Array, Array]:
    sizes = np.sqrt(power(atoms).sum(axis=1, keepdims=True) + DAMPING * atoms.shape[1])
    return atoms / sizes, sizes


def _pursue(atoms: Array, data: Array, prior: Array, steps: int) -> Array:
    """Amplitudes (kx, record, atom) for `atoms` (kx, datum, atom) and `data` (kx, record, datum)."""
    units, sizes = _unit(atoms)
    residual, amplitudes = data.copy(), np.zeros(prior.shape, np.complex64)
    kx, record = np.indices(data.shape[:2])
    for _ in range(steps):
        matches = residual @ units.conj()
        best = (np.abs(matches) * prior).argmax(axis=-1)
        amplitude = matches[kx, record, best]
        amplitudes[kx, record, best] += amplitude
        residual -= amplitude[..., None] * units[kx, :, best]
    return amplitudes / sizes
