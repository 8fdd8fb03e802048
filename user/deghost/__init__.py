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
    "transforms.noise": ("NoiseSpectrum",),
    "methods.merge": ("Merge",),
    "methods.single_sensor": ("add_ghost", "pressure_to_vz", "remove_ghost"),
    "methods.separation": ("mirror_sum", "separate"),
    "methods.odg": ("optimal_deghost",),
    "methods.redatuming": ("redatum",),
    "methods.crossline_slowness": ("slowness_from_semblance", "slowness_from_velocity"),
    "methods.local_slowness": ("separate_locally",),
    "methods.reconstruction": ("reconstruct_cables",),
    "methods.separation3d": ("separate_spread",),
    "methods.matching_pursuit": ("Pursuit", "matching_pursuit"),
    "methods.tgr": ("Ratio", "crossline_slowness"),
    "methods.pyzsum": ("pyzsum",),
    "methods.cross_ghost": ("Search", "cross_ghost"),
    "methods.energy_minimization": ("minimize_energy",),
    "methods.ssad": ("sparse_adaptive",),
    "methods.rough_sea": ("rough_deghost",),
    "methods.sea_imaging": ("image_sea",),
    "methods.automatic": ("auto_deghost",),
    "transforms.local_waves": ("Windowing",),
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
