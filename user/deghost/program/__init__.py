"""What every main shares. A main imports this first, and reaches files only through it."""

from deghost.program import machine

machine.set_up()

from deghost.program.designs import design, design_then_apply, design_vy, design_vz
from deghost.program.launch import main
from deghost.program.marks import mark
from deghost.program.opening import gathers, gathers_or_profile, gathers_to_inspect, sections, spreads
from deghost.program.options import (
    cable_check,
    cable_depth,
    crossline_velocity,
    direct_wave,
    ghost_depth,
    low_cut,
    merge,
    mode_and_datum,
    moveout,
    on_seabed,
    optional_crossline_velocity,
    optional_depth,
    optional_vertical_velocity,
    output_field,
    pool,
    put_depth,
    slowness,
    steering,
    tiles,
    vertical_velocity,
    water,
)
from deghost.program.parameters import REQUIRED, Par
from deghost.program.profiles import Profile
from deghost.program.sides import automatic_depths, ghosts_and_output, source_depth

__all__ = [
    "Par",
    "Profile",
    "REQUIRED",
    "automatic_depths",
    "cable_check",
    "cable_depth",
    "crossline_velocity",
    "design",
    "design_then_apply",
    "design_vy",
    "design_vz",
    "direct_wave",
    "gathers",
    "gathers_or_profile",
    "gathers_to_inspect",
    "ghost_depth",
    "ghosts_and_output",
    "low_cut",
    "main",
    "mark",
    "merge",
    "mode_and_datum",
    "moveout",
    "on_seabed",
    "optional_crossline_velocity",
    "optional_depth",
    "optional_vertical_velocity",
    "output_field",
    "pool",
    "put_depth",
    "sections",
    "slowness",
    "source_depth",
    "spreads",
    "steering",
    "tiles",
    "vertical_velocity",
    "water",
]
