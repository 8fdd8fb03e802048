"""Wind seas, and 2D wavefields under them (Asgedom et al., 2017, equation A-1)."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from deghost.gather import Array, Axis, Depth, Panel, flat_depth
from deghost.messages import InputError
from deghost.modeling.events import Event, PointSource
from deghost.modeling.flat_sea import TAIL_SECONDS, Synthesis, Wavefield
from deghost.modeling.wavelets import BROADBAND, Wavelet
from deghost.physics.boundary import Green, Surface
from deghost.physics.sea import require_clearance, resample_sea
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.parallel import thread_map
from deghost.transforms.tapers import fade_ends

MARGIN_METRES = 600.0
POINTS_PER_WAVELENGTH = 6
MOST_POINTS = 8000


def wind_sea(axis: Axis, swh: float, *, shortest: float = 15.0, seed: int | list[int] = 0) -> Panel:
    """A Pierson-Moskowitz sea of significant wave height `swh` m, with no wave under `shortest` m long."""
    k = 2 * np.pi * fft.rfftfreq(axis.n, abs(axis.d))[1:]
    # The spectrum's peak, from a height of 0.21 U²/g for the wind speed U.
    log_power = -3 * np.log(k) - 0.74 * np.square(0.21 / (max(swh, 1e-3) * k))
    kept = k * shortest <= 2 * np.pi
    if not kept.any():
        raise InputError(f"a sea of {axis.n * abs(axis.d):g} m holds no wave of {shortest:g} m; make it longer")
    amplitudes = np.exp((log_power - log_power[kept].max()).clip(max=0) / 2) * kept
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(k))
    elevation = fft.irfft(np.concatenate([[0], amplitudes * np.exp(1j * phases)]), axis.n)
    return Panel(elevation * (swh / 4 / elevation.std()), (axis,))


def model_rough_sea(
    events: Sequence[Event],
    sea: Panel,
    time: Axis,
    channels: Axis,
    *,
    depth: Depth,
    kirchhoff: bool = False,
    wavelet: Wavelet = BROADBAND,
    water: Water = SEAWATER,
) -> Wavefield:
    """Each source is a line across the cable, scaled to match its point source straight above it."""
    flat_depth(depth)
    sources = [event for event in events if isinstance(event, PointSource) and not event.y and event.z > np.max(depth)]
    if len(sources) < len(events):
        raise InputError("rough seas are modelled in 2D; give only sources under the cable with ys=0, or reflectors")
    synthesis = Synthesis(time, channels, wavelet, damping=2 / (time.n * time.d + TAIL_SECONDS))
    x, depths = channels.values, np.broadcast_to(depth, channels.n)
    step = min(2 * np.pi * water.vel / synthesis.omega[-1].real / POINTS_PER_WAVELENGTH, depths.min() / 4)
    fine = resample_sea(sea, x.min() - MARGIN_METRES, x.max() + MARGIN_METRES, step, cable=x)
    require_clearance(fine, x, depths)
    if len(fine.data) > MOST_POINTS:
        raise InputError(
            f"the surface needs {len(fine.data)} points, over the limit of {MOST_POINTS}; "
            "shorten the cable, or lower fhigh="
        )
    surface, cable = Surface(fine.axes[0].values, fine.data), x + 1j * depths
    taper = fade_ends(len(fine.data), 0.6 * MARGIN_METRES / step)

    sources = [
        source
        for source in sources
        if synthesis.is_recorded(source.delay + np.abs(cable - complex(source.x, source.z)).min() / water.vel)
    ]
    places, amplitudes, delays = (
        np.array(part)
        for part in zip(
            *((complex(s.x, s.z), s.amplitude, s.delay) for s in sources or [PointSource(0, 0, 1e3, 0)]), strict=True
        )
    )
    direct, incident, scattered = Green(cable, places), Green(surface.points, places), Green(cable, surface.points)

    def one_frequency(index: int) -> Array:
        omega = synthesis.omega[index]
        k = omega / water.vel
        # Far away, H0(k r) is sqrt(2 i / (pi k r)) exp(-i k r); this leaves the wavelet as it is.
        strengths = (
            synthesis.spectrum[index]
            * amplitudes
            * np.exp(-1j * omega * delays)
            * np.sqrt(-0.5j * np.pi * k / places.imag)
        )
        if kirchhoff:
            secondary = surface.kirchhoff_strengths(incident.gradient(k, strengths) * taper)
        else:
            secondary = surface.strengths(k, incident(k) @ strengths * taper)
        secondary = (water.r0 * secondary).astype(np.complex64)
        up = direct(k) @ strengths
        vx, vz = (direct.gradient(k, strengths) + scattered.gradient(k, secondary)) * 1j / (omega * water.rho)
        return np.stack([up + scattered(k) @ secondary, vx, 0 * up, vz, up])

    return Wavefield(*map(synthesis.gather, np.stack(thread_map(one_frequency, range(len(synthesis.omega))), axis=-1)))
