import numpy as np
from figures import CROSSLINE, error

from deghost.book.claims import Claim


def obliquity(_):
    seabed = error(100).data
    exact = np.hypot(1, CROSSLINE.values / 200)
    yield Claim(
        "At the seabed it depends on the crossline offset alone: largest departure",
        np.abs(seabed / exact - 1).max(),
        high=1e-3,
    )
    worst = [error(depth).data.max() for depth in (100, 200, 500, 1000, 2000)]
    yield Claim("It falls from each reflector to the next: least drop", -np.diff(worst).max(), low=0)
    deeper = error(500).data[:, -1] - 1
    yield Claim("Deeper, it fades with inline offset: share left at 3 km", deeper[-1] / deeper[0], high=0.5)
