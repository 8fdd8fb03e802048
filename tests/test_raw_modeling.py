"""The raw shot and the profile against closed forms."""

from functools import cache

import numpy as np
import pytest
from scipy import fft

from deghost import Axis, Gather, Water
from deghost.modeling.events import PointSource
from deghost.modeling.noise import noisy_shot
from deghost.modeling.profile import heaving_depths, model_profile
from deghost.modeling.raw_shot import Image, model_raw_shot, stratified_earth
from deghost.modeling.wavelets import Wavelet
from deghost.qc.measures import decibels, error_db
from support import read_header, read_rsf

TIME, CHANNELS, RICKER = Axis(700, 0.002), Axis(6, 40.0, 100.0), Wavelet("ricker", 30)


def pulse(shot, height):
    """From a point source `height` m over or under the cable."""
    distance = np.hypot(shot.p.x, height)[:, None]
    square = (np.pi * 30 * (shot.p.t - distance / 1500)) ** 2
    return shot.p.like((1 - 2 * square) * np.exp(-square) / distance)


@cache
def raw(scale=1.0, depth=15.0, nt=700, nx=6):
    wavelet = Wavelet("airgun", low=5 / scale, high=120 / scale, bubble=0.11 * scale)
    earth = stratified_earth(0.6 * scale, nt * 0.002 * scale, wavelet)
    axes = Axis(nt, 0.002 * scale), Axis(nx, 12.5 * scale, 150 * scale)
    return model_raw_shot(earth, *axes, depth=depth * scale, source_depth=6 * scale, wavelet=wavelet), wavelet


def test_one_reflector_gives_six_pulses():
    seabed = [Image(PointSource(0, 0, 600, 0.3))]
    shot = model_raw_shot(seabed, TIME, CHANNELS, depth=15.0, source_depth=6, wavelet=RICKER, water=Water(r0=0.9))
    bare = pulse(shot, 579) * 0.3
    up = bare - pulse(shot, 591) * 0.27
    down = pulse(shot, 621) * 0.243 - pulse(shot, 609) * 0.27 + pulse(shot, 9) - pulse(shot, 21) * 0.9
    assert max(error_db(shot.bare, bare), error_db(shot.up, up), error_db(shot.p, up + down)) < -80


def test_multiples_alternate_and_spread():
    earth = [image for image in stratified_earth(0.3, 1.4, RICKER) if not image.absorbed]
    shot = model_raw_shot(earth, TIME, CHANNELS, depth=15.0, source_depth=6, wavelet=RICKER)
    expected = sum(pulse(shot, 450 * n - 21).data * -((-0.3) ** n) for n in range(1, 5))
    assert error_db(shot.bare, shot.p.like(expected)) < -80


def test_vz_obeys_the_equation_of_motion():
    gradient = (raw(depth=15.05)[0].p - raw(depth=14.95)[0].p) / 0.1
    spectrum = fft.rfft(raw()[0].vz.data, 2048) * 2j * np.pi * fft.rfftfreq(2048, TIME.d)
    force = gradient.like(-Water().rho * fft.irfft(spectrum)[:, : TIME.n])
    assert error_db(*(part * (TIME.values < 1.3) for part in (force, gradient))) < -50


def test_the_sea_surface_is_silent():
    shot = raw(depth=1e-3)[0]
    assert shot.p.peak < 2e-3 * shot.up.peak


def test_a_sparker_shot_is_an_air_gun_shot_made_small():
    large, small = raw()[0].p, raw(0.02)[0].p
    assert error_db(large.like(small.data * 0.02), large) < -60


def test_a_long_record_fades_into_its_noise_and_nothing_wraps_around():
    shot, wavelet = raw(nt=3001)
    end = shot.p.data[:, -300:].var(dtype=float)
    assert 50 < decibels(shot.p.data[:, 280:380].var(dtype=float) / end) < 65
    assert decibels(shot.up.data[:, :240].var(dtype=float) / end) < -20
    noisy = noisy_shot(shot, 15, wavelet)
    assert decibels((noisy.p - shot.p).data.var(dtype=float) / end) == pytest.approx(-15, abs=0.5)
    assert noisy.up is shot.up


def test_the_profiles_ghost_follows_the_heave():
    depths = heaving_depths(40, 0.8, 0.3)
    boomer = Wavelet("boomer", low=100, high=2400, bubble=0.005)
    p, up = model_profile(Axis(500, 1e-4), depths, seabed=0.03, offset=0.0, wavelet=boomer)
    delay = np.exp(-4j * np.pi * np.outer(depths / 1500, fft.rfftfreq(1024, 1e-4)))
    ghost = Gather(-fft.irfft(fft.rfft(up.data, 1024) * delay)[:, :500], dt=1e-4, dx=1)
    assert np.ptp(depths) > 0.2
    assert error_db(p - up, ghost, trim=0) < -25  # The ghost has spread over 4 % more water.


def test_the_programs(sh):
    sh("sfrawmod nx=8 nt=600 shots=2 depth=9 up=up.rsf > p.rsf; sfprofilemod nx=30 depthout=d.rsf > line.rsf")
    assert read_rsf("p.rsf").shape == (2, 8, 600) and np.ptp(read_rsf("p.rsf"), axis=0).any()
    assert not np.ptp(read_rsf("up.rsf"), axis=0).any()
    assert [read_header("p.rsf")[key] for key in ("depth", "sdepth")] == ["9", "6"]
    assert read_header("line.rsf")["section"] == "y" and read_rsf("d.rsf") == pytest.approx([0.8] * 30, abs=0.3)
    sh.refuses("sfrawmod seabed=0.01 nt=100 > bad.rsf", "seabed=")
    sh.refuses("sfprofilemod heave=1 > bad.rsf", "heave=1")
