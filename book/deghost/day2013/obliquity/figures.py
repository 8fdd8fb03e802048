import numpy as np

from deghost import Axis, Panel
from deghost.modeling.rays import reflection_slowness
from deghost.physics.waves import incidence_cosine
from deghost.qc import plots

BOTTOMS = np.array([100, 200, 300, 500, 750, 1000, 1500, 2000])
VELOCITIES = np.array([1500, 1650, 1750, 1900, 2100, 2300, 2600, 3000])
INLINE, CROSSLINE = Axis(121, 25, 0, "Inline offset", "m"), Axis(51, 10, 0, "Crossline offset", "m")


def error(depth):
    x, y = np.meshgrid(INLINE.values, CROSSLINE.values, indexing="ij")
    offset, above = np.hypot(x, y) + 1e-9, depth >= BOTTOMS
    p = reflection_slowness(offset, np.diff(BOTTOMS, prepend=0)[above], VELOCITIES[above])
    return Panel(incidence_cosine(1500, p * x / offset) / incidence_cosine(1500, p), (CROSSLINE, INLINE))


def obliquity(_):
    figure, axes = plots.grid(2, 3)
    panels = {f"Reflector at {depth} m": error(depth) for depth in (100, 200, 500, 1000, 2000)}
    plots.images(list(axes.flat[:5]), panels, "Obliquity error", (1.0, 1.3), "viridis")
    axes[1, 0].set_ylabel(plots.label(CROSSLINE))
    axes[1, 2].stairs(VELOCITIES, [0, *BOTTOMS], orientation="horizontal", baseline=None)
    axes[1, 2].set(xlabel="Velocity (m/s)", ylabel="Depth (m)", ylim=(2000, 0), title="Model")
    return figure
