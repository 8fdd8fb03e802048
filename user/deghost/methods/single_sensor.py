"""Adding and removing the ghost of a flat sea on one sensor."""

import numpy as np

from deghost.gather import Array, Depth, Gather, flat_depth, level_depth
from deghost.messages import require_choice
from deghost.methods import inversion
from deghost.methods.redatuming import output_field
from deghost.methods.wiener import Sensor, ghost_response, wiener_upgoing
from deghost.physics.ghost import damped_inverse
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.depth_nodes import at_local_depth
from deghost.transforms.fk import PlaneWaves, decay_for, plane_waves
from deghost.transforms.gaps import fill_dead
from deghost.transforms.mutes import limit_precursors
from deghost.transforms.noise import NoiseSpectrum, estimate_noise

METHODS = ("adaptive", "regularized", "complex")
COMPONENTS = ("p", "vz")
ESTIMATED_DEPTH_ERROR = 3e-3
"""The `eps` for depths that were picked from the data."""


def add_ghost(
    up: Gather,
    *,
    depth: Depth,
    component: str = "p",
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
) -> Gather:
    """What a level or gently sloping cable records of the upgoing P or Vz (Koene, 2016, equation 1-11)."""
    require_choice("component", component, COMPONENTS)
    plane = plane_waves(up.grid, water, vlmo, py)
    return at_local_depth(lambda h: plane.filter(up, ghost_response(plane, h, component).ghost), depth, plane.highest_k)


def remove_ghost(
    record: Gather,
    *,
    depth: Depth,
    method: str = "adaptive",
    component: str = "p",
    eps: float | None = None,
    damping: float = 1.0,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
) -> Gather:
    """The upgoing part of P or Vz, by dividing out its ghost (Day et al., 2013, equation 7).

    `adaptive` damps each plane wave by its own noise-to-signal ratio, and also takes a depth for each channel,
    for which `eps` is the share of power that wrong depths may miss.
    `regularized` damps all by `eps`, 0.01 by default (Koene, 2016, equation 1-7). `complex` gives the frequency
    an imaginary part of `damping` per second (Koene, equation 1-8; Asgedom et al., 2017, equation 6).
    """
    require_choice("method", method, METHODS)
    require_choice("component", component, COMPONENTS)
    record = fill_dead(record)
    decay = {"adaptive": inversion.DECAY, "regularized": 0.0, "complex": decay_for(damping, record)}[method]
    plane = plane_waves(record.grid, water, vlmo, py, decay)
    if method == "adaptive":
        up = _adaptive_upgoing(plane, record, depth, component, eps)
    else:
        ghost = ghost_response(plane, level_depth(depth, f"method={method}"), component).ghost
        up = plane.filter(record, damped_inverse(ghost, (eps or 0.01) if method == "regularized" else 1e-12))
    return output_field(plane, record, up, mode, depth, datum)


def _adaptive_upgoing(
    plane: PlaneWaves, record: Gather, depth: Depth, component: str = "p", eps: float | None = None
) -> Gather:
    spectra = upgoing_fx(plane, plane.to_fx(record), estimate_noise(record), depth, component, eps)
    return limit_precursors(record.like(plane.from_fx(spectra)), record)


def upgoing_fx(
    plane: PlaneWaves,
    spectra: Array,
    noise: NoiseSpectrum,
    depth: Depth,
    component: str = "p",
    eps: float | None = None,
) -> Array:
    """The noise-adaptive upgoing part of (channel, frequency) spectra, which may stop short of Nyquist."""
    level = flat_depth(depth)
    if level is None:
        return inversion.invert_plane_waves(
            plane, spectra, noise, np.asarray(depth), component=component, model_error=eps or inversion.MODEL_ERROR
        )
    response = ghost_response(plane, level, component, spectra.shape[-1])
    return plane.fk_to_fx(wiener_upgoing(Sensor(plane.fx_to_fk(spectra), response, noise)))


def pressure_to_vz(
    p: Gather, *, depth: Depth, water: Water = SEAWATER, vlmo: float | None = None, py: float = 0.0
) -> Gather:
    """The Vz that goes with P under a flat sea (Day et al., 2013, equation 6)."""
    p, plane = fill_dead(p), plane_waves(p.grid, water, vlmo, py)
    return plane.filter(p - _adaptive_upgoing(plane, p, depth) * 2, 1 / plane.impedance)
