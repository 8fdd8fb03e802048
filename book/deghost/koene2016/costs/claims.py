from functools import partial

import numpy as np
from figures import DELAYS, by_reflectivity, three_costs

from deghost.book.claims import Claim, near


def pick_and_width(values):
    """The peak's delay, and how many ms of trials come within 10 % of it."""
    return DELAYS.values[values.argmax()], DELAYS.d * (values > 0.9 * values.max()).sum()


def delay2(data):
    incoherent, coherent, crossed = map(pick_and_width, three_costs(data, 2).values())
    yield near("The cross ghost's pick, in ms", crossed[0], 2, 0.06)
    yield Claim("Its peak's width, in ms", crossed[1], high=0.25)
    yield Claim("Incoherent energy misses by, in ms", abs(incoherent[0] - 2), low=0.5)
    text = "Equation 4-2 dips where the thesis has it peak. Turned over, it picks, in ms"
    yield Claim(text, coherent[0], 1.9, 2.1, reproduced=False)
    yield Claim("Coherent energy is broad: its width, in ms", coherent[1], low=2)


def longer(delay, data):
    yield near("The cross ghost's pick, in ms", pick_and_width(three_costs(data, delay)["Cross ghost"])[0], delay, 0.06)


delay5, delay25 = partial(longer, 5), partial(longer, 25)


def minimum(name, delay, data):
    for count in (2, 3):
        costs = data[f"{name}_{count}"]
        row, column = np.unravel_index(costs.data.argmin(), costs.data.shape)
        yield near(f"The delay at the minimum with {count} components, in ms", DELAYS.values[row], delay, 0.15)
        yield near("and pz times the velocity", costs.axes[0].values[column], 0.7, 0.021)


long_low, long_high = (partial(minimum, name, 25) for name in ("long_low", "long_high"))
short_low, short_high = (partial(minimum, name, 8) for name in ("short_low", "short_high"))


def reflectivity(data):
    picks = DELAYS.values[by_reflectivity(data).argmin(axis=0)]
    yield Claim(
        "The minimum stays at the true delay for any reflectivity: largest miss, in ms",
        np.abs(picks - 25).max(),
        high=0.06,
    )


def bandwidth(data):
    low, high = ((data[f"to{top}"].data < 0.2).sum() for top in (50, 150))
    yield near("Three times the band narrows the minimum by", low / high, 3, 0.3)
