"""The deterministic methods on image-source data, which no f-k operator made."""

from dataclasses import replace

import numpy as np
import pytest

import deghost
from deghost import Axis, Gather, InputError, Merge, Water
from deghost.conditioning.acceleration import integrate
from deghost.conditioning.mutes import mute_direct
from deghost.estimation.vz_check import check_vz
from deghost.modeling.events import PlaneWave
from deghost.modeling.flat_sea import model_flat_sea
from deghost.modeling.noise import add_noise
from deghost.qc.measures import error_db
from support import TIME, WAVELET, model, shot

SLANTED = np.linspace(8, 25, 160)


def test_separation_into_up_and_down():
    field = shot()
    assert error_db(deghost.separate(field.p, field.vz), field.up) < -30
    assert error_db(deghost.separate(field.p, field.vz, mode="down"), field.p - field.up) < -30


@pytest.mark.parametrize("datum", [6.0, 25.0])
def test_fields_at_another_depth(datum):
    field, there = shot(), shot(depth=datum)
    assert error_db(deghost.separate(field.p, field.vz, depth=15, mode="total", datum=datum), there.p) < -27
    assert error_db(deghost.redatum(field.up, depth=15, datum=datum), there.up) < -35
    assert error_db(deghost.redatum(field.p - field.up, depth=15, datum=datum, mode="down"), there.p - there.up) < -35


@pytest.mark.parametrize(("method", "limit"), [("adaptive", -17), ("regularized", -14), ("complex", -14)])
def test_pressure_alone(method, limit):
    assert error_db(deghost.remove_ghost(shot().p, depth=15, method=method), shot().up) < limit


def test_vz_alone():
    assert error_db(deghost.remove_ghost(shot().vz, depth=15, component="vz"), shot(water=Water(r0=0)).vz) < -18


def test_adding_a_ghost_and_predicting_vz():
    assert error_db(deghost.add_ghost(shot().up, depth=15), shot().p) < -30
    assert error_db(deghost.pressure_to_vz(shot().p, depth=15), shot().vz) < -13


def test_a_weak_reflectivity():
    water = Water(r0=0.7)
    field = shot(water=water)
    assert error_db(deghost.remove_ghost(field.p, depth=15, water=water), field.up) < -28
    assert error_db(deghost.mirror_sum(field.p, field.vz, depth=15, water=water), field.up) < -28


@pytest.mark.parametrize("method", ["odg", "posthumus", "rodg"])
def test_least_squares_sums_on_clean_data(method):
    assert error_db(deghost.optimal_deghost(shot().p, shot().vz, depth=15, method=method), shot().up) < -28


def test_tow_noise_is_kept_out():
    noisy = add_noise(shot(), snr=25, tow=15)
    plain = error_db(deghost.separate(noisy.p, noisy.vz, depth=15, merge=Merge(high=0), tiles=False), noisy.up)
    merged = error_db(deghost.separate(noisy.p, noisy.vz, depth=15), noisy.up)
    optimal = error_db(deghost.optimal_deghost(noisy.p, noisy.vz, depth=15), noisy.up)
    assert optimal < merged < -18 < 0 < plain


def test_a_wrong_depth_is_damped_and_does_not_ring():
    adaptive, fixed = (
        error_db(deghost.remove_ghost(shot().p, depth=15.6, method=m), shot().up) for m in ("adaptive", "complex")
    )
    assert adaptive < -8 and adaptive < fixed - 5


def test_the_direction_of_the_channels_does_not_matter():
    field = shot(dx=25.0, nx=80)
    expected = deghost.separate(field.p, field.vz).data[::-1]
    for geometry in ({"dx": -25.0, "x0": 2075.0}, {"x0": -2075.0}):
        p, vz = (replace(g, data=g.data[::-1], **geometry) for g in (field.p, field.vz))
        assert error_db(deghost.separate(p, vz), p.like(expected)) < -60


@pytest.mark.parametrize("tiles", [True, False])
def test_moveout_mends_aliasing_of_end_on_shots(tiles):
    field = shot(dx=20.0, nx=100)
    none, given, automatic = (
        error_db(deghost.separate(field.p, field.vz, vlmo=v, tiles=tiles), field.up) for v in (0, 3000, None)
    )
    assert max(given, automatic) < -28 < -22 < none


