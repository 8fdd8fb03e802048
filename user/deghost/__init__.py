"""Removal of the sea-surface ghost from marine seismic data.

The names below are the public API; docs/python.md describes them. Each is imported on first use, so that a
program in a pipe loads only what it needs.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_PUBLIC = {
    "gather": ("Axis", "Gather", "Panel", "Spread"),
    "messages": ("InputError",),
    "physics.water": ("Water",),
    "estimation.noise": ("NoiseSpectrum",),
    "conditioning.repair": ("repair",),
    "operators.operator": ("Operator",),
    "methods.dual_sensor.merge": ("Merge",),
    "methods.pressure.flat_sea": ("add_ghost", "design_deghosting", "pressure_to_vz", "remove_ghost"),
    "methods.dual_sensor.separation": ("design_separation", "mirror_sum", "separate"),
    "methods.dual_sensor.odg": ("design_odg", "optimal_deghost"),
    "methods.redatuming": ("redatum",),
    "methods.dual_sensor.crossline_slowness": ("slowness_from_semblance", "slowness_from_velocity"),
    "methods.dual_sensor.local_slowness": ("separate_locally",),
    "methods.dual_sensor.reconstruction": ("reconstruct_cables",),
    "methods.dual_sensor.separation3d": ("separate_spread",),
    "methods.multisensor.matching_pursuit": ("Pursuit", "matching_pursuit"),
    "estimation.tgr": ("Ratio", "crossline_slowness"),
    "methods.multisensor.pyzsum": ("pyzsum",),
    "estimation.cross_ghost_picks": ("Search",),
    "methods.multisensor.cross_ghost": ("cross_ghost",),
    "methods.pressure.energy_minimization": ("minimize_energy",),
    "methods.pressure.ssad": ("sparse_adaptive",),
    "methods.pressure.rough_sea": ("rough_deghost",),
    "methods.dual_sensor.sea_imaging": ("image_sea",),
    "methods.automatic": ("auto_deghost", "design_automatic"),
    "methods.seabed.calibration": ("calibrate_geophone",),
    "methods.seabed.updown": ("updown_deconvolve",),
    "methods.wavelet.signature": ("estimate_signature",),
    "methods.wavelet.designature": ("design_designature", "designature"),
    "transforms.taup_panels": ("Windowing",),
    "transforms.taup": ("inverse_taup", "taup"),
    "qc.repeatability": ("repeatability",),
}
_HOME = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'deghost' has no attribute {name!r}")
    return getattr(import_module(f"deghost.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
