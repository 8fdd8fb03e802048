"""A gather on its way through a method: conditioned, transformed and measured, each once."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Generic, Self

import numpy as np

from deghost.conditioning.direct_wave import find_direct, subtract_direct
from deghost.conditioning.gaps import dead_channels, fill_dead
from deghost.conditioning.mutes import Live, continue_past_padding, find_live
from deghost.conditioning.stray_noise import Stray, stray_noise
from deghost.estimation.band import dominant_period, highest_frequency, sample_traces
from deghost.estimation.noise import Noise, estimate_noise
from deghost.gather import Array, Depth, G, Gather, Spread, flat_depth
from deghost.physics.ghost import ghost_delay
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.envelope import Envelope
from deghost.transforms.local_waves import LocalWaves, Tiles
from deghost.transforms.parallel import lazy
from deghost.transforms.plane_waves import PlaneWaves, plane_waves
from deghost.transforms.tiling import SMOOTH, Shape, Tiling

if TYPE_CHECKING:  # Few programs need these, and start-up counts in a pipe.
    from deghost.estimation.findings import Findings
    from deghost.transforms.slant_panels import Slants, Windowing

SENSOR_ERROR = 0.01
DECAY = 2.5
"""Nepers by which a complex frequency fades a whole gather, to keep the poles off the axis."""


@dataclass(eq=False, repr=False)
class Shot(Generic[G]):
    """`p` and `motion` have no dead channels, direct wave or stray noise. `recorded` is P with the last two.

    The former are in pressure units, divided by `unit`. `period` is that of the waves, in s.
    """

    p: G
    motion: dict[str, G]
    recorded: G
    stray: Stray | None
    unit: float
    live: Live | None
    period: float
    plane: PlaneWaves
    focus: int
    source: float | None = None
    """The source's depth, if its ghost is to go too."""
    guide: str = "p"
    """The sensor that tells the aliases apart."""
    _tiles: dict[str, Tiles] = field(default_factory=dict)
    noises: dict[str, Noise] = field(default_factory=dict)

    @property
    def vz(self) -> G:
        return self.motion["vz"]

    @lazy
    def total(self) -> G:
        """`recorded`, in the unit of `p`."""
        return self.recorded / self.unit

    @property
    def water(self) -> Water:
        return self.plane.water

    @property
    def wavelength(self) -> float:
        return self.period * self.water.vel

    @lazy
    def waves(self) -> LocalWaves:
        return LocalWaves(self.plane, self.tiles(self.guide), self.focus)

    @lazy
    def envelope(self) -> Envelope:
        channels = min(self.plane.tiling.channels, self.p.nx)
        return Envelope(self.p, self.period, channels, ghosts=1 if self.source is None else 2)

    @lazy
    def density(self) -> float:
        """Near 0 for a few isolated events, and near 1 where they follow each other closely."""
        return self.envelope.typical_level(float(self.noise("p").ambient.power.mean()))

    @lazy
    def fmax(self) -> float:
        """Where the signal ends, in Hz."""
        return highest_frequency(self.p, self.noise("p").ambient.at)

    def tiles(self, sensor: str) -> Tiles:
        """Of a spread, those of its middle cable."""
        if sensor not in self._tiles:
            record = self.p if sensor == "p" else self.motion[sensor]
            self._tiles[sensor] = Tiles(self.plane.tiling, _middle_cable(record))
        return self._tiles[sensor]

    def noise(self, sensor: str) -> Noise:
        if sensor not in self.noises:
            tiles = self.tiles(sensor)
            self.noises[sensor] = estimate_noise(tiles, self.water, self.live and tiles.record.data != 0)
        return self.noises[sensor]

    def findings(self, depth: Depth | None = None, source: float | None = None, both: bool = True) -> "Findings":
        """The ghosts that the data show, given these stated depths."""
        from deghost.estimation.findings import find_ghosts
        from deghost.estimation.witnesses import find_witnesses

        p, *motion = (self.tiles(name).with_fx() for name in ("p", "vz", "vy") if name in ("p", *self.motion))
        witnesses = find_witnesses(p, motion, self.noise("p").ambient, self.period, self.water.vel)
        return find_ghosts(witnesses, self.period, self.water, depth, source, both)

    def with_motion(self, **motion: G) -> Self:
        """With other particle velocities. What was transformed and measured on P stays."""
        return replace(self, motion=motion, _tiles={"p": self.tiles("p")}, noises={"p": self.noise("p")})

    def with_tiles(self, shape: Shape) -> Self:
        """The same records, to be transformed anew."""
        return self._on(Tiling.local(self.p.grid, self.period, self.water.vel, 0.0, shape))

    def with_band(self, fmax: float) -> Self:
        """The same records and tiles, to be transformed anew and only up to `fmax` Hz."""
        return self._on(replace(self.plane.tiling, fmax=fmax))

    def _on(self, tiling: Tiling) -> Self:
        plane = plane_waves(tiling, self.water, self.plane.vlmo, self.plane.py)
        return replace(self, plane=plane, _tiles={}, noises={})

    def with_plane(self, **changes: Any) -> Self:
        """With other water, or another crossline slowness. What was transformed and measured stays."""
        return replace(self, plane=replace(self.plane, **changes))

    def slants(self, windowing: "Windowing") -> "Slants":
        from deghost.transforms.slant_panels import slants_for

        return slants_for(self.p.grid, self.water, self.plane.vlmo, windowing, windowing.fmax or self.fmax)

    def weights(self, sensor: str, f: Array) -> Array:
        """By frequency, the gain that brings a motion sensor's noise down to that of P, and never above 1.

        Both also get an error in proportion to the signal, so that clean sensors count alike.
        """
        modelling = SENSOR_ERROR * np.square(sample_traces(self.p)).mean() + 1e-60
        on_p, on_other = (self.noise(name).ambient.at(f) + modelling for name in ("p", sensor))
        return np.sqrt(np.minimum(on_p / on_other, 1), dtype=np.float32)

    def confine(self, up: G, error: float) -> G:
        """See `Envelope.confine`. Whole-gather operators stay as published, and one trace has no cone to ring."""
        return self._with_stray(self.envelope.confine(up, error)) if self.plane.is_local and up.nx > 1 else up

    def _with_stray(self, up: G) -> G:
        if self.stray:
            up.data[self.stray.channels] += self.stray.traces * self.envelope.share
        return up

    def refine(self, first: G, ringing: Callable[[G], G]) -> G:
        """See `Envelope.refine`."""
        return self._with_stray(self.envelope.refine(first, ringing))

    def restore(self, result: G, moved: bool = False) -> G:
        """In the input's unit, and with its mutes. Pulses that were `moved` are free to enter a model's silence."""
        if self.live is None or (moved and not self.live.is_cut):
            return result * self.unit
        return result.like(np.where(self.live.mask(result.nt), result.data * self.unit, 0))


