"""Up/down deconvolution of a receiver gather (Amundsen, 2001)."""

from dataclasses import replace

import numpy as np

from deghost.conditioning.design import condition
from deghost.estimation.band import dominant_period
from deghost.estimation.geophone import water_depth
from deghost.estimation.noise import estimate_noise
from deghost.gather import Array, Depth, Gather, Panel
from deghost.messages import InputError, note, report, require_choice
from deghost.methods.dual_sensor.separation import separation_of
from deghost.methods.wavelet.designature import require_wavelet, wavelet_spectrum
from deghost.operators.operator import pass_through
from deghost.physics.ghost import damped_inverse, power
from deghost.physics.water import SEAWATER, Water
from deghost.physics.waves import phasor, propagator, vertical_wavenumber
from deghost.transforms import fft
from deghost.transforms.local_waves import LocalWaves, local_waves
from deghost.transforms.plane_waves import alias_frequency
from deghost.transforms.tapers import fade_ends, hann_step

SPREADINGS = {"point": 0.5, "line": 0.0}
"""The power of time under which such a source's waves spread as they do in the plane of the shots."""
BAND = (0.2, 2.0)  # In cycles a period of the waves, unless one is stated.
EPS = 3e-4  # Of the downgoing field's peak power. The errors of the separation are no noise, and need this.
COSINES = (0.25, 0.5)  # Flatter waves fade out: the separation cannot scale them, and the shots end before they do.
MOST_SUBDIVISIONS = 4
ASIDE = 0.25  # Of the direct wave's path. On a line further to the side, a multiple may fall by less than 20 dB.
NEPERS = 1.0  # By which the record fades while it is divided, so that its end does not wrap around.


def both_fields(p: Gather, vz: Gather, water: Water) -> tuple[Gather, Gather]:
    """Up- and downgoing. They add up to the repaired pressure, so that a missing shot leaves no hole in either."""
    design = condition(p, water, vz=vz)
    up = separation_of(design, water, seabed=True).own_field()
    return up, pass_through(design).own_field() - up


def updown_deconvolve(
    up: Gather,
    down: Gather,
    *,
    band: tuple[float | None, float | None] = (None, None),
    target: Panel | None = None,
    eps: float = EPS,
    spreading: str | None = None,
    datum: float | None = None,
    depth: Depth | None = None,
    crossline: float = 0.0,
    water: Water = SEAWATER,
) -> Gather:
    """The reflectivity under the seabed, for each plane wave: U conj(D) / (|D|² + noise), over a near-layered earth.

    It has neither the source's signature and ghost nor any multiple of the sea surface. Its wavelet is the `target`, or
    zero phase within the `band` in Hz. The seabed is at time 0, unless the shots are moved up to a `datum`.
    The line of shots has to pass near the node: `crossline` is its distance.
    """
    up.require_same_grid(down=down)
    require_choice("spreading", spreading or "point", tuple(SPREADINGS))
    if not down.data.any():
        raise InputError("the downgoing field is all zero; give the mode=down of sfpzsum seabed=y")
    up, down, period = up / down.peak, down / down.peak, dominant_period(down)
    if datum is not None and depth is None:
        depth = water_depth(down, period, water, crossline)
    height = 0.0 if datum is None or depth is None else float(np.mean(depth)) - datum
    if height < 0:
        raise InputError(f"datum={datum:g} is under the seabed; give a shallower one, or depth=")
    f = fft.rfftfreq(2 * fft.fast_length(up.nt), up.dt)
    unaliased = alias_frequency(up.dx, water) if up.nx > 1 else np.inf
    pulse = _pulse(f, up, target, band, period, unaliased)
    highest = f[np.abs(pulse) > 0.3 * np.abs(pulse).max()][-1]
    count = int(np.clip(np.ceil(highest / unaliased), 1, MOST_SUBDIVISIONS))
    waves = local_waves(down, period, water)
    fields = np.stack([_between_shots(waves.on(waves.tiling, own), count) for own in (up, down)])
    fine, noise = replace(up, data=fields[0], dx=up.dx / count), count * estimate_noise(waves.guide).ambient.at(f)
    since_seabed = (up.dt * np.arange(up.nt) - height / water.vel).clip(0)
    arrival = max(float(up.t[np.abs(down.data).max(axis=0).argmax()]), period)
    if abs(crossline) > ASIDE * water.vel * arrival:
        note(f"warning: on lines as far to the side as {abs(crossline):.0f} m, the multiples cancel poorly", "aside")

    def result(exponent: float) -> Array:
        gained = fields * (up.t.clip(0) ** exponent).astype(np.float32)
        traces = _quotient(gained, fine, f, noise * np.mean(up.t.clip(0) ** (2 * exponent)), eps, height, water)
        traces = fft.irfft(fft.rfft(traces[::count]) * pulse, traces.shape[1])[:, : up.nt]
        return count * traces * (1 + since_seabed / arrival) ** -exponent

    results = {name: result(SPREADINGS[name]) for name in ([spreading] if spreading else SPREADINGS)}
    best = min(results, key=lambda name: np.square(results[name]).sum())  # Multiples that stay add energy.
    if not spreading:
        report(f"the multiples cancel best for a {best} source", "spreading")
    return replace(up, data=results[best], t0=0.0)


