"""Single-channel profiles that mislead."""

from functools import cache

import numpy as np
import pytest

from deghost import Axis
from deghost.modeling.noise import ambient_noise
from deghost.modeling.profile import heaving_depths, model_profile
from deghost.modeling.wavelets import Wavelet
from support import read_rsf, write_rsf

BOOMER, DEPTHS, SEABED = Wavelet("boomer", low=250, high=2600), heaving_depths(160, 0.8, 0.3, 1), 300
GRID = "d1=0.0001 unit1=s d2=1"


@cache
def profile():
    clean = model_profile(Axis(900, 1e-4), DEPTHS, seabed=0.035, offset=3.0, wavelet=BOOMER, seed=1)
    return (clean.p + ambient_noise(clean.p, 15, BOOMER, np.random.default_rng(0))).data, clean.up.data


def with_second_pulse(traces):
    return traces - 0.85 * np.pad(traces, ((0, 0), (16, 0)))[:, :-16]


def error_db(result, truth):
    return 10 * np.log10(np.square(result - truth)[:, SEABED:].sum() / np.square(truth)[:, SEABED:].sum())


@pytest.mark.parametrize("fault", ["second pulse", "direct wave"])
def test_only_the_notch_that_moves_with_the_swell_is_the_ghost(sh, fault):
    p, up = profile()
    if fault == "second pulse":
        p, up = with_second_pulse(p), with_second_pulse(up)
    else:
        f = np.fft.rfftfreq(4096, 1e-4)
        direct = np.fft.irfft(BOOMER(f) * (np.exp(-0.008j * np.pi * f) - 0.9 * np.exp(-0.0085j * np.pi * f)))[:900]
        p = p + 100 * np.abs(p[:, SEABED:]).max() * direct / np.abs(direct).max()
    write_rsf("p.rsf", p, GRID)
    sh("sfautodeghost < p.rsf section=y depthout=depths.rsf > up.rsf")
    assert np.abs(read_rsf("depths.rsf") - DEPTHS).mean() < 0.02
    assert error_db(read_rsf("up.rsf"), up) < -12


def test_a_loud_seabed_is_not_taken_for_the_direct_wave(sh):
    p = profile()[0].copy()
    p[:, :SEABED] = p[:, -SEABED:]
    p[:, SEABED:450] *= 30
    write_rsf("p.rsf", p, GRID)
    sh("sfdeghost < p.rsf section=y depth=0.8 > up.rsf; sfdeghost < p.rsf section=y depth=0.8 fitdirect=n > kept.rsf")
    assert np.array_equal(read_rsf("up.rsf"), read_rsf("kept.rsf"))


def test_sfdeghost_takes_a_section_and_mutes_each_trace_alike(sh):
    p, up = profile()
    write_rsf("p.rsf", p, GRID)
    write_rsf("depths.rsf", DEPTHS, "d1=1")
    sh("sfdeghost < p.rsf section=y depths=depths.rsf mute=0.02 > up.rsf")
    result = read_rsf("up.rsf")
    assert not result[:, :200].any() and result[:, SEABED:].all()
    assert error_db(result, up) < -12
