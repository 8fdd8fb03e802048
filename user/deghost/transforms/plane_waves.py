"""The plane waves that each cell of a tile's f-k spectrum may hold, and how they travel in the water."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from deghost.gather import Array, Grid
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import require_propagating, vertical_wavenumber
from deghost.transforms import fft
from deghost.transforms.parallel import once_per_geometry
from deghost.transforms.tiling import Tiling

CONE = 1.05  # A tile smears a grazing wave to this multiple of the water's slowness.
GHOST_COSINE, SECANT_COSINE = 0.2, 0.32
"""The cosines that are blurred in a ghost that is to be inverted, and in the scale on Vz, which amplifies more."""
SECANT_CELLS = 2.0
"""The width of that scale's peak. A sharper one would trail a loud grazing wave right around its tile."""
SLOWEST_CYCLES = 1.5  # In a tile. Slower ones cannot be told from the notch at 0 Hz.
SMEARED_CELLS = 1.0  # A taper smears a wave by about this many wavenumbers.
MOST_ALIASES = 12  # More cannot be told apart, and only cost time.
RECORDED_SHARE = 0.85
"""Of the Nyquist frequency. Recording filters leave too little above it to be worth one more alias."""
ALIASED_OBLIQUITY = 2.5  # The largest scale on Vz where a steep wave may pass for a grazing one.
ALL = slice(None)


def alias_frequency(dx: float, water: Water) -> float:
    """The frequency in Hz from which a horizontal wave is aliased."""
    return water.vel / (2 * abs(dx))


def band_centre(f: Array, grid: Grid, water: Water, vlmo: float | None) -> Array:
    """By frequency, the middle of the one band of wavenumbers that the channels are taken to sample.

    This is Day et al.'s (2013) equation 10 without moving any data. The band shifts no further than it must
    to hold the slowest forward wave, so unaliased backward waves stay right. The automatic moveout also
    stops before vertical waves would leave the band.
    """
    omega, nyquist = 2 * np.pi * f, np.pi / abs(grid.dx)
    needed = np.maximum(omega / water.vel - 0.9 * nyquist, 0)
    if grid.nx == 1 or vlmo == 0:
        return np.zeros_like(omega)
    if vlmo is None:
        return grid.side * np.minimum(needed, 0.85 * nyquist)
    return (grid.side or 1) * np.sign(vlmo) * np.minimum(needed, omega / abs(vlmo))


