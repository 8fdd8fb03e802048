from functools import cache

import numpy as np
import pytest
from scipy import fft, special

import deghost
from deghost import Axis, InputError, Panel
from deghost.modeling.events import PointSource
from deghost.modeling.flat_sea import Synthesis
from deghost.modeling.rough_sea import model_rough_sea, wind_sea
from deghost.modeling.wavelets import Wavelet
from deghost.qc.measures import error_db
from deghost.solvers.scattering import Scattering
from deghost.solvers.spatial_window import SpatialWindow

TIME, CHANNELS, WAVELET = Axis(200, 0.004), Axis(120, 5.0, 50.0), Wavelet(low=8, high=60)
SEA = wind_sea(Axis(1200, 1.5, -600.0), 4.0, shortest=25, seed=1)
FLAT = SEA._replace(data=0 * SEA.data)


def record(sea, **settings):
    return model_rough_sea([PointSource(100, 0, 400)], sea, TIME, CHANNELS, depth=20.0, wavelet=WAVELET, **settings)


@cache
def rough():
    return record(SEA)


@pytest.mark.parametrize("kirchhoff", [False, True])
def test_a_flat_sea_is_an_image_source(kirchhoff):
    synthesis = Synthesis(TIME, CHANNELS, WAVELET, damping=1.0)
    k, x = synthesis.omega / 1500, CHANNELS.values[:, None] - 100
    line = special.hankel2(0, k * np.hypot(x, 380)) - special.hankel2(0, k * np.hypot(x, 420))
    exact = synthesis.gather(line * synthesis.spectrum * np.sqrt(-0.5j * np.pi * k / 400))
    assert error_db(record(FLAT, kirchhoff=kirchhoff).p, exact, trim=0) < -50


def test_kirchhoff_comes_near_the_exact_field():
    assert -60 < error_db(record(SEA, kirchhoff=True).p, rough().p) < -22


def test_the_sea_has_its_height_its_peak_and_its_seed():
    axis = Axis(20000, 2.0)
    sea = wind_sea(axis, 3.0, seed=5).data
    assert 4 * sea.std() == pytest.approx(3)
    peak = 2 * np.pi * fft.rfftfreq(axis.n, axis.d)[np.abs(fft.rfft(sea)).argmax()]
    assert peak == pytest.approx(np.sqrt(2 * 0.74 / 3) * 0.21 / 3, rel=0.02)
    assert np.array_equal(sea, wind_sea(axis, 3.0, seed=5).data)


def test_separation_needs_no_knowledge_of_the_sea():
    assert error_db(deghost.separate(rough().p, rough().vz), rough().up) < -25


@pytest.mark.parametrize("method", ["planewave", "integral"])
def test_a_known_sea_is_removed(method):
    assert error_db(deghost.rough_deghost(rough().p, SEA, depth=20, method=method), rough().up) < -24
    assert error_db(deghost.remove_ghost(rough().p, depth=20), rough().up) > -12


def test_a_reversed_cable_and_a_slanted_one_under_a_known_sea():
    p, up = rough().p, rough().up
    reversed_cable = deghost.Gather(p.data[::-1], dt=p.dt, dx=-p.dx, x0=p.x[-1])
    assert error_db(up.like(deghost.rough_deghost(reversed_cable, SEA, depth=20).data[::-1]), up) < -24
    depths = np.linspace(16, 24, CHANNELS.n)
    slanted = model_rough_sea([PointSource(100, 0, 400)], SEA, TIME, CHANNELS, depth=depths, wavelet=WAVELET)
    assert error_db(deghost.rough_deghost(slanted.p, SEA, depth=depths), slanted.up) < -24


@pytest.mark.parametrize("samples", [178, 192, 200])
def test_no_wave_on_the_cones_edge_blows_up(samples):
    """With 178 or 192 samples, some of the series' waves are exactly horizontal."""
    p, up = (field.like(field.data[:, :samples]) for field in (rough().p, rough().up))
    assert error_db(deghost.rough_deghost(p, SEA, depth=20), up) < -24


@pytest.mark.parametrize("dx", [5.0, -5.0])
@pytest.mark.parametrize("group", [1, 3])
def test_the_interpolated_ghost_term_is_the_boundary_integrals(dx, group):
    spatial_window = SpatialWindow(dx, np.full(120, 20.0), 180, deghost.Water(), SEA.axes[0].values - 350, SEA.data)
    scattering, orders = Scattering(spatial_window, 400 - 1j), np.arange(-12, 13)
    omega = np.array([scattering.omegas[-3:-1].mean() - 1j], np.complex64)
    fast, exact = scattering(omega, orders, group)[0], spatial_window.integral(omega, orders, group, 5.0)[0]
    assert np.linalg.norm(fast - exact) < 0.03 * np.linalg.norm(exact)


def test_the_sea_is_imaged_well_enough_to_deghost_with():
    image = deghost.image_sea(rough().p, rough().vz, depth=20)
    assert np.std((image.data - np.interp(CHANNELS.values, SEA.axes[0].values, SEA.data))[15:-15]) < 0.3
    assert error_db(deghost.rough_deghost(rough().p, image, depth=20, eps=1e-3), rough().up) < -14


@pytest.mark.filterwarnings("ignore:found ")
def test_an_unknown_sea_is_removed():
    assert error_db(deghost.auto_deghost(rough().p).field, rough().up) < -13


@pytest.mark.parametrize(
    ("sea", "words"),
    [
        (SEA._replace(data=SEA.data - 19), "dips to the cable"),
        (Panel(np.zeros(50), (Axis(50, 5.0),)), "covers the cable"),
    ],
)
def test_an_impossible_sea_is_refused(sea, words):
    with pytest.raises(InputError, match=words):
        deghost.rough_deghost(rough().p, sea, depth=20)
