"""What the data tell of their sensors, and a cable with two spacings."""

import numpy as np
import pytest

import deghost
from crews import File, cable
from deghost import Axis
from deghost.modeling.noise import noisy_shot
from deghost.modeling.raw_shot import model_raw_shot, stratified_earth
from deghost.modeling.wavelets import Wavelet
from deghost.qc.gain import gained_error_db
from support import AXES, read_rsf, spread, write_rsf

GUN = Wavelet("airgun", low=4, high=80)


def raw(depth, channels):
    earth = stratified_earth(0.5, 2.8, GUN)
    clean = model_raw_shot(earth, Axis(700, 0.004), channels, depth=depth, source_depth=6.0, wavelet=GUN)
    return noisy_shot(clean, 15, GUN)


@pytest.mark.parametrize("depth", [7.0, 12.0, 25.0])
def test_an_acceleration_is_told_from_a_velocity(sh, depth):
    p, vz, up, _ = raw(depth, Axis(48, 12.5, 100))
    derivative = np.fft.irfft(np.fft.rfft(vz.data, 1400) * 2j * np.pi * np.fft.rfftfreq(1400, 0.004))[:, :700]
    with pytest.warns(UserWarning) as said:
        assert gained_error_db(deghost.auto_deghost(p, vz.like(derivative)).field, up) < -14
    assert any("acceleration" in str(warning.message) for warning in said)
    for name, data in (("p", p.data), ("vz", vz.data), ("az", derivative)):
        write_rsf(f"{name}.rsf", data)
    assert "sensor=acceleration" in sh("sfpzsum < p.rsf vz=az.rsf > up.rsf").stderr
    assert "acceleration" not in sh("sfpzsum < p.rsf vz=vz.rsf > up.rsf").stderr


def test_the_sign_of_vy_is_checked_against_the_data(sh):
    field, keys = spread(), f"{AXES} d2=6.25 d3=75 o3=-187.5 unit3=m"
    for name, data in (("p", field.p.data), ("vy", field.vy.data), ("wrong", -field.vy.data)):
        write_rsf(f"{name}.rsf", data, keys)
    assert not sh("sfxlinerecon < p.rsf vy=vy.rsf > right.rsf").stderr
    assert "sign was changed" in sh("sfxlinerecon < p.rsf vy=wrong.rsf > found.rsf").stderr
    sh("sfxlinerecon < p.rsf vy=wrong.rsf vyflip=y > told.rsf; sfxlinerecon < p.rsf vy=wrong.rsf vyflip=n > kept.rsf")
    right, found, told, kept = (read_rsf(f"{name}.rsf") for name in ("right", "found", "told", "kept"))
    assert np.array_equal(found, right) and np.array_equal(told, right) and not np.array_equal(kept, right)


def test_a_section_without_a_notch_takes_the_depth_of_the_cables_other_section(sh):
    near, far = Axis(24, 12.5, 100), Axis(12, 25.0, 425)
    dull = np.fft.irfft(np.fft.rfft(raw(12.0, far).p.data) * np.exp(-((np.fft.rfftfreq(700, 0.004) / 30) ** 8)))
    dull += np.random.default_rng(0).normal(size=dull.shape) * 0.01 * dull.std()
    headers = cable(0, np.r_[near.values, far.values], nt=700, gelev=0, sdepth=0)
    File([one | {"samples": own} for one, own in zip(headers, [*raw(12.0, near).p.data, *dull], strict=True)]).write()
    assert "passed through" in sh("sfshotread < a > p.rsf; sfautodeghost < p.rsf pool=1 > up.rsf").stderr
    assert "passed through" not in sh("sfautodeghost < p.rsf depthout=depths.rsf > up.rsf").stderr
    assert read_rsf("depths.rsf") == pytest.approx(12, rel=0.05)