def prepare(
    p: G,
    *,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
    fit_direct: bool = False,
    isolate: bool = True,
    tiles: bool = True,
    decay: float = DECAY,
    depth: Depth | None = None,
    shape: Shape = SMOOTH,
    **motion: G | None,
) -> Shot[G]:
    """Condition P and the particle velocities. Tiles grow with the `depth` of a ghost that is to be inverted.

    `isolate` sets stray noise aside, for `confine` to put back. Without `tiles`, the gather is one tile with the
    given `decay`.
    """
    p.require_same_grid(**motion)
    period, dead = dominant_period(p), dead_channels(p.data)
    live = find_live(p.data, dead)
    delay = 0.0 if depth is None else float(ghost_delay(flat_depth(depth) or float(np.mean(depth)), water))
    local = Tiling.local(p.grid, period, water.vel, delay, shape)
    unit = unit_of(p)
    recorded = fill_dead(p, local, dead)
    given = {name: fill_dead(v, local) * (water.impedance / unit) for name, v in motion.items() if v is not None}
    # These are copies, so they may be changed in place.
    records = {"p": recorded / unit, **given}
    if fit_direct:
        _subtract_direct(records, period, water.vel, live)
    strays = {name: stray_noise(record, period, water.vel) for name, record in records.items() if isolate and tiles}
    for name, stray in strays.items():
        if stray is not None:
            records[name].data[stray.channels] -= stray.traces
    if live is not None:
        records = {name: continue_past_padding(record, live, local.margins[1]) for name, record in records.items()}
    plane = plane_waves(local if tiles else Tiling.whole(p.grid, decay), water, vlmo, py)
    return Shot(records.pop("p"), records, recorded, strays.get("p"), unit, live, period, plane, shape.focus)


def unit_of(p: Gather) -> float:
    """A power of two changes no sample's digits, and keeps squares within single precision."""
    return float(2.0 ** np.round(np.log2(p.peak)))


def _middle_cable(record: Gather) -> Gather:
    return record.cables()[len(record.data) // 2] if isinstance(record, Spread) else record


def _subtract_direct(records: dict[str, G], period: float, vel: float, live: Live | None) -> None:
    p = records["p"]
    cables = zip(p.cables(), p.y, strict=True) if isinstance(p, Spread) else [(p, 0.0)]
    paths = [find_direct(cable, period, vel, crossline) for cable, crossline in cables]
    for record in records.values() if any(paths) else ():
        for cable, path in zip(record.data.reshape(-1, p.nx, p.nt), paths, strict=True):
            if path:
                subtract_direct(cable, path)
        if live is not None:
            record.data[~live.mask(p.nt)] = 0