@dataclass(frozen=True)
class PlaneWaves:
    """Arrays are (alias, wavenumber, frequency). A wave that arrives later at larger x has a positive kx.

    With `vlmo` None, a cell holds all of its aliases that can travel in water. A moveout velocity leaves it one,
    as does a single tile, whose operators are the papers' own.
    """

    tiling: Tiling
    water: Water = SEAWATER
    vlmo: float | None = None
    py: float = 0.0

    def __post_init__(self) -> None:
        require_propagating("py=", self.py, self.water.vel)

    @property
    def is_local(self) -> bool:
        return bool(self.tiling.samples)

    @property
    def f(self) -> Array:
        return self.tiling.f

    @property
    def highest_k(self) -> float:
        return float(2 * np.pi * self.f[-1] / self.water.vel)

    @property
    def _nyquist(self) -> float:
        return np.pi / abs(self.tiling.grid.dx)

    @property
    def _cell(self) -> float:
        """The step in kx that a spatial window resolves."""
        return 2 * self._nyquist / self.tiling.spatial.size

    @cached_property
    def omega(self) -> Array:
        """Complex if the tiling decays (Koene, 2016, equation 1-8), which moves the poles off the axis."""
        damping = max(self.tiling.damping, 1e-6 / (self.tiling.nfft * self.tiling.grid.dt))
        return (2 * np.pi * self.f - 1j * damping).astype(np.complex64)

    @cached_property
    def _sampled(self) -> Array:
        return -2 * np.pi * fft.fftfreq(self.tiling.nk, self.tiling.grid.dx)[:, None]

    @cached_property
    def steered_kx(self) -> Array:
        """As (wavenumber, frequency), the alias that lies in the band."""
        period, centre = 2 * self._nyquist, band_centre(self.f, self.tiling.grid, self.water, self.vlmo)
        return (self._sampled + period * np.round((centre - self._sampled) / period)).astype(np.float32)

    @cached_property
    def _aliases(self) -> int:
        """The most that a cell has."""
        if self.vlmo is not None or not self.is_local or self.tiling.nk == 1:
            return 1
        k = 2 * np.pi * min(self.f[-1], RECORDED_SHARE / (2 * self.tiling.grid.dt)) / self.water.vel
        return min(int(CONE * k / self._nyquist) + 1, MOST_ALIASES)

    @cached_property
    def reach(self) -> Array:
        """By frequency, the largest kx among the aliases."""
        cone = np.clip(CONE * self.omega.real / self.water.vel, self._nyquist, 0.999 * self._aliases * self._nyquist)
        return cone * 1.0001  # So that rounding treats a wave on the edge as it does its mirror image.

    @cached_property
    def kx(self) -> Array:
        """Cells differ in their number of aliases; the spare ones lie beyond `reach`."""
        if self._aliases == 1:
            return self.steered_kx[None]
        period, aliases = 2 * self._nyquist, np.arange(self._aliases)[:, None, None]
        orders = np.ceil((-self.reach - self._sampled) / period) + aliases
        return (self._sampled + period * orders).astype(np.float32)

    @cached_property
    def above_zero(self) -> Array:
        """By frequency, a fade towards 0 Hz. A tile cannot tell its slowest cycles from the ghost's notch there."""
        cycles = self.f * self.tiling.samples * self.tiling.grid.dt / SLOWEST_CYCLES
        return -np.expm1(-(cycles**4), dtype=np.float32) if self.is_local else np.ones(len(self.f), np.float32)

    @cached_property
    def in_cone(self) -> Array:
        """As (wavenumber, frequency), 1 where a cell holds a wave that travels in water, else 0."""
        return (np.abs(self.kx).min(axis=0) * self.water.vel <= self.omega.real).astype(np.float32)

    @cached_property
    def kz(self) -> Array:
        """The true one, for operators that have no pole."""
        return vertical_wavenumber(self.omega, self.water.vel, self.kx, self.omega * self.py)

    def _blurred(self, kz: Array, band: slice, least: float, cells: float = 1.0) -> tuple[Array, Array]:
        """The squared cosine with its blur, and that blur.

        A tile cannot tell the cone's edge from its two sides, and a pole there would ring for longer than it.
        """
        cosine = np.minimum(np.abs(kz * (self.water.vel / self.omega[band])), 1)
        # Long waves are resolved worse. A single trace has only the angle that it was given.
        blur = np.maximum(cells * self._cell * self.water.vel / np.abs(self.omega[band]), least**2)
        blur = blur if self.tiling.nk > 1 else np.full_like(blur, 1e-3)
        return np.hypot(cosine**2, blur), blur

    def resolved(self, kz: Array, band: slice = ALL) -> Array:
        """The `kz` for a ghost that is to be inverted."""
        k = self.omega[band].real / self.water.vel
        if not self.is_local:
            return kz
        # Further out than a tile smears a true wave, the ghost dies away, and slow noise is not amplified.
        beyond = np.sqrt(np.maximum(kz.imag**2 + k**2 - (CONE * k + SMEARED_CELLS * self._cell) ** 2, 0))
        square, _ = self._blurred(kz, band, GHOST_COSINE)
        return k * np.minimum(np.sqrt(square), 1) - 1j * beyond

    @cached_property
    def resolved_kz(self) -> Array:
        return self.resolved(self.kz)

    def obliquity(self, kz: Array, band: slice = ALL) -> Array:
        """w / (c kz): F over rho c, where F is the ratio of pressure to Vz in a downgoing wave."""
        if self.is_local:
            square, blur = self._blurred(kz, band, SECANT_COSINE, SECANT_CELLS)
            # The second term gives back what the blur takes from waves off the cone's edge, to second order.
            return np.maximum((1 + np.square(blur / square) / 4) / np.sqrt(square), 1)
        k = self.omega[band] / self.water.vel
        # Where a steeper wave may have aliased onto a grazing one, the pole would blow it up.
        ambiguous = 2 * self._nyquist - np.abs(self.steered_kx[:, band]) < k.real
        return k / kz / np.where(ambiguous, np.maximum(np.abs(k / kz) / ALIASED_OBLIQUITY, 1), np.float32(1))

    @cached_property
    def secant(self) -> Array:
        """The obliquity of the cells' own waves."""
        return self.obliquity(self.kz)

    @cached_property
    def cosine(self) -> Array:
        return 1 / self.secant


plane_waves = once_per_geometry(PlaneWaves)
