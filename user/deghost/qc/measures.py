"""Numbers and curves that show a ghost, or its absence."""

import numpy as np
from scipy import fft

from deghost.gather import Array, Axis, Gather, Panel
from deghost.physics.ghost import ghost_delay, power
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.tapers import fade_ends

EVERYTHING = (-np.inf, np.inf)


def decibels(ratio: Array | float) -> Array:
    """Of a ratio of powers."""
    return 10 * np.log10(np.maximum(ratio, 1e-30))


def error_db(estimate: Gather, truth: Gather, trim: int = 20) -> float:
    """Error energy over true energy, without `trim` channels at each end of a cable that has them to spare."""
    inner = np.s_[..., trim : truth.nx - trim, :] if truth.nx > 3 * trim else np.s_[...]
    missed, whole = (np.square(part.data[inner], dtype=float).sum() for part in (estimate - truth, truth))
    return float(decibels(missed / (whole + 1e-300)))


def power_spectrum(gather: Gather, hertz: float = 1.0) -> Panel:
    """Mean power by frequency, smoothed over `hertz`."""
    strength = power(fft.rfft(gather.data.reshape(-1, gather.nt).astype(float))).mean(axis=0)
    step = 1 / (gather.nt * gather.dt)
    size = min(max(round(hertz / step), 1), len(strength))
    smooth = np.convolve(strength, np.ones(size) / size, mode="same")
    return Panel(smooth, (Axis(len(smooth), step, 0.0, "Frequency", "Hz"),))


def fk_amplitude(gather: Gather) -> Panel:
    """As (wavenumber, frequency). Waves that arrive later at larger offsets have positive wavenumbers."""
    size, step = 2 * gather.nx, 1 / (2 * gather.nx * abs(gather.dx))
    ordered = gather.data[:: -1 if gather.dx > 0 else 1]
    amplitude = np.abs(fft.fftshift(fft.fft(fft.rfft(ordered), size, axis=0), axes=0))
    frequency = Axis(amplitude.shape[1], 1 / (gather.nt * gather.dt), 0.0, "Frequency", "Hz")
    return Panel(amplitude, (frequency, Axis(size, step, -gather.nx * step, "Wavenumber", "1/m")))


def autocorrelation(gather: Gather, seconds: float = 0.1) -> Panel:
    """By channel and lag, 1 at zero lag. A ghost shows as a trough at its delay."""
    lags = fft.irfft(power(fft.rfft(gather.data.astype(float), 2 * gather.nt)))[
        :, : min(round(seconds / gather.dt) + 1, gather.nt)
    ]
    return Panel(lags / (lags[:, :1] + 1e-300), (Axis(lags.shape[1], gather.dt, 0.0, "Lag", "s"), gather.axes[1]))


def notch_frequencies(depth: float, fmax: float, water: Water = SEAWATER) -> Array:
    """Of the pressure ghost at vertical incidence."""
    first = 1 / float(ghost_delay(depth, water))
    return np.arange(first, fmax, first)


def near_channels(gather: Gather, count: int = 20) -> Gather:
    """Those nearest the source, whose waves are the most vertical; all of them if the offsets are not known."""
    if not gather.x0 or gather.nx <= count:
        return gather
    first = int(np.clip(gather.distance.argmin() - count // 2, 0, gather.nx - count))
    return Gather(
        gather.data[first : first + count], dt=gather.dt, dx=gather.dx, t0=gather.t0, x0=float(gather.x[first])
    )


def excerpt(
    gather: Gather,
    times: tuple[float, float] = EVERYTHING,
    offsets: tuple[float, float] = EVERYTHING,
    taper: bool = False,
) -> Gather:
    """The part within `times` and `offsets`, with its ends in time faded if `taper`."""
    rows, columns = (
        (values >= low) & (values <= high) for values, (low, high) in ((gather.x, offsets), (gather.t, times))
    )
    data = gather.data[rows][:, columns] * (fade_ends(columns.sum(), columns.sum() / 8) if taper else 1)
    return Gather(data, dt=gather.dt, dx=gather.dx, t0=float(gather.t[columns][0]), x0=float(gather.x[rows][0]))


def middle_trace(gather: Gather) -> Gather:
    middle = gather.x[gather.nx // 2]
    return excerpt(gather, offsets=(middle, middle))


def transfer(output: Gather, reference: Gather) -> tuple[Array, Array]:
    """Frequencies above 0, and there the ratio of the two middle traces' spectra.

    The outer thirds are faded, so that ringing which never dies does not end in a step.
    """
    taper = fade_ends(output.nt, output.nt / 3).astype(float)
    ours, theirs = (fft.rfft(middle_trace(gather).data[0] * taper)[1:] for gather in (output, reference))
    return fft.rfftfreq(output.nt, output.dt)[1:], ours / (theirs + 1e-300)


def band_ratio(gather: Gather, reference: Gather, low: float, high: float) -> float:
    """The power of `gather` over that of `reference` from `low` to `high` Hz, in dB."""
    ours, theirs = power_spectrum(gather, 0), power_spectrum(reference, 0)
    band = (ours.axes[0].values >= low) & (ours.axes[0].values <= high)
    return float(decibels(ours.data[band].sum() / theirs.data[band].sum()))


def lowest_between(x: Array, values: Array, low: float, high: float) -> float:
    """Where `values` is least, for `x` from `low` to `high`."""
    inside = (x >= low) & (x <= high)
    return float(x[inside][values[inside].argmin()])