def test_aliases_are_told_apart_without_offsets():
    field = shot(dx=20.0, nx=100)
    p, vz, up = (replace(g, data=g.data[::-1], x0=0.0) for g in (field.p, field.vz, field.up))
    assert error_db(deghost.separate(p, vz), up) < -28


def test_a_constant_crossline_slowness():
    field = model_flat_sea([PlaneWave(40, 90, 0.6)], TIME, Axis(1), depth=15.0, wavelet=WAVELET)
    assert error_db(deghost.separate(field.p, field.vz, py=np.sin(np.radians(40)) / 1500), field.up) < -50
    with pytest.raises(InputError, match="beyond 1/vel"):
        deghost.separate(field.p, field.vz, py=0.001)


def test_a_slanted_cable():
    field = model(depth=SLANTED)
    assert error_db(deghost.remove_ghost(field.p, depth=SLANTED), field.up) < -22
    assert error_db(deghost.separate(field.p, field.vz, depth=SLANTED, datum=10), shot(depth=10.0).up) < -25
    assert error_db(deghost.optimal_deghost(field.p, field.vz, depth=SLANTED), field.up) < -20
    assert error_db(deghost.mirror_sum(field.p, field.vz, depth=SLANTED), field.up) < -22


@pytest.mark.parametrize("ends", [(8, 14, 20), (20, 14, 8), (10, 15, 10)], ids=["sinking", "rising", "bent"])
def test_a_long_slanted_cable_in_either_channel_order(ends):
    depths = np.polyval(np.polyfit([0, 160, 320], ends, 2), np.arange(320))
    p, *_, true = model(depth=depths, nx=320)
    up = deghost.remove_ghost(p, depth=depths)
    turned = deghost.remove_ghost(Gather(p.data[::-1], dt=p.dt, dx=-p.dx, x0=p.x[-1]), depth=depths[::-1])
    assert error_db(up, true) < -17 and error_db(up.like(turned.data[::-1]), true) < -17


@pytest.mark.parametrize("depth", [15.0, SLANTED], ids=["level", "slanted"])
def test_a_merge_under_the_lowest_frequency_changes_next_to_nothing(depth):
    field = model(depth=depth)
    assert error_db(deghost.separate(field.p, field.vz, depth=depth, merge=deghost.Merge(0, 0.01)), field.up) < -25


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_unit_of_amplitude_does_not_matter(scale):
    p = shot().p
    assert error_db(deghost.remove_ghost(p * scale, depth=15) / scale, deghost.remove_ghost(p, depth=15)) < -45


def test_acceleration_is_integrated():
    vz = shot().vz
    spectrum = np.fft.rfft(vz.data) * 2j * np.pi * np.fft.rfftfreq(vz.nt, vz.dt)
    assert error_db(integrate(vz.like(np.fft.irfft(spectrum))), vz) < -30


@pytest.mark.parametrize(
    ("factor", "warning"), [(-1, "opposite polarity"), (1000, "times as strong"), (0.01, "times as strong")]
)
def test_a_miscalibrated_vz_is_noticed(factor, warning, recwarn):
    noisy = add_noise(shot(), snr=20, tow=20)
    check_vz(noisy.p, noisy.vz, Water())
    assert not recwarn
    with pytest.warns(UserWarning, match=warning):
        check_vz(noisy.p, noisy.vz * factor, Water())


def test_the_mute_takes_the_direct_arrival_only():
    muted = mute_direct(Gather(np.ones((1, 250)), dt=0.004, dx=1, x0=-600), 0.1).data[0]
    assert not muted[100:125].any() and muted[:89].all() and muted[131:].all()


def test_a_cable_too_uneven_for_a_band_system_is_solved_in_full():
    depths = 15 + 2 * np.sin(np.arange(64) / 1.5)
    field = model(depth=depths, nx=64)
    assert error_db(deghost.remove_ghost(field.p, depth=depths), field.up, trim=8) < -15


def test_a_cable_that_sinks_by_many_wavelengths_does_not_blow_noise_up():
    noise = Gather(np.random.default_rng(0).standard_normal((8, 900)), dt=0.0002, dx=1.0, x0=100.0)
    assert deghost.remove_ghost(noise, depth=np.linspace(30, 45, 8)).data.std() < 1


def test_a_null_among_the_depths_is_refused():
    with pytest.raises(deghost.InputError, match="jump to 999 m"):
        deghost.remove_ghost(shot().p, depth=np.where(np.arange(160) == 5, 999, 15))
