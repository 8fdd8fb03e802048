"""What long raw records need: no leak from loud to weak, the direct wave, any scale, mutes, and no runaway."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import fft

import deghost
from deghost import Axis, Gather, Merge, Panel, Spread, Water
from deghost.conditioning.direct_path import find_direct
from deghost.estimation.band import dominant_period
from deghost.modeling.events import reflection
from deghost.modeling.flat_sea import Wavefield, model_flat_sea
from deghost.modeling.noise import add_noise
from deghost.modeling.rough_sea import model_rough_sea, wind_sea
from deghost.modeling.wavelets import Wavelet
from deghost.qc.measures import decibels, error_db, excerpt
from deghost.transforms.local_waves import local_waves
from support import WAVELET, read_rsf, shot

pytestmark = pytest.mark.filterwarnings("ignore:found ")
TIME, CHANNELS = Axis(1250, 0.004), Axis(64, 12.5, 100.0)
EARLY, LATE = reflection(0.5, 1500), reflection(4.2, 2500, 1e-3)
LATE_WINDOW = (3.6, 5.0)
SLANTED = np.linspace(10, 16, CHANNELS.n)


@cache
def long_record(y=0.0, slanted=False):
    return model_flat_sea([EARLY, LATE], TIME, CHANNELS, depth=SLANTED if slanted else 12.0, y=y, wavelet=WAVELET)


def late(gather):
    return excerpt(gather.cables()[1] if isinstance(gather, Spread) else gather, LATE_WINDOW)


# Each method, and its limit for the late event.
METHODS = {
    "sfdeghost": (lambda f: deghost.remove_ghost(f.p, depth=12), -20),
    "sfpzsum": (lambda f: deghost.separate(f.p, f.vz, depth=12), -30),
    "sfodg": (lambda f: deghost.optimal_deghost(f.p, f.vz, depth=12), -30),
    "sfmirrorsum": (lambda f: deghost.mirror_sum(f.p, f.vz, depth=12), -30),
    "sfpzlocal": (lambda f: deghost.separate_locally(f.p, f.vz, f.p * 0), -30),
    "sfpyzsum": (lambda f: deghost.pyzsum(f.p, f.vy, f.vz).field, -30),
    "sfcrossghost": (lambda f: deghost.cross_ghost(f.p, f.vz, f.vy, depth=12).field, -25),
    "sfemin": (lambda f: deghost.minimize_energy(f.p, depth=12).field, -12),
    "sfssad": (lambda f: deghost.sparse_adaptive(f.p, depth=12).field, -12),
    "sfautodeghost": (lambda f: deghost.auto_deghost(f.p).field, -15),
    "sfautodeghost vz=": (lambda f: deghost.auto_deghost(f.p, f.vz).field, -25),
}


@cache
def result(name, loudness=1.0):
    gain = np.where(TIME.values < 1.8, loudness, 1)
    return METHODS[name][0](Wavefield(*(record * gain for record in long_record())))


@pytest.mark.parametrize("name", METHODS)
def test_a_late_event_60_db_under_an_early_one_comes_out_right(name):
    assert error_db(late(result(name)), late(long_record().up), trim=0) < METHODS[name][1]


@pytest.mark.parametrize("name", ["sfdeghost", "sfpzsum", "sfodg", "sfmirrorsum", "sfpyzsum", "sfcrossghost"])
def test_a_louder_start_leaves_the_end_alone(name):
    assert error_db(late(result(name, 10.0)), late(result(name)), trim=0) < -40


def test_the_whole_gather_operator_fails_there():
    assert error_db(late(deghost.remove_ghost(long_record().p, depth=12, tiles=False)), late(long_record().up)) > 0


def test_the_other_filters_do_not_leak():
    field = long_record()
    higher = model_flat_sea([LATE], TIME, CHANNELS, depth=4.0, wavelet=WAVELET)
    assert error_db(late(deghost.redatum(field.up, depth=12, datum=4)), late(higher.up), trim=0) < -30
    assert error_db(late(deghost.add_ghost(field.up, depth=12)), late(field.p), trim=0) < -30
    assert error_db(late(deghost.pressure_to_vz(field.p, depth=12)), late(field.vz), trim=0) < -15


def test_a_slanted_cable_does_not_leak():
    field = long_record(slanted=True)
    assert error_db(late(deghost.remove_ghost(field.p, depth=SLANTED)), late(field.up), trim=0) < -15
    assert error_db(late(deghost.separate(field.p, field.vz, depth=SLANTED)), late(field.up), trim=0) < -28


def test_a_rough_sea_does_not_leak():
    sea, wavelet = wind_sea(Axis(1000, 2.0, -700.0), 3.0, shortest=40, seed=1), Wavelet(low=8, high=40)
    early, weak = (
        model_rough_sea([event], sea, Axis(200, 0.006), Axis(48, 10.0, 50.0), depth=20.0, wavelet=wavelet)
        for event in (reflection(0.4, 1500), reflection(0.5, 2500, 1e-3))
    )
    # One long record from two short ones, which are far quicker to model.
    p, up = (
        first.like(np.hstack([first.data * np.linspace(3, 0, 200).clip(0, 1), np.zeros((48, 500)), second.data]))
        for first, second in ((early.p, weak.p), (early.up, weak.up))
    )
    assert error_db(late(deghost.rough_deghost(p, sea, depth=20)), late(up), trim=0) < -15


def test_the_3d_methods_do_not_leak():
    cables = zip(*(long_record(y=y) for y in (-75.0, -25.0, 25.0, 75.0)), strict=True)
    grid = {"dt": TIME.d, "dx": CHANNELS.d, "x0": CHANNELS.o, "dy": 50.0, "y0": -75.0}
    field = Wavefield(*(Spread(np.stack([gather.data for gather in part]), **grid) for part in cables))
    assert error_db(late(deghost.separate_spread(field.p, field.vz)), late(field.up), trim=0) < -25
    assert error_db(late(deghost.matching_pursuit(field.p, field.vy, field.vz, depth=12)), late(field.up), 0) < -25
    between = deghost.reconstruct_cables(field.p, factor=2).cables()[3]
    assert error_db(late(between), late(long_record().p), trim=0) < -25


def test_a_dead_channel_gets_no_leak():
    p, live = long_record().p, np.arange(CHANNELS.n)[:, None] != 30
    assert error_db(late(deghost.remove_ghost(p * live, depth=12)), late(result("sfdeghost")), trim=0) < -30


@pytest.mark.parametrize("method", [deghost.remove_ghost, lambda p, depth: deghost.auto_deghost(p, depth=depth).field])
def test_a_channel_that_hears_only_hum_is_dead(method):
    p = long_record().p
    broken = p.like(p.data.copy())
    broken.data[30] = 0.01 * np.abs(p.data[30]).mean() * np.sin(2 * np.pi * 50 * p.t)
    assert error_db(late(method(broken, depth=12)), late(method(p, depth=12)), trim=0) < -30


@pytest.mark.parametrize("response", ["secant", "inverse"])
def test_an_impulses_response_ends_within_a_tile(response):
    """Even that of a filter which would ring for ever."""
    noise = Gather(np.random.default_rng(0).normal(size=(300, 1500)), dt=0.004, dx=12.5)
    waves, impulse = local_waves(noise, dominant_period(noise)), np.zeros((300, 1500))
    impulse[150, 750] = 1
    ringing = waves.plane.secant if response == "secant" else 1 / (1.001 - np.exp(-24j * waves.plane.kz))
    channels, samples = np.nonzero(waves.filter(noise.like(impulse), ringing).data)
    assert 10 < np.abs(channels - 150).max() < waves.tiling.spatial.size < 100
    assert 10 < np.abs(samples - 750).max() < waves.tiling.times.size < 300


@pytest.mark.parametrize("name", ["sfdeghost", "sfpzsum", "sfodg"])
def test_a_pulse_is_60_db_down_after_two_seconds(name):
    early = excerpt(result(name), (0.4, 1.0))
    assert excerpt(result(name), (3.0, 3.6)).peak < 1e-3 * 1e-3**0.5 * early.peak


def test_a_coarse_shot_deghosts_well(sh):
    sh("sfghostmod depth=10 nx=96 dx=25 nt=900 up=true.rsf > p.rsf; sfdeghost < p.rsf > up.rsf")
    up, true = (Gather(read_rsf(name), dt=0.002, dx=25) for name in ("up.rsf", "true.rsf"))
    assert error_db(up, true) < -15


GUN = Wavelet("airgun", low=4, high=80)


@cache
def with_direct_wave(seabed, vel=1500.0, y=0.0):
    """The reflections alone, and the same with the field of a gun at 6 m and of its image."""
    time, water = Axis(500, 0.004), Water(vel=vel)
    events = [reflection(seabed, vel, 1e-3, water), reflection(seabed + 0.5, 1800, 2e-4, water)]
    field = model_flat_sea(events, time, CHANNELS, depth=12.0, y=y, wavelet=GUN, water=water)
    f, p, vy, vz = fft.rfftfreq(2000, time.d)[1:], 0, 0, 0
    for below, sign in ((12 - 6, 1), (12 + 6, -1)):
        r = np.hypot(CHANNELS.values, np.hypot(y, below))[:, None]
        wave = sign * GUN(f) * np.exp(-2j * np.pi * f * r / vel) / r
        radial = wave / r * (1 + vel / (2j * np.pi * f * r)) / water.impedance
        p, vy, vz = p + wave, vy + y * radial, vz + below * radial
    p, vy, vz = (field.p.like(fft.irfft(np.pad(part, ((0, 0), (1, 0))))[:, : time.n]) for part in (p, vy, vz))
    return field, add_noise(field._replace(p=field.p + p, vy=field.vy + vy, vz=field.vz + vz), snr=60)


@pytest.mark.parametrize("y", [100.0, -250.0, 500.0])
def test_vy_costs_no_accuracy_on_an_outer_cable_with_the_direct_wave(y):
    clean, (p, _, vy, vz, _) = with_direct_wave(0.8, y=y)
    plain = error_db(deghost.separate(p, vz), clean.up, 0)
    for result in (deghost.pyzsum(p, vy, vz), deghost.cross_ghost(p, vz=vz, vy=vy, depth=12)):
        assert error_db(result.field, clean.up, 0) < plain - 3


@pytest.mark.parametrize("offsets", [{}, {"x0": 0.0}, {"x0": 700.0}, {"dx": -12.5, "x0": 900.0}])
def test_the_direct_wave_is_taken_out_whatever_the_stated_offsets(offsets):
    _, raw = with_direct_wave(0.8, vel=1480.0)
    p, vz = (replace(record, **offsets) for record in (raw.p, raw.vz))
    for up in (deghost.remove_ghost(p, depth=12), deghost.separate(p, vz)):
        assert decibels(up.data[:, :180].var() / p.data[:, :180].var()) < -25


def test_a_shallow_reflection_under_the_direct_wave_is_kept():
    clean, raw = with_direct_wave(0.16)
    fitted, left = (error_db(deghost.separate(raw.p, raw.vz, fit_direct=fit), clean.up, 0) for fit in (True, False))
    assert fitted < -15 and fitted < left - 6
    down = deghost.separate(raw.p, raw.vz, mode="down")
    assert error_db(down, raw.p - clean.up, trim=0) < -15


@settings(max_examples=15)
@given(st.floats(0.08, 0.8), st.floats(3, 25), st.floats(20, 300))
def test_a_reflection_is_never_taken_for_the_direct_wave(seabed, depth, near):
    p = model_flat_sea([reflection(seabed, 1500)], Axis(300, 0.004), Axis(24, 12.5, near), depth=depth, wavelet=GUN).p
    assert find_direct(p / p.peak, dominant_period(p), 1500) is None


def small(gather):
    return replace(gather, dt=gather.dt / 100, dx=gather.dx / 100, x0=gather.x0 / 100)


SCALED = {
    "sfdeghost": lambda p, vy, vz, m: deghost.remove_ghost(p, depth=12 * m),
    "slanted": lambda p, vy, vz, m: deghost.remove_ghost(p, depth=np.linspace(11.5, 12.5, p.nx) * m),
    "sfpzsum": lambda p, vy, vz, m: deghost.separate(p, vz, depth=12 * m, datum=5 * m, merge=Merge(18 / m, 22 / m)),
    "sfodg": lambda p, vy, vz, m: deghost.optimal_deghost(p, vz, depth=12 * m),
    "sfpyzsum": lambda p, vy, vz, m: deghost.pyzsum(p, vy, vz).field,
    "sfcrossghost": lambda p, vy, vz, m: deghost.cross_ghost(p, vz, vy, depth=12 * m, merge=Merge(high=0)).field,
    "sfemin": lambda p, vy, vz, m: deghost.minimize_energy(p, depth=12 * m).field,
    "sfssad": lambda p, vy, vz, m: deghost.sparse_adaptive(p, depth=12 * m).field,
    "sfautodeghost": lambda p, vy, vz, m: deghost.auto_deghost(p).field,
    "sfautodeghost vz=": lambda p, vy, vz, m: deghost.auto_deghost(p, vz).field,
    "sfroughdeghost": lambda p, vy, vz, m: deghost.rough_deghost(
        p, Panel(m * np.sin(np.arange(200) / 3), (Axis(200, 5 * m),)), depth=12 * m, eps=1e-2
    ),
}


@pytest.mark.parametrize("name", SCALED)
def test_a_shot_made_a_hundred_times_smaller_gives_the_same_samples(name):
    raw = with_direct_wave(0.5)[1]
    records = raw.p, raw.vy, raw.vz
    assert error_db(SCALED[name](*map(small, records), 0.01), SCALED[name](*records, 1.0), trim=0) < -40


@pytest.mark.parametrize("name", METHODS)
def test_mutes_and_padding_stay_zero(name):
    field = add_noise(shot(nx=48, depth=12.0), snr=40)
    samples, channels = np.arange(field.p.nt), np.arange(48)[:, None]
    live = (samples >= 100 + channels // 2) & (samples < 380 - channels % 3)
    muted = field._replace(p=field.p * live, vy=field.vy * live, vz=field.vz * live)
    up = METHODS[name][0](muted)
    assert not up.data[~live].any() and error_db(up, field.up, trim=0) < -10
    assert not deghost.redatum(up, depth=12, datum=20).data[~live].any()


def test_a_spike_in_silence_is_no_mute():
    spikes = Gather(np.tile(np.arange(100) == 40, (16, 1)), dt=0.002, dx=12.5)
    assert deghost.add_ghost(spikes, depth=15).data[8, 50] == pytest.approx(-1, abs=0.1)
    assert deghost.redatum(spikes, depth=15, datum=0).data[8, 45] == pytest.approx(1, abs=0.1)


def test_a_noisy_channel_is_rebuilt_and_does_not_spread():
    field = add_noise(shot(), snr=40)
    noisy, others = field.p.data.copy(), np.arange(160) != 80
    noisy[80] += 30 * field.p.peak * np.random.default_rng(0).normal(size=field.p.nt)
    up = deghost.remove_ghost(field.p.like(noisy), depth=15)
    assert error_db(up * others[:, None], field.up * others[:, None]) < -12
    assert error_db(up * ~others[:, None], field.up * ~others[:, None]) < -12


def test_a_record_that_is_not_sparse_is_deghosted_by_ssad():
    events = [reflection(t0, 1600, (-1) ** (n * n // 3)) for n, t0 in enumerate(np.geomspace(0.3, 1.6, 90))]
    field = model_flat_sea(events, Axis(400, 0.004), CHANNELS, depth=15.0, wavelet=WAVELET)
    assert error_db(deghost.sparse_adaptive(field.p, depth=15).field, field.up) < -8
