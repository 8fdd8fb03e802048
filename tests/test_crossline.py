"""The methods that take the crossline angle into account."""

import numpy as np
import pytest

import deghost
from deghost import Axis, Gather, InputError, Panel, Ratio, Search, Windowing
from deghost.modeling.events import PlaneWave, nmo_velocity
from deghost.modeling.flat_sea import model_flat_sea
from deghost.modeling.noise import add_noise
from deghost.qc.measures import error_db
from support import TIME, WAVELET, shot, spread

VNMO = Panel(nmo_velocity(TIME.values, 0.25), (TIME,))


def outer():
    return shot(y=275.0, seabed=0.25)


def plain_error(field):
    return error_db(deghost.separate(field.p, field.vz), field.up)


def plane_wave(azimuth, water=deghost.Water()):  # noqa: B008
    return model_flat_sea([PlaneWave(40, azimuth, 0.7)], TIME, Axis(64, 6.25), depth=20.0, wavelet=WAVELET, water=water)


def seabed_slowness(py, x, y):
    distance = np.sqrt(x**2 + y**2 + 375**2)
    return py[round(distance / 1500 / TIME.d)], y / distance / 1500


def test_slowness_from_velocity_follows_the_ray():
    py = deghost.slowness_from_velocity(outer().p, VNMO, yoff=275)
    found, true = seabed_slowness(py.data[40], py.x[40], 275)
    assert found == pytest.approx(true, rel=0.02)


def test_added_water_matches_a_deeper_earth():
    empty, water = Gather(np.zeros((1, 400)), dt=0.004, dx=1), Panel(np.array([1500.0]), (Axis(1),))
    py = deghost.slowness_from_velocity(empty, water, yoff=200, depth=100, datum=0).data[0]
    assert py[100] == pytest.approx(200 / (0.4 * 1500**2), rel=0.01)


@pytest.mark.parametrize("cable", [0, 2, 4])
def test_slowness_from_semblance_follows_the_ray(cable):
    py = deghost.slowness_from_semblance(spread().p)
    found, true = seabed_slowness(py.data[cable, 20], py.x[20], py.y[cable])
    assert found == pytest.approx(true, abs=2e-5)


def test_local_slowness_beats_2d_and_redatums():
    field, py = outer(), deghost.slowness_from_velocity(outer().p, VNMO, yoff=275)
    assert error_db(deghost.separate_locally(field.p, field.vz, py), field.up) < plain_error(field) - 6
    rebuilt = deghost.separate_locally(field.p, field.vz, py, depth=15, mode="total", datum=8)
    assert error_db(rebuilt, shot(depth=8.0, y=275.0, seabed=0.25).p) < -23


def test_local_slowness_of_zero_is_plain_separation():
    p, vz = outer().p, outer().vz
    assert error_db(deghost.separate_locally(p, vz, p * 0, depth=15), deghost.separate(p, vz, depth=15)) < -80
    with pytest.raises(InputError, match="beyond 1/vel"):
        deghost.separate_locally(p, vz, p.like(np.full_like(p.data, 0.5)))


def test_cables_are_reconstructed_between_the_recorded_ones():
    field = spread()
    for dense in (
        deghost.reconstruct_cables(field.p, field.vy, factor=2),
        deghost.matching_pursuit(field.p, field.vy, factor=2),
    ):
        assert np.array_equal(dense.data[::2], field.p.data)
        assert error_db(dense.cables()[9], shot(y=150.0, nx=96, seabed=0.25).p) < -17


def test_separation_in_3d_beats_2d():
    field = spread()
    plain = np.stack([deghost.separate(*pair).data for pair in zip(field.p.cables(), field.vz.cables(), strict=True)])
    limit = error_db(field.p.like(plain), field.up) - 1.5
    assert error_db(deghost.separate_spread(field.p, field.vz), field.up) < limit
    assert error_db(deghost.matching_pursuit(field.p, field.vy, field.vz, depth=15), field.up) < limit


def test_deghosting_and_redatuming_in_3d():
    field = spread()
    assert error_db(deghost.separate_spread(field.p, depth=15), field.up) < -11
    moved = deghost.separate_spread(field.p, field.vz, depth=15, datum=5).cables()[5]
    assert error_db(moved, shot(depth=5.0, y=187.5, nx=96, seabed=0.25).up) < -20


@pytest.mark.parametrize(
    ("order", "words"),
    [([0, 2, 1, 3, 4, 5], "wrong order"), ([3, 4, 5, 0, 1, 2], "wrong order"), ([0], "single cable")],
)
def test_a_spread_that_is_none_is_refused(order, words):
    with pytest.raises(InputError, match=words):
        deghost.reconstruct_cables(spread().p.like(spread().p.data[order]))


@pytest.mark.parametrize("ratio", [Ratio(), Ratio("median"), Ratio("median1d", "stencil")])
def test_the_time_gradient_ratio_of_a_plane_wave(ratio):
    field = plane_wave(-60)
    py = deghost.crossline_slowness(field.p, field.vy, ratio=ratio).data
    assert np.median(py[np.abs(field.p.data) > 0.3]) == pytest.approx(-np.sin(np.radians(40)) * 0.866 / 1500, rel=0.01)


@pytest.mark.parametrize("ratio", [Ratio(), Ratio("median")])
def test_pyzsum_beats_2d_and_does_no_harm_inline(ratio):
    field = outer()
    assert error_db(deghost.pyzsum(field.p, field.vy, field.vz, ratio=ratio).field, field.up) < plain_error(field) - 5
    assert error_db(deghost.pyzsum(shot().p, shot().vy, shot().vz, ratio=ratio).field, shot().up) < -30


@pytest.mark.parametrize("with_vy", [True, False])
def test_the_cross_ghost_needs_no_true_depth(with_vy):
    field = add_noise(outer(), snr=35, tow=10)
    assert (
        error_db(deghost.cross_ghost(field.p, field.vz, field.vy if with_vy else None, depth=13).field, field.up) < -20
    )


def test_the_cross_ghosts_picks_are_the_plane_waves():
    field = plane_wave(-90, deghost.Water(r0=0.8))
    picks = deghost.cross_ghost(
        field.p, field.vz, field.vy, depth=18, search=Search(reflectivity=True), windowing=Windowing(seconds=0)
    ).picks
    delay, pz, py, r0, confidence = picks.data[:, 0, picks.axes[1].n // 2, 0]
    assert delay == pytest.approx(40 * np.cos(np.radians(40)) / 1500, abs=2e-4)
    assert (1500 * pz, 1500 * py, r0, confidence) == pytest.approx((0.766, -0.643, 0.8, 1), abs=0.04)
