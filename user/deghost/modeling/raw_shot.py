"""A whole shot as it is recorded, from image sources: exact in the water, over a layered earth without refractions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deghost.gather import Array, Axis, Depth, Gather, flat_depth
from deghost.messages import InputError
from deghost.modeling.events import PointSource, reflection
from deghost.modeling.flat_sea import near_field, rays
from deghost.modeling.pulses import Recorder
from deghost.modeling.wavelets import Wavelet
from deghost.physics.water import SEAWATER, Water

SEABED_REFLECTIVITY = 0.3
WATER_BOUNCES = 8
PERIODS_PER_LAYER = 2.0
"""The mean time between reflectors, in periods of the wavelet's high corner."""
LAYER_REFLECTIVITY = 0.04
EARTH_LOSS_DB = 12.0
"""What transmission takes from the last reflection, beyond spreading and absorption."""


class RawShot(NamedTuple):
    """`up` keeps the source's ghost, and `bare` has neither. The direct wave is in `p` and `vz` alone."""

    p: Gather
    vz: Gather
    up: Gather
    bare: Gather


class Image(NamedTuple):
    """The image of a gun at the sea surface, and the share of its pulse that the earth has dulled."""

    source: PointSource
    absorbed: float = 0.0


def stratified_earth(
    seabed: float, end: float, wavelet: Wavelet, *, seed: int = 0, water: Water = SEAWATER
) -> list[Image]:
    """A seabed at `seabed` s, dense random layers down to `end` s, and the water-layer multiples of them all."""
    random = np.random.default_rng(seed)
    count = round(max(end - seabed, 0) * wavelet.high / PERIODS_PER_LAYER)
    burial = np.concatenate([[0], random.uniform(0.002, 1, count)])
    strengths = random.laplace(0, LAYER_REFLECTIVITY / 2**0.5, count + 1) * 10 ** (-EARTH_LOSS_DB * burial / 20)
    strengths[0] = SEABED_REFLECTIVITY
    images = []
    for share, strength in zip(burial, strengths, strict=True):
        t0 = seabed + share * (end - seabed)
        primary = reflection(t0, water.vel * (1 + share), water=water)
        for bounces in range(min(int((end - t0) / seabed), WATER_BOUNCES) + 1):
            # A buried reflection can take each bounce at the source's end or at the cable's.
            size = strength * (-water.r0 * SEABED_REFLECTIVITY) ** bounces * (1 + bounces * (share > 0))
            source = primary._replace(z=primary.z + bounces * seabed * water.vel, amplitude=size)
            images.append(Image(source, -np.expm1(-2 * share)))
    return images


def model_raw_shot(
    earth: Sequence[Image],
    time: Axis,
    channels: Axis,
    *,
    depth: Depth,
    source_depth: float,
    wavelet: Wavelet,
    water: Water = SEAWATER,
) -> RawShot:
    """The gun has a pressure of 1 at 1 m. Time starts at the shot."""
    flat_depth(depth)
    require_water(min(image.source.z for image in earth) / 2, max(np.max(depth), source_depth))
    receivers = np.stack(np.broadcast_arrays(channels.values, 0.0, depth), axis=-1).astype(float)
    if np.linalg.norm(receivers - (0, 0, source_depth), axis=1).min() < 1e-3:
        raise InputError("a channel lies at the gun; change x0= or sdepth=")
    recorder = Recorder(time, wavelet)

    def recorded(images: Sequence[Image], lift: float, mirror: int) -> Array:
        """P and Vz with the images raised by `lift` m; their receiver ghosts if `mirror` is -1."""
        paths = (rays(source._replace(z=source.z - lift), receivers, mirror, water) for source, _ in images)
        times, sizes, directions, curvatures = map(np.array, zip(*paths, strict=True))
        absorbed, downward = np.array([image.absorbed for image in images]), sizes * directions[..., 2]
        p, far, near = (recorder.spectra(times, part, absorbed) for part in (sizes, downward, downward * curvatures))
        return np.stack([p, (far + near * near_field(2 * np.pi * recorder.f, water)) / water.impedance])

    def gun_and_ghost(images: Sequence[Image], mirror: int) -> Array:
        return recorded(images, source_depth, mirror) - water.r0 * recorded(images, -source_depth, mirror)

    gun = [Image(PointSource(0.0, 0.0, source_depth))]
    direct = recorded(gun, 0.0, 1) - water.r0 * recorded(gun, 0.0, -1)
    bare = recorded(earth, source_depth, 1)
    up = bare - water.r0 * recorded(earth, -source_depth, 1)
    p, vz = direct + up - water.r0 * gun_and_ghost(earth, -1)
    grid = {"dt": time.d, "dx": channels.d, "x0": channels.o}
    return RawShot(*(Gather(recorder.traces(spectra), **grid) for spectra in (p, vz, up[0], bare[0])))


def require_water(water_depth: float, deepest: float) -> None:
    if deepest >= water_depth:
        raise InputError(
            f"the water is {water_depth:.3g} m deep, but the tow reaches {deepest:.3g} m; "
            "give a later seabed=, or a smaller depth= or sdepth="
        )
