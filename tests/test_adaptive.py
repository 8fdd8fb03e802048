"""The methods that find the ghost in the pressure alone, and the automatic one, on a few clean events."""

from functools import cache

import numpy as np
import pytest

import deghost
from deghost import Gather
from deghost.modeling.noise import add_noise
from deghost.qc.measures import error_db
from support import model, shot

pytestmark = pytest.mark.filterwarnings("ignore:found ")
DEPTHS = 17 + np.linspace(0, 1.5, 160)


@cache
def misplaced():
    return add_noise(model(depth=DEPTHS), snr=35)


@pytest.mark.parametrize(("method", "limit"), [(deghost.minimize_energy, -10), (deghost.sparse_adaptive, -14)])
def test_the_depth_is_found_from_a_wrong_one(method, limit):
    result = method(misplaced().p, depth=15)
    assert np.abs(result.depths.data - DEPTHS)[20:-20].max() < 0.4
    assert error_db(result.field, misplaced().up) < limit


@pytest.mark.parametrize("method", [deghost.minimize_energy, deghost.sparse_adaptive])
def test_the_published_forms_pick_each_waves_delay(method):
    result = method(misplaced().p, depth=15, pool=False)
    assert np.abs(result.depths.data - DEPTHS)[20:-20].max() < 1.5
    assert error_db(result.field, misplaced().up) < -6


def test_pressure_alone_with_nothing_given():
    result = deghost.auto_deghost(misplaced().p)
    assert np.abs(result.depths.data - DEPTHS)[20:-20].mean() < 0.2
    assert error_db(result.field, misplaced().up) < -15
    assert result.confidence.data[0] > 0.6


@pytest.mark.parametrize("factor", [-1, 1.3, -1500])
def test_the_polarity_and_scale_of_vz_are_found(factor):
    noisy = add_noise(shot(), snr=30, tow=10)
    result = deghost.auto_deghost(noisy.p, noisy.vz * factor)
    assert error_db(result.field, noisy.up) < -25
    assert ("reversed" in result.summary) == (factor < 0)


ONE_CABLE = {
    "remove_ghost": lambda g: deghost.remove_ghost(g, depth=12),
    "slanted": lambda g: deghost.remove_ghost(g, depth=np.linspace(10, 12, g.nx)),
    "separate": lambda g: deghost.separate(g, g, depth=12, datum=5),
    "mirror_sum": lambda g: deghost.mirror_sum(g, g, depth=12),
    "odg": lambda g: deghost.optimal_deghost(g, g, depth=12),
    "rodg": lambda g: deghost.optimal_deghost(g, g, depth=12, method="rodg"),
    "local": lambda g: deghost.separate_locally(g, g, g * 1e-5, depth=12),
    "pyzsum": lambda g: deghost.pyzsum(g, g * 1e-7, g, depth=12).field,
    "cross_ghost": lambda g: deghost.cross_ghost(g, g * 1e-6, g * 1e-7, depth=12).field,
    "emin": lambda g: deghost.minimize_energy(g, depth=12).field,
    "emin by cell": lambda g: deghost.minimize_energy(g, depth=12, pool=False).field,
    "ssad": lambda g: deghost.sparse_adaptive(g, depth=12).field,
    "ssad by cell": lambda g: deghost.sparse_adaptive(g, depth=12, pool=False).field,
    "auto": lambda g: deghost.auto_deghost(g).field,
    "auto with vz": lambda g: deghost.auto_deghost(g, g * 1e-6, depth=12).field,
    "rough": lambda g: deghost.rough_deghost(g, deghost.Panel(np.zeros(99), (deghost.Axis(99, 10.0),)), depth=12),
    "taup": lambda g: deghost.inverse_taup(deghost.taup(g), *g.axes),
}


@pytest.mark.parametrize("method", ONE_CABLE)
def test_tiny_odd_and_silent_gathers(method):
    for shape in ((1, 101), (2, 3), (5, 1), (7, 33), (37, 211)):
        for level in (0, 1):
            gather = Gather(level * np.random.default_rng(0).normal(size=shape), dt=0.004, dx=12.5, x0=100)
            result = ONE_CABLE[method](gather)
            assert result.data.shape == shape and np.isfinite(result.data).all()
            assert level or not result.data.any()