def _pulse(
    f: Array, like: Gather, target: Panel | None, band: tuple[float | None, float | None], period: float, alias: float
) -> Array:
    """The spectrum of the result's wavelet."""
    if target:
        require_wavelet("target", target, like.axes[0])
        return wavelet_spectrum(target, f, like.dt, 0.0)
    low, high = BAND[0] / period if band[0] is None else band[0], band[1] or min(BAND[1] / period, alias)
    if high == alias:
        report(
            f"the band ends at {high:.3g} Hz, where the shots alias; a higher fhigh= adds noise at late times", "band"
        )
    if not 0 <= low < min(high, 0.8 * f[-1]):
        raise InputError(f"flow={low:.3g} fhigh={high:.3g} is no band; give 0 <= flow < fhigh, under Nyquist's")
    pulse = hann_step(f, low / 2, low + 1e-9) * hann_step(f, min(1.25 * high, f[-1]), min(high, 0.8 * f[-1]))
    return pulse / np.fft.irfft(pulse).max()


def _quotient(fields: Array, like: Gather, f: Array, noise: Array, eps: float, height: float, water: Water) -> Array:
    """Of the up- and the downgoing `fields`, from shots at that `height`. Negative times follow the others."""
    # Within the record's time, no wave in water may wrap around from the node to the shots.
    reach = (like.distance.max() + water.vel * like.nt * like.dt) / abs(like.dx)
    size, nk = 2 * (len(f) - 1), fft.fast_length(round(max(1.5 * like.nx, reach))) if like.nx > 1 else 1
    rate, lags = NEPERS / (like.nt * like.dt), like.dt * size * fft.fftfreq(size)
    taper = fade_ends(like.nx, like.nx / 10)[:, None] if nk > 1 else np.ones((1, 1), np.float32)
    taper = taper * np.exp(-rate * like.dt * np.arange(like.nt), dtype=np.float32)
    up, down = fft.fft(fft.rfft(fields * taper, size), nk, axis=1)
    kx = (2 * np.pi * fft.fftfreq(nk, like.dx)).astype(np.float32)[:, None]
    omega = (2 * np.pi * f - 1j * rate).astype(np.complex64)
    kz = vertical_wavenumber(omega, water.vel, kx)
    damping = (np.square(taper).sum() * noise + eps * power(down).max()).astype(np.float32)
    spectra = up * damped_inverse(down, damping) * hann_step(kz.real * water.vel / np.abs(omega), *COSINES)
    # The division has lost the node's place among the shots, which is put back.
    spectra *= propagator(kz, height) * phasor(kx * like.x0)
    return fft.irfft(fft.ifft(spectra, axis=0)[: like.nx], size) * np.exp(rate * lags)


def _between_shots(waves: LocalWaves, count: int) -> Array:
    """The guide on `count` times as many shots. The division needs each plane wave apart from its aliases."""
    record, steps = waves.guide.record, np.arange(1, count) * waves.guide.record.dx / count
    shifted = (waves.filter(record, phasor(-waves.plane.kx * step)).data for step in steps)
    return np.stack([record.data, *shifted], axis=1).reshape(-1, record.nt)
