"""The modelled fields against closed forms, since every method is then tested against them."""

import numpy as np
import pytest
from scipy import fft

from deghost import Axis, InputError, Water
from deghost.modeling.events import PlaneWave, PointSource, reflection, with_source_ghost
from deghost.modeling.flat_sea import model_flat_sea
from deghost.modeling.noise import add_noise
from deghost.modeling.rays import reflection_slowness
from deghost.modeling.wavelets import Wavelet
from deghost.qc.measures import band_ratio, error_db, transfer
from support import shot

TIME, RICKER = Axis(500, 0.002), Wavelet("ricker", 30)


def ricker(t):
    square = (np.pi * 30 * t) ** 2
    return (1 - 2 * square) * np.exp(-square)


def point_source(x0=100.0, y=0.0, depth=20.0):
    return model_flat_sea([PointSource(50, -200, 400)], TIME, Axis(8, 25, x0), depth=depth, y=y, wavelet=RICKER)


def test_a_point_source_and_its_image():
    field = point_source()
    direct, mirrored = (np.sqrt((field.p.x - 50) ** 2 + 200**2 + z**2)[:, None] for z in (380, 420))
    up = ricker(field.p.t - direct / 1500) / direct
    assert error_db(field.up, field.p.like(up)) < -60
    assert error_db(field.p, field.p.like(up - ricker(field.p.t - mirrored / 1500) / mirrored)) < -60


@pytest.mark.parametrize(("component", "key", "centre"), [("vx", "x0", 100), ("vy", "y", 0), ("vz", "depth", 20)])
def test_velocity_obeys_the_equation_of_motion(component, key, centre):
    gradient = (point_source(**{key: centre + 0.1}).p - point_source(**{key: centre - 0.1}).p) / 0.2
    spectrum = fft.rfft(getattr(point_source(), component).data) * 2j * np.pi * fft.rfftfreq(TIME.n, TIME.d)
    assert error_db(gradient.like(-Water().rho * fft.irfft(spectrum)), gradient) < -55


def test_a_reflection_has_its_nmo_velocity():
    up = model_flat_sea([reflection(0.6, 2000)], TIME, Axis(2, 400, 0), depth=0.1, wavelet=RICKER).up
    assert up.t[up.data.argmax(axis=1)] == pytest.approx(np.hypot(0.6, up.x / 2000), abs=0.002)


def test_the_source_ghost_of_a_vertical_wave():
    wave = [PlaneWave(0, 0, 0.5)]
    plain, ghosted = (model_flat_sea(e, TIME, Axis(1), depth=10.0).up for e in (wave, with_source_ghost(wave, 7.5)))
    f, ratio = transfer(ghosted, plain)
    band = (f > 10) & (f < 90)
    assert np.abs(ratio[band]) == pytest.approx(2 * np.abs(np.sin(np.pi * f[band] * 0.01)), abs=0.02)


def test_the_air_gun_is_causal_and_bubbles():
    up = model_flat_sea([PlaneWave(0, 0, 0.3)], TIME, Axis(1), depth=10.0, wavelet=Wavelet("airgun")).up
    assert np.abs(up.data[0, :148]).max() < 1e-3
    assert up.t[190 + up.data[0, 190:].argmax()] == pytest.approx(0.43, abs=0.015)


def test_noise_has_its_level_band_and_seed():
    clean = shot()
    noisy = add_noise(clean, snr=20, tow=10, seed=3)
    assert error_db(noisy.p, clean.p, trim=0) == pytest.approx(-20, abs=0.1)
    assert band_ratio(noisy.vz, clean.vz, 5, 12) > 15 > 0.5 > band_ratio(noisy.vz, clean.vz, 25, 60)
    assert np.array_equal(noisy.vz.data, add_noise(clean, snr=20, tow=10, seed=3).vz.data)
    assert not np.array_equal(noisy.p.data, add_noise(clean, snr=20, seed=4).p.data)


def test_a_source_above_the_cable_is_refused():
    with pytest.raises(InputError, match="not under the cable"):
        point_source(depth=500.0)


def test_rays_in_one_layer_are_straight():
    offset = np.array([0.0, 300, 2000])
    assert reflection_slowness(offset, np.array([200.0]), np.array([1500.0])) == pytest.approx(
        offset / np.hypot(offset, 400) / 1500, abs=1e-12
    )
