"""Moving a one-way field up or down in the water."""

from deghost.conditioning.design import condition
from deghost.gather import Depth, Gather
from deghost.messages import require_choice
from deghost.operators.blend import NO_BLEND
from deghost.operators.conditioning import Records
from deghost.operators.extrapolation import RISE, extrapolate
from deghost.operators.operator import Operator
from deghost.operators.output import MOVED
from deghost.physics.water import SEAWATER, Water
from deghost.transforms.local_waves import local_waves


def redatum(
    field: Gather,
    *,
    depth: Depth,
    datum: float,
    mode: str = "up",
    water: Water = SEAWATER,
    vlmo: float | None = None,
    py: float = 0.0,
    tiles: bool = True,
) -> Gather:
    """An up- or downgoing field, moved from `depth` to the flat `datum` (Day et al., 2013, equations 2 and 4)."""
    require_choice("mode", mode, tuple(RISE))
    design = condition(field, water, despike=False)
    waves = local_waves(design.p, design.period, water, vlmo, py, tiles=tiles)

    def moved(records: Records, depth: Depth | None) -> Gather:
        return extrapolate(waves, records["p"], mode, depth, datum)

    return Operator(design, moved, depth, NO_BLEND, MOVED).own_field()
