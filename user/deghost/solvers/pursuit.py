"""Matching pursuit across cables (Koene, 2016, equation 2-17).

Each frequency and inline wavenumber of a tile is fitted, on a few neighbouring cables, with a handful of
crossline plane waves. They share the bend of a front in water, and dips that fit at all frequencies are preferred.
"""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Spread
from deghost.physics.ghost import delayed_ghost_term, ghost_delay, power, pressure_ghost, velocity_ghost
from deghost.physics.waves import incidence_cosine, phasor
from deghost.transforms.parallel import thread_map
from deghost.transforms.plane_waves import PlaneWaves
from deghost.transforms.tapers import hann

DAMPING = 0.01  # Keeps a wave in a notch from taking any amplitude.
DIP_BINS = 16  # Of inline angle. Frequencies share their crossline dips within one.
FOCUS = 6  # The power to which a dip's support is raised, so that aliases lose.


class _Waves(NamedTuple):
    """One frequency's candidates, for the inline wavenumbers `cone`, as (kx, ..., candidate)."""

    cone: Array
    dip_bin: Array
    atoms: Array
    field: Array
    crossline_part: Array
    turning_part: Array


@dataclass(frozen=True)
class CrosslineFit:
    """`gains` weighs each sensor by frequency. `steps` waves are picked from the crossline angles' `sines`."""

    plane: PlaneWaves
    gains: Array
    dy: float
    factor: int
    depth: float | None
    cables: int
    steps: int
    sines: Array

    def run(self, records: list[Spread]) -> tuple[Array, Array]:
        """The fitted field on the fine cables, and on the recorded ones what the crossline angle adds to -F Vz."""
        p, plane, tiling = records[0], self.plane, self.plane.tiling
        frequencies, times = len(tiling.f), tiling.times
        spectra = (tiling.to_fx(np.stack([record.data for record in records])) * self.gains[:, None, None]).T
        # A point source in water bends its front by this much, in s/m², at the tile's time.
        centres = np.maximum(p.t0 + p.dt * (times.centres - tiling.margins[1]), p.dt * times.hop)
        bend = np.repeat(1 / (plane.water.vel**2 * centres), len(tiling.spatial)).astype(np.float32)

        def dip_scores(index: int) -> Array:
            waves = self._waves(index)
            matches = power(self._data(index, spectra[index], waves.cone, bend) @ _unit(waves.atoms)[0].conj())
            return np.tensordot((waves.dip_bin == np.arange(DIP_BINS)[:, None]).astype(np.float32), matches, 1)

        # A true dip fits at all frequencies, and an alias only at some.
        support = reduce(np.add, thread_map(dip_scores, range(1, frequencies))) + 1e-30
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
            tiling.from_fx(np.stack(part, axis=-1).__getitem__)
            for part in zip(*thread_map(fit, range(frequencies)), strict=True)
        )
        return field, crossline_part

    def _offsets(self, stride: int) -> Array:
        """Across a group of cables, from its middle, as a column."""
        count = (self.cables - 1) * stride + 1
        return (self.dy / stride * (np.arange(count, dtype=np.float32) - (count - 1) / 2))[:, None]

    def _bending(self, index: int, bend: Array, stride: int) -> Array:
        """As (y, 1, tile)."""
        return phasor(-self.plane.omega[index].real * bend * self._offsets(stride) ** 2 / 2)[:, None]

    def _waves(self, index: int) -> _Waves:
        plane, water = self.plane, self.plane.water
        omega = float(plane.omega[index].real)
        along = plane.steered_kx[:, index] * water.vel / (omega or 1e-9)
        cone = np.flatnonzero(np.abs(along) < 1 if omega else [])
        inline, cosine = incidence_cosine(1.0, along[cone])[:, None, None], incidence_cosine(1.0, self.sines)
        field = phasor(-omega / water.vel * inline * self.sines * self._offsets(self.factor))
        reflected = 0 * inline
        if self.depth is not None:
            reflected = delayed_ghost_term(omega, ghost_delay(self.depth, water, inline * cosine), water.r0)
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
        """From (channel, cable, sensor, window) to (kx, group and tile, datum), with the bend taken out."""
        tiles = self.plane.tiling.to_fk(spectra.transpose(2, 1, 0, 3))[..., cone, :]
        spectrum, groups = np.moveaxis(tiles, 2, -1).reshape(*tiles.shape[:2], len(cone), len(bend)), []
        turning = self.gains[1, index] * self.plane.water.vel * (bend * self._offsets(1))[:, None]
        for start in range(spectrum.shape[1] - self.cables + 1):
            group = spectrum[:, start : start + self.cables] * self._bending(index, bend, 1).conj()
            group[1] -= turning * group[0]
            groups.append(group.reshape(len(group) * self.cables, len(cone), len(bend)))
        return np.concatenate(groups, axis=-1).transpose(1, 2, 0)

    def _blend(self, index: int, fitted: Array, cone: Array, bend: Array, stride: int) -> Array:
        """From (kx, y, group and tile) to (window, y, channel), with the bend put back."""
        size, groups = fitted.shape[1], fitted.shape[2] // len(bend)
        length = (groups - 1) * stride + size
        total, spectrum = (
            np.zeros(length, np.float32),
            np.zeros((length, self.plane.tiling.nk, len(bend)), np.complex64),
        )
        weights = hann(size)[:, None, None] * self._bending(index, bend, stride)
        for group, piece in enumerate(np.split(fitted, groups, axis=2)):
            span = slice(group * stride, group * stride + size)
            spectrum[span, cone] += piece.swapaxes(0, 1) * weights
            total[span] += hann(size)
        tiles = (spectrum / total[:, None, None]).reshape(*spectrum.shape[:2], -1, len(self.plane.tiling.spatial))
        return self.plane.tiling.from_fk(np.moveaxis(tiles, -1, 1)).transpose(2, 0, 1)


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
