from functools import partial

import numpy as np
from scipy import fft

from deghost import Axis, Panel, Water
from deghost.methods.pressure.energy_minimization import energy_gain
from deghost.physics.ghost import delayed_ghost_term, power, pressure_ghost, velocity_ghost
from deghost.qc import plots
from deghost.qc.measures import decibels

DELAYS = Axis(500, 0.1, 0.1, "Trial delay", "ms")
REFLECTIVITIES = Axis(7, 0.05, 0.7, "Trial reflectivity")


def three_costs(data, delay):
    """Equations 4-1 to 4-3. The second is turned over, since it dips at the true delay."""
    p, z = data[f"delay{delay}_p"], data[f"delay{delay}_vz"] * -Water().impedance
    omega, delays = 2 * np.pi * fft.rfftfreq(4 * p.nt, p.dt), 1e-3 * DELAYS.values
    on_p, on_z = (fft.rfft(record.data, 4 * p.nt) for record in (p, z))
    # A negative reflectivity turns the pressure's ghost into that of Vz.
    separate = (
        energy_gain(on_p, omega, delays, 0.95, 0)
        + energy_gain(on_z, omega, delays, -0.95, 0) * power(on_p).sum() / power(on_z).sum()
    )
    reflected = delayed_ghost_term(omega, delays[:, None], 0.95)
    gp, gz = pressure_ghost(reflected), velocity_ghost(reflected)
    joint = power(on_p).sum() / power((gp.conj() * on_p + gz.conj() * on_z) / (power(gp) + power(gz))).sum(axis=1)
    crossed = 1 / (data[f"delay{delay}_costs"].data.ravel() + 1e-4)
    return {"Incoherent energy": separate[0] / 2, "Coherent energy": 1 / joint, "Cross ghost": crossed}


def compared(delay, data):
    figure, axes = plots.grid(1, 3, size=(3.4, 2.6))
    for ax, (title, values) in zip(axes, three_costs(data, delay).items(), strict=True):
        plots.curves(
            ax,
            DELAYS.values,
            {"_": values},
            title=title,
            xlabel=plots.label(DELAYS),
            xlim=(0, 50 if delay > 10 else 20),
        )
        ax.axvline(delay, **plots.REFERENCE)
    axes[0].set_ylabel("Score")
    return figure


delay2, delay5, delay25 = (partial(compared, delay) for delay in (2, 5, 25))


def surface(costs):
    return Panel(
        decibels(np.maximum(costs.data, 1e-5)), (costs.axes[0]._replace(label="Trial pz times velocity"), DELAYS)
    )


def marked(panels, delay, truth):
    figure, axes = plots.grid(1, len(panels), size=(4.4, 3), squeeze=False, sharey=True)
    plots.images(axes[0], panels, "Cost (dB)", (-30.0, 0.0), "viridis")
    for ax in axes[0]:
        ax.plot(delay, truth, "+", color="white", markersize=9)
        ax.set_xlim(max(delay - 15, 0), delay + 15)
    return figure


def components(name, delay, data):
    return marked({f"{count} components": surface(data[f"{name}_{count}"]) for count in (2, 3)}, delay, 0.7)


long_low, long_high = (partial(components, name, 25) for name in ("long_low", "long_high"))
short_low, short_high = (partial(components, name, 8) for name in ("short_low", "short_high"))


def coupling(data):
    return marked({"2 components": surface(data["oblique"])}, 10, 0.5)


def by_reflectivity(data):
    return np.stack([data[f"r{r0}"].data.ravel() for r0 in range(70, 101, 5)], axis=1)


def reflectivity(data):
    return marked(
        {"2 components": Panel(decibels(np.maximum(by_reflectivity(data), 1e-5)), (REFLECTIVITIES, DELAYS))}, 25, 0.85
    )


def bandwidth(data):
    figure, ax = plots.grid(size=(6.5, 3))
    miss = DELAYS.values - 25
    for high in (50, 100, 150):
        bound = (1 - np.sinc(2e-3 * high * miss)) / 2
        plots.curves(
            ax,
            miss,
            {f"Up to {high} Hz": data[f"to{high}"].data.ravel()},
            {"_": bound},
            xlabel="Error in the delay (ms)",
            ylabel="Cost over the data's energy",
        )
    return figure
