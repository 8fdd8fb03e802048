"""Parameters and outputs that the modelling programs share."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from deghost.files import units
from deghost.files.header import Header
from deghost.files.rsf_input import require_gather_size
from deghost.gather import Axis, Depth, Panel
from deghost.messages import InputError
from deghost.modeling import events
from deghost.modeling.flat_sea import Wavefield
from deghost.modeling.noise import add_noise
from deghost.modeling.wavelets import Wavelet
from deghost.physics.water import Water
from deghost.program.options import water
from deghost.program.parameters import Par
from deghost.program.results import Sink
from deghost.program.tables import sea_axis

LOWEST_CYCLES = 2e-4
"""In each sample."""


class Experiment(NamedTuple):
    time: Axis
    channels: Axis
    depth: Depth
    events: list[events.Event]
    wavelet: Wavelet
    water: Water
    seed: int
    seabed: float


def experiment(par: Par) -> Experiment:
    nt = par.int("nt", 1001)  # [>1] samples in a trace
    dt = par.float("dt", 0.002)  # [1e-4..0.1] sample interval in s
    nx = par.int("nx", 240)  # [>0] channels
    dx = par.float("dx", 6.25)  # [-1000..1000] channel spacing in m
    x0 = par.float("x0", 100.0)  # offset of the first channel in m
    seed = par.int("seed", 0)  # [>=0] seed of the random earth and of the noise
    seabed = par.float("seabed", 0.5)  # [>0] time of the seabed in s, for the random earth
    layers = par.int("layers")  # [0..1000] random reflectors under the seabed; 8 if no other event is given
    multiples = par.int("multiples", 0)  # [0..20] multiples of the seabed
    sdepth = par.float("sdepth")  # [>0] gun depth in m, to add the source ghost
    time, channels = model_axes(Axis(nt, dt, 0.0, "Time", "s"), Axis(nx, dx, x0, "Offset", "m"))
    medium = water(par)
    listed = _listed_events(par, medium)
    if layers is not None or not listed:
        count = 8 if layers is None else layers
        listed += events.layered_earth(seabed, 0.9 * nt * dt, count, multiples=multiples, seed=seed, water=medium)
    listed = events.with_source_ghost(listed, sdepth, medium) if sdepth else listed
    return Experiment(time, channels, modelled_depth(par, nx), listed, _wavelet(par), medium, seed, seabed)


def model_axes(time: Axis, channels: Axis) -> tuple[Axis, Axis]:
    require_gather_size(time.n * channels.n, "the model")
    return time, channels


def _listed_events(par: Par, medium: Water) -> list[events.Event]:
    xs = par.floats("xs", "0")  # inline positions of point sources in m
    ys = par.floats("ys", "0")  # their crossline positions in m
    zs = par.floats("zs")  # their depths in m
    amps = par.floats("amps", "1")  # their pressures at 1 m
    t0 = par.floats("t0")  # zero-offset times of flat reflectors in s
    vnmo = par.floats("vnmo", "1500")  # their NMO velocities in m/s
    refl = par.floats("refl", "1")  # their amplitudes at zero offset
    angle = par.floats("angle")  # [-89..89] angles of plane waves from the vertical, in degrees
    azimuth = par.floats("azimuth", "0")  # their azimuths from the cable, in degrees
    tplane = par.floats("tplane", "0.5")  # their times at the cable's middle in s
    return [
        *(events.PointSource(x, y, z, amp) for z, x, y, amp in _columns(zs=zs, xs=xs, ys=ys, amps=amps)),
        *(events.reflection(time, speed, amp, medium) for time, speed, amp in _columns(t0=t0, vnmo=vnmo, refl=refl)),
        *(events.PlaneWave(*row) for row in _columns(angle=angle, azimuth=azimuth, tplane=tplane)),
    ]


def _columns(**lists: list[float]) -> list[tuple[float, ...]]:
    """Rows of the lists. The first decides whether there are any, and a single value serves all rows."""
    (first, leading), *_ = lists.items()
    count = max(map(len, lists.values()))
    if any(len(values) not in (1, count) for values in lists.values()) and (leading or count > 1):
        raise InputError(f"{'=, '.join(lists)}= differ in length; give each as many values as {first}=, or one")
    return list(zip(*(values * (count // len(values)) for values in lists.values()), strict=True)) if leading else []


def _wavelet(par: Par) -> Wavelet:
    kind = par.string("wavelet", "broadband")  # [broadband,ricker,airgun] the source's signature
    peak = par.float("freq", 40.0)  # [>0] peak frequency of the Ricker wavelet in Hz
    low = par.float("flow", 5.0)  # [>0] low corner of the other wavelets in Hz
    high = par.float("fhigh", 90.0)  # [>0] their high corner in Hz
    bubble = par.float("bubble", 0.11)  # [0.01..0.2] the air gun's bubble period in s
    return Wavelet(kind, peak, low, high, bubble)


def field_wavelet(par: Par, dt: float, kind: str) -> Wavelet:
    """Its band follows the sampling, so that one command serves air guns and sparkers."""
    high = par.float("fhigh")  # [>0] high corner of the source in Hz; else 0.24 / dt
    low = par.float("flow")  # [>0] its low corner in Hz; else fhigh / 24
    high = high or 0.24 / dt
    low = low or high / 24
    if low * dt < LOWEST_CYCLES or high * dt > 0.5:
        limits = f"{LOWEST_CYCLES / dt:g} to {0.5 / dt:g} Hz"
        raise InputError(f"flow={low:g} fhigh={high:g} does not suit dt={dt:g}; keep the band within {limits}")
    return Wavelet(kind, low=low, high=high, bubble=0.55 / low)


def modelled_depth(par: Par, nx: int) -> Depth:
    depth = par.float("depth", 15.0)  # [>0] cable depth in m
    path = par.string("depths")  # file with a depth for each channel, for a cable that is not level
    if path is None:
        return depth
    file = par.files.input(path, "depths")
    if file.size != nx:
        raise InputError(f"{file.name} has {file.size} depths for nx={nx} channels; give one for each")
    return file.read(nx).astype(float) * (units.scale_of(file.header.string("unit"), units.LENGTH) or 1)


def read_seas(par: Par, path: str | None) -> tuple[Iterable[Panel], list[Axis]]:
    """Each row of a file of seas, and the axes that count them."""
    file = par.files.input(path, "sea")
    axis = sea_axis(file.header.axis(1), file.name)
    rows = (Panel(file.read(axis.n), (axis,)) for _ in range(file.size // axis.n))
    return rows, [file.header.axis(index) for index in range(2, file.header.rank + 1)]


def write_panels(par: Par, panels: Iterable[Panel], outer: Sequence[Axis], path: str | None = None) -> None:
    sink = Sink(par.files.output(path), Header(), (), lambda: outer)
    for panel in panels:
        sink.write(panel)


def write_wavefields(par: Par, model: Experiment, fields: Iterable[Wavefield], outer: Sequence[Axis]) -> None:
    snr = par.float("snr")  # white noise on every sensor, in dB under the signal
    tow = par.float("tow")  # tow noise under 16 Hz on the motion sensors, in dB over the signal
    vx = par.string("vx")  # output for the inline particle velocity
    vy = par.string("vy")  # output for the crossline particle velocity
    vz = par.string("vz")  # output for the vertical particle velocity, positive down
    up = par.string("up")  # output for the true upgoing pressure
    records = (
        clean if snr is None and tow is None else add_noise(clean, snr=snr, tow=tow, seed=[model.seed, index])
        for index, clean in enumerate(fields)
    )
    header, axes = depth_header(par, model.depth), (model.time, model.channels)
    write_records(par, records, header, axes, outer, vx=vx, vy=vy, vz=vz, up=up)


def depth_header(par: Par, depth: Depth) -> Header:
    path = par.string("depths")  # file with a depth for each channel
    return header_with(depths=os.path.abspath(path or "")) if np.ndim(depth) else header_with(depth=float(depth))


def header_with(**keys: str | float) -> Header:
    return Header(changes=keys)


def write_records(
    par: Par, records: Iterable[Any], header: Header, axes: tuple[Axis, ...], outer: Sequence[Axis], **paths: str | None
) -> None:
    """Each record's field `p` goes to standard output, and its other fields to their `paths`."""
    wanted = {"p": None} | {name: path for name, path in paths.items() if path}
    sinks = {name: Sink(par.files.output(path), header, (), lambda: outer) for name, path in wanted.items()}
    for record in records:
        for name, sink in sinks.items():
            sink.write(Panel(getattr(record, name).data, axes))
