"""Adding and removing the ghost of a flat sea on one sensor."""

from deghost.conditioning.design import condition, condition_profile
from deghost.estimation.envelope import INVERSE_ERROR, Envelope
from deghost.estimation.low_cut import low_cut
from deghost.estimation.noise import Sensor
from deghost.gather import Depth, Gather, flat_depth, level_depth
from deghost.messages import InputError, require_choice
from deghost.methods.pressure.inverse import design_inverse
from deghost.operators.blend import NO_BLEND
from deghost.operators.conditioning import Records
from deghost.operators.operator import Filter, Operator, in_one_go
from deghost.operators.output import MOVED, design_output
from deghost.physics.ghost import damped_inverse, ghost_term, sensor_ghost
from deghost.physics.water import SEAWATER, Water
from deghost.solvers.damping import LOGGED_DEPTH_ERROR
from deghost.solvers.inversion import DECAY
from deghost.solvers.tile_ghosts import TileGhosts
from deghost.transforms.depth_nodes import at_local_depth
from deghost.transforms.local_waves import LocalWaves, local_waves

METHODS = ("adaptive", "regularized", "complex")
COMPONENTS = ("p", "vz")


def design_deghosting(
    record: Gather,
    *,
    depth: Depth,
    source_depth: float | None = None,
    preserve: bool = False,
    method: str = "adaptive",
    component: str = "p",
    eps: float | None = None,
    damping: float = 1.0,
    mode: str = "up",
    datum: float | None = None,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
    fit_direct: bool = True,
    repair: bool = False,
    section: bool = False,
    tiles: bool = True,
    lowcut: float | None = None,
) -> Operator:
    """The upgoing part of P or Vz, by dividing out its ghost (Day et al., 2013, equation 7).

    `adaptive` is a windowed f-k Wiener filter, which with `preserve` fades no weak wave. It also takes a depth for each
    channel, for which `eps` is the share of power that wrong depths may miss. The other two filter the whole gather.
    `regularized` damps all by `eps`, 0.01 by default (Koene, 2016, equation 1-7). `complex` gives the frequency
    an imaginary part of `damping` per second (Koene, equation 1-8; Asgedom et al., 2017, equation 6).

    With `source_depth`, the source's ghost goes in the same division, at the angle of each wave at the cable.
    In a `section`, each trace is its own shot, with vertical waves. Under `lowcut` Hz the inverse adds no gain. Without
    one, the default filter finds it from the data, unless it is to `preserve` amplitudes.
    """
    require_choice("method", method, METHODS)
    require_choice("component", component, COMPONENTS)
    if source_depth is not None:
        flat_depth(source_depth, "sdepth")
        if mode != "up":
            raise InputError(f"mode={mode} keeps a ghost that side=both removes; leave one of them out")
    if section:
        from deghost.estimation.ghost_parameters import Stated
        from deghost.methods.pressure.profile import design_profile

        if (method, component, mode, datum, tiles) != ("adaptive", "p", "up", None, True):
            raise InputError(
                "section=y has only the default filter; leave out method=, component=, mode=, datum= and tiles="
            )
        return design_profile(
            condition_profile(record, fit_direct), Stated(depth, source_depth), water, preserve, lowcut
        )[0]
    decay = {"adaptive": DECAY, "regularized": 0.0, "complex": damping * record.nt * record.dt}[method]
    tiles = tiles and method == "adaptive"
    design = condition(record, water, fit_direct=fit_direct, despike=tiles, repair=repair)
    waves = local_waves(design.p, design.period, water, vlmo, py, tiles=tiles, decay=decay)
    cut = low_cut(waves.guide, design.period, lowcut, preserve or not tiles)
    ghosts = TileGhosts(waves.plane, depth, (component,), source_depth, lowcut=cut)
    output = design_output(waves, mode, datum)
    if method != "adaptive":
        inverse = _fixed_inverse(waves, ghosts, method, (eps or 0.01) if method == "regularized" else 1e-12)
        return Operator(design, inverse, depth, NO_BLEND, output)
    envelope, error = Envelope(design.p, design.period, waves.tiling), eps or LOGGED_DEPTH_ERROR
    inverse = design_inverse(waves, Sensor(waves.guide), envelope, ghosts, design.period, error, preserve)
    return Operator(design, inverse, depth, envelope.blend(INVERSE_ERROR, source_depth, preserve), output)


remove_ghost = in_one_go(design_deghosting, "remove_ghost")


def _fixed_inverse(waves: LocalWaves, ghosts: TileGhosts, method: str, eps: float) -> Filter:
    def upgoing(records: Records, depth: Depth | None) -> Gather:
        level = level_depth(ghosts.at(depth).depth, f"method={method}")
        ghost = ghosts.at(level).by_alias(0, ghosts.fields[0]).response
        return waves.filter(records["p"], damped_inverse(ghost, eps + ghosts.lowcut.damping(waves.tiling)))

    return upgoing


def add_ghost(
    up: Gather,
    *,
    depth: Depth,
    component: str = "p",
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
    tiles: bool = True,
) -> Gather:
    """What a level or gently sloping cable records of the upgoing P or Vz (Koene, 2016, equation 1-11)."""
    require_choice("component", component, COMPONENTS)
    design = condition(up, water, despike=False)
    waves = local_waves(design.p, design.period, water, vlmo, py, tiles=tiles)

    def ghosted(records: Records, _: Depth | None) -> Gather:
        def at_depth(level: float) -> Gather:
            return waves.filter(records["p"], sensor_ghost(ghost_term(waves.plane.kz, level, water.r0), component))

        return at_local_depth(at_depth, depth, waves.plane.highest_k)

    return Operator(design, ghosted, depth, NO_BLEND, MOVED).own_field()


def pressure_to_vz(
    p: Gather,
    *,
    depth: Depth,
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
    fit_direct: bool = True,
    tiles: bool = True,
) -> Gather:
    """The Vz that goes with P under a flat sea (Day et al., 2013, equation 6)."""
    design = condition(p, water, fit_direct=fit_direct, despike=tiles)
    waves = local_waves(design.p, design.period, water, vlmo, py, tiles=tiles, decay=DECAY)
    envelope = Envelope(design.p, design.period, waves.tiling)
    inverse = design_inverse(waves, Sensor(waves.guide), envelope, TileGhosts(waves.plane, depth), design.period)
    blend = envelope.blend(INVERSE_ERROR)

    def velocity(records: Records, depth: Depth | None) -> Gather:
        down_less_up = records["p"] - blend(records["p"], inverse(records, depth)) * 2
        return waves.filter(down_less_up, waves.plane.cosine) / water.impedance

    return Operator(design, velocity, depth).own_field()
